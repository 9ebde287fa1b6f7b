#include "postprocess/linearization.h"

#include "physics/solid.h"
#include "postprocess/probes.h"
#include <deal.II/base/quadrature_lib.h>

namespace dmlpg::internal
{
namespace
{
/** Fine enough for a peak within a hundredth of the wall. */
dealii::QIterated<1> rule_along_line()
{
  return {dealii::QGauss<1>(2), 100};
}

/** A straight side may cut a curved wall near the ends. */
template <int dim>
std::vector<CellPoint<dim>> sides_along(const Problem<dim> &problem, const PointLocator<dim> &locator,
                                        const Point<dim> &from, const Point<dim> &to, const double share)
{
  return find_sides(problem, locator, from + share * (to - from),
                    std::abs(share - 0.5) > 0.45 ? probe_margin : 1e-2);
}
} // namespace

template <int dim>
bool is_within_body(const Problem<dim> &problem, const PointLocator<dim> &locator, const Point<dim> &from,
                    const Point<dim> &to)
{
  const dealii::QIterated<1> rule = rule_along_line();
  return std::ranges::none_of(rule.get_points(), [&](const Point<1> &share)
                              { return sides_along(problem, locator, from, to, share[0]).empty(); });
}

template <int dim>
void linearize_stress(const SolvedRun<dim> &run, const Point<dim> &from, const Point<dim> &to,
                      LineRecord &record)
{
  Tensor<2, dim> membrane, bending;
  double third_membrane = 0, third_bending = 0;
  const dealii::QIterated<1> rule = rule_along_line();
  for (unsigned int q = 0; q < rule.size(); ++q)
  {
    const double share = rule.point(q)[0];
    const Point<dim> x = from + share * (to - from);
    const CellPoint<dim> where = find_sides(run.problem(), run.locator(), x, INFINITY).at(0);
    const State<dim> state = run.states(where.cell, {where.reference}, Gradient::recovered)[0];
    const double third = dim == 3       ? 0
                         : state.of_law ? state.of_law->third_stress
                                        : as_solid(run.problem().material(where.cell))
                                              .out_of_plane_stress(x, state.flux, state.hoop_strain);
    const double lever = 6 * (0.5 - share);
    membrane += rule.weight(q) * state.flux;
    bending += rule.weight(q) * lever * state.flux;
    third_membrane += rule.weight(q) * third;
    third_bending += rule.weight(q) * lever * third;
  }
  record.membrane = von_mises(membrane, third_membrane);
  record.membrane_plus_bending = {von_mises(membrane + bending, third_membrane + third_bending),
                                  von_mises(membrane - bending, third_membrane - third_bending)};
}

template bool is_within_body(const Problem<2> &, const PointLocator<2> &, const Point<2> &, const Point<2> &);
template bool is_within_body(const Problem<3> &, const PointLocator<3> &, const Point<3> &, const Point<3> &);
template void linearize_stress(const SolvedRun<2> &, const Point<2> &, const Point<2> &, LineRecord &);
template void linearize_stress(const SolvedRun<3> &, const Point<3> &, const Point<3> &, LineRecord &);
} // namespace dmlpg::internal
