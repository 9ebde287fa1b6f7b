#include "postprocess/adaptive/flux_change.h"

namespace dmlpg::internal
{
template <int dim>
double flux_change(const ErrorMap<dim> &map, const SingularPlaces<dim> &places, const SolvedRun<dim> &earlier)
{
  // Graded cells share the error evenly, and their numbers run along a curve. So every n-th is a fair sample.
  constexpr Index n_samples = 300;
  const Index stride = (map.mesh.n_cells() - 1) / n_samples + 1;
  const dealii::Quadrature<dim> rule = reference_rule<dim>(map.mesh.is_simplex(), 5);
  CellPoints<dim> points(map.mesh, rule);
  StateSampler<dim> sampler(map.run, map.run.problem(), rule.get_points());

  double sum = 0;
  for (Index cell = stride / 2, turn = 0; cell < map.mesh.n_cells(); cell += stride, ++turn)
  {
    points.reinit(cell);
    const unsigned int q = turn % rule.size();
    const Point<dim> &x = points.point(q);
    const std::vector<CellPoint<dim>> found = earlier.locator().cells_near(x, 1e-9 * map.mesh.diameter());
    // The two meshes may draw a curved boundary or interface a little differently.
    if (found.empty() || places.radii_from_concentrated(x) < 1 ||
        earlier.problem().material_law(found[0].cell) != map.run.problem().material_law(cell))
      continue;
    const State<dim> &now = sampler.evaluate(points, Gradient::own)[q];
    const State<dim> before = earlier.states(found[0].cell, {found[0].reference}, Gradient::own)[0];
    sum += ((now.flux - before.flux).norm_square() + std::pow(now.hoop_stress - before.hoop_stress, 2)) *
           points.JxW(q) * rule.size() * stride;
  }
  return std::sqrt(sum / map.squared_norm);
}

template double flux_change(const ErrorMap<2> &, const SingularPlaces<2> &, const SolvedRun<2> &);
template double flux_change(const ErrorMap<3> &, const SingularPlaces<3> &, const SolvedRun<3> &);
} // namespace dmlpg::internal
