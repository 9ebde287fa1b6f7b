#include "physics/boundaries/total_loads.h"

#include "mesh/cell_points.h"
#include "physics/data/rough_data.h"
#include "physics/supports.h"

#include <deal.II/base/symmetric_tensor.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** The size of what a part selects, and its centroid. */
template <int dim>
std::pair<double, Point<dim>> measure_selection(const Mesh<dim> &mesh, const BoundaryPart<dim> &part)
{
  Point<dim> sum;
  double size = 0;
  for_selected_points(mesh, part,
                      [&](const Point<dim> &x, const double weight)
                      {
                        sum += weight * x;
                        size += weight;
                      });
  return {size, size > 0 ? sum / size : sum};
}

/** Solves J ω = M, with J = ∫ |r|² I - r ⊗ r about the centre. A straight edge has no J along itself. */
template <int dim>
Tensor<1, 3> spin_of_moment(const Mesh<dim> &mesh, const BoundaryPart<dim> &part, const Point<dim> &centre,
                            const Tensor<1, 3> &moment, const double round_off)
{
  dealii::SymmetricTensor<2, 3> inertia;
  for_selected_points(mesh, part,
                      [&](const Point<dim> &x, const double weight)
                      {
                        Tensor<1, 3> r;
                        for (unsigned int i = 0; i < dim; ++i)
                          r[i] = (x[i] - centre[i]) / mesh.diameter();
                        inertia += weight * (r.norm_square() * dealii::unit_symmetric_tensor<3>() -
                                             dealii::symmetrize(dealii::outer_product(r, r)));
                      });

  // A single point is its own centre only up to round-off.
  const bool is_point = part.entities.size() == 1 && part.entities.front().dimension() == 0;
  const auto axes = dealii::eigenvectors(inertia, dealii::SymmetricTensorEigenvectorMethod::jacobi);
  Tensor<1, 3> spin;
  for (const auto &[value, axis] : axes)
    if (!is_point && value > 1e-10 * axes.front().first)
      spin += (moment * axis) / value * axis;
    else if (std::abs(moment * axis) > round_off + 1e-6 * moment.norm())
      throw InputError(part.location,
                       fmt::format("the boundary \"{}\" is {}. Select a face, or more edges or points.",
                                   part.name,
                                   is_point ? "one point, which cannot carry a moment"
                                            : "one straight line, which cannot carry a moment about itself"));
  return spin / (mesh.diameter() * mesh.diameter());
}
} // namespace

template <int dim>
Point<dim> centroid(const Mesh<dim> &mesh, const std::vector<Entity> &entities)
{
  return measure_selection(mesh, {.entities = entities}).second;
}

template <int dim>
std::function<Tensor<1, dim>(const Point<dim> &)> spread_totals(const Problem<dim> &problem,
                                                                const BoundaryPart<dim> &part,
                                                                const BoundaryCondition<dim> &condition)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const std::pair<double, Point<dim>> selection = measure_selection(mesh, part);
  const Point<dim> centre = selection.second;
  if (mesh.is_axisymmetric() && centre[0] < 1e-9 * mesh.diameter())
    throw InputError(part.location, fmt::format("the boundary \"{}\" lies on the axis, where a force has no "
                                                "ring to act on. Spread it over a small face.",
                                                part.name));

  const Tensor<1, dim> force = condition.total_load.value_or(Tensor<1, dim>()) / problem.thickness;

  Tensor<1, 3> moment = condition.total_moment.value_or(Tensor<1, 3>()) / problem.thickness, spin;
  if (condition.total_load_point)
    moment += cross<dim>(*condition.total_load_point - centre, force);
  if (moment.norm() > 0)
    spin = spin_of_moment(mesh, part, centre, moment, 1e-9 * mesh.diameter() * force.norm());

  return [even = force / selection.first, spin, centre](const Point<dim> &x)
  {
    const Tensor<1, dim> r = x - centre;
    if constexpr (dim == 3)
      return even + dealii::cross_product_3d(spin, r);
    else
      return even + spin[2] * Point<2>(-r[1], r[0]);
  };
}

template <int dim>
Resultant<dim> boundary_resultant(const Mesh<dim> &mesh, const BoundaryPart<dim> &part)
{
  Resultant<dim> sum{part.name};
  std::tie(sum.size, sum.centroid) = measure_selection(mesh, part);
  if (!part.load)
    return sum;
  EntityPoints<dim> plain(mesh, 9);
  for (const Entity &entity : part.entities)
    with_points(mesh, part, entity, plain,
                [&](const auto &points)
                {
                  for (unsigned int q = 0; q < points.size(); ++q)
                  {
                    const Tensor<1, dim> force =
                        points.JxW(q) * part.load(points.point(q), points.normal(q), entity.cell);
                    sum.force += force;
                    sum.moment += cross<dim>(points.point(q) - sum.centroid, force);
                  }
                });
  return sum;
}

template Resultant<2> boundary_resultant(const Mesh<2> &, const BoundaryPart<2> &);
template Resultant<3> boundary_resultant(const Mesh<3> &, const BoundaryPart<3> &);
template Point<2> centroid(const Mesh<2> &, const std::vector<Entity> &);
template std::function<Tensor<1, 2>(const Point<2> &)>
spread_totals(const Problem<2> &, const BoundaryPart<2> &, const BoundaryCondition<2> &);
template Point<3> centroid(const Mesh<3> &, const std::vector<Entity> &);
template std::function<Tensor<1, 3>(const Point<3> &)>
spread_totals(const Problem<3> &, const BoundaryPart<3> &, const BoundaryCondition<3> &);
} // namespace dmlpg::internal
