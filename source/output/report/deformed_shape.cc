#include "output/report/deformed_shape.h"

#include "physics/solid_forms/solid_laws.h"

#include <cmath>

namespace dmlpg::internal
{
namespace
{
/** The largest of 1, 2 or 5 times a power of ten that is no larger. */
double rounded_down(const double number)
{
  const double power = std::pow(10., std::floor(std::log10(number)));
  return power * (number >= 5 * power ? 5 : number >= 2 * power ? 2 : 1);
}
} // namespace

template <int dim>
DeformedShape<dim>::DeformedShape(const SolvedRun<dim> &run, const View<dim> &undeformed)
    : run(&run), widened(undeformed)
{
  std::vector<std::pair<Point<dim>, Tensor<1, dim>>> moves;
  double largest = 0;
  const Mesh<dim> &mesh = run.mesh();
  CellPoints<dim> points(mesh, LagrangeShapes<dim>::get(mesh.is_simplex(), 2).support_points());
  const std::unique_ptr<FieldSampler<dim>> sampler = run.field().sampler(points.reference_points());
  for (const Entity &face : mesh.boundary_faces())
  {
    points.reinit(face.cell);
    for (unsigned int q = 0; const FieldValue<dim> &found : sampler->evaluate(points, Gradient::own))
    {
      moves.emplace_back(points.point(q++), found.value);
      largest = std::max(largest, found.value.norm());
    }
  }

  // A smaller displacement is round-off.
  const double diameter = mesh.diameter();
  if (!(largest > 1e-14 * diameter))
    return;
  factor = rounded_down(0.1 * diameter / largest);
  if (run.problem().solid_laws && run.problem().solid_laws->is_finite)
    factor = std::max(factor, 1.);
  for (const auto &[x, displacement] : moves)
    widened.include(x + factor * displacement);
}

template <int dim>
typename Surface<dim>::PainterFactory DeformedShape<dim>::shift() const
{
  return [this](const std::vector<Point<dim>> &reference_points)
  {
    return [this, sampler = std::shared_ptr(run->field().sampler(reference_points))](
               const CellPoints<dim> &points, const std::span<double> shifts)
    {
      AssertDimension(shifts.size(), dim * points.size());
      const std::span<const FieldValue<dim>> found = sampler->evaluate(points, Gradient::own);
      for (unsigned int q = 0; q < points.size(); ++q)
        for (unsigned int i = 0; i < dim; ++i)
          shifts[i * points.size() + q] = factor * found[q].value[i];
    };
  };
}

template class DeformedShape<2>;
template class DeformedShape<3>;
} // namespace dmlpg::internal
