#include "forms/prestress.h"

#include "physics/boundaries/entity_shape.h"
#include "physics/solid.h"

#include <deal.II/base/symmetric_tensor.h>

namespace dmlpg::internal
{
namespace
{
/** A load may be off a spin by this share, as where its axis is typed with three digits. */
constexpr double slack_in_spin = 0.02;

/** Ω² if W is Ω² times the projector on a plane, or in 2D on that plane's trace. Otherwise zero. */
template <int dim>
double squared_spin(const Tensor<2, dim> &gradient)
{
  const double square = trace(gradient * gradient) / trace(gradient), rank = trace(gradient) / square;
  const bool is_projector =
      (gradient * transpose(gradient) - square * gradient).norm() < slack_in_spin * square * square;
  return square > 0 && is_projector && (dim == 2 || std::abs(rank - 2) < 0.5) ? square : 0;
}
} // namespace

template <int dim>
Prestress<dim>::Prestress(const Problem<dim> &problem, ChannelSampler<dim> displacement)
    : problem(problem), displacement(std::move(displacement)), spins(problem.materials.size())
{
  constexpr std::size_t most_tried_cells = 50;
  std::vector<std::vector<Index>> cells(spins.size());
  for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
    cells[problem.cell_materials[cell]].push_back(cell);
  for (unsigned int m = 0; m < spins.size(); ++m)
  {
    std::vector<Index> tried;
    for (std::size_t k = 0; k < cells[m].size(); k += 1 + cells[m].size() / most_tried_cells)
      tried.push_back(cells[m][k]);
    if (problem.has_body_load(m) && !tried.empty())
      find_spin(m, tried);
  }
}

template <int dim>
double Prestress<dim>::density(const unsigned int material, const Point<dim> &x) const
{
  return problem.densities.empty() ? 1 : problem.densities[material](x);
}

template <int dim>
void Prestress<dim>::find_spin(const unsigned int material, const std::span<const Index> cells)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const auto acceleration = [&](const Point<dim> &x)
  { return problem.body_load(material, x) / density(material, x); };
  std::vector<Tensor<2, dim>> gradients;
  double largest = 0;
  for (const Index cell : cells)
  {
    const Point<dim> x = vertex_mean(mesh, cell);
    const double step = 1e-3 * x.distance(mesh.node(mesh.cell_nodes(cell)[0]));
    Tensor<2, dim> &gradient = gradients.emplace_back();
    for (unsigned int i = 0; i < dim; ++i)
    {
      const Tensor<1, dim> axis = Point<dim>::unit_vector(i);
      gradient += dealii::outer_product(
          (acceleration(x + step * axis) - acceleration(x - step * axis)) / (2 * step), axis);
    }
    largest = std::max(largest, acceleration(x).norm());
  }

  // The cell with the median gradient stands for all. One at a jump of the load does not.
  constexpr double noise = 1e-5;
  std::ranges::sort(gradients, {}, [](const Tensor<2, dim> &gradient) { return gradient.norm(); });
  const Tensor<2, dim> usual = gradients[gradients.size() / 2];
  const auto n_others = std::size_t(
      std::ranges::count_if(gradients, [&](const Tensor<2, dim> &other)
                            { return (other - usual).norm() > 2 * slack_in_spin * usual.norm(); }));
  if (gradients[gradients.size() * 9 / 10].norm() * mesh.diameter() <= noise * largest)
    return;
  if (!(squared_spin(usual) > 0) || 10 * n_others > gradients.size())
  {
    has_other_gradient = true;
    return;
  }
  spins[material] = (usual + transpose(usual)) / 2;
  fastest_spin = std::max(fastest_spin, std::sqrt(squared_spin(usual)));
}

template <int dim>
std::vector<typename Prestress<dim>::Stress>
Prestress<dim>::stresses(const Index cell, const std::span<const Point<dim>> positions) const
{
  const std::size_t n = positions.size();
  std::vector<double> channels(dim * (dim + 1) * n);
  displacement(cell, positions, channels.data());

  const Material<dim> &material = problem.material(cell);
  std::vector<Stress> result(n);
  Tensor<4, dim> law;
  for (std::size_t q = 0; q < n; ++q)
  {
    const Point<dim> &x = positions[q];
    Tensor<1, dim> value;
    Tensor<2, dim> stretch;
    for (unsigned int c = 0; c < dim; ++c)
      for (unsigned int i = 0; i <= dim; ++i)
        (i < dim ? stretch[c][i] : value[c]) = channels[NonlinearForm<dim>::channel(c, i) * n + q];

    const double hoop =
        problem.has_hoop_strain() ? hoop_strain(x, value, stretch, 1e-9 * problem.mesh->diameter()) : 0;
    if (problem.has_hoop_strain())
      stretch += hoop * as_solid(material).third_axis(x).contraction;
    if (q == 0 || !material.is_uniform())
      law = material.tangent(x);
    const Tensor<2, dim> stress = apply_tangent(law, stretch) + material.initial_flux(x);
    result[q] = {(stress + transpose(stress)) / 2,
                 problem.has_hoop_strain() ? as_solid(material).out_of_plane_stress(x, stress, hoop) : 0};
  }
  return result;
}

template <int dim>
void Prestress<dim>::tangent(const FormPoints<dim> &points,
                             const ArrayView<std::vector<FormTerm>> &terms) const
{
  const unsigned int m = problem.cell_materials[points.cell];
  for (unsigned int q = 0;
       const Stress &stress : stresses(points.cell, {points.positions.data(), points.positions.size()}))
  {
    const Point<dim> &x = points.positions[q];
    std::vector<FormTerm> &own = terms[q++];
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
      {
        for (unsigned int c = 0; c < dim; ++c)
          own.push_back({c, i, c, j, stress.in_plane[i][j]});
        if (spins[m][i][j] != 0)
          own.push_back({i, dim, j, dim, -density(m, x) * spins[m][i][j]});
      }
    if (problem.has_hoop_strain())
      own.push_back({0, dim, 0, dim, stress.hoop / (x[0] * x[0])});
  }
}

template <int dim>
typename Prestress<dim>::Strains Prestress<dim>::largest_strains() const
{
  const Mesh<dim> &mesh = *problem.mesh;
  Strains largest;
  std::vector<Point<dim>> points;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
  {
    // Halfway to the vertices they show a bending, and no peak at a corner.
    const Point<dim> centre = vertex_mean(mesh, cell);
    points.clear();
    for (const Index vertex : mesh.cell_nodes(cell))
      points.emplace_back((centre + mesh.node(vertex)) / 2);
    const double modulus = problem.material(cell).tangent(centre)[0][1][0][1];
    for (const Stress &stress : stresses(cell, points))
    {
      largest.any = std::max(largest.any, std::hypot(stress.in_plane.norm(), stress.hoop) / modulus);
      largest.compressive = std::max(
          largest.compressive,
          -std::min(dealii::eigenvalues(dealii::symmetrize(stress.in_plane)).back(), stress.hoop) / modulus);
    }
  }
  return largest;
}

template class Prestress<2>;
template class Prestress<3>;
} // namespace dmlpg::internal
