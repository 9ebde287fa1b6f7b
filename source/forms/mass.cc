#include "forms/forms.h"
#include "physics/timeline.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
class Mass final : public Form<dim>
{
public:
  using Density = std::function<double(Index cell, const Point<dim> &)>;

  Mass(const unsigned int n_components, Density density)
      : n_components(n_components), density_at(std::move(density))
  {
  }

  void tangent(const FormPoints<dim> &points, const ArrayView<std::vector<FormTerm>> &terms) const override
  {
    for (unsigned int q = 0; q < points.positions.size(); ++q)
    {
      const double density = density_at(points.cell, points.positions[q]);
      for (unsigned int c = 0; c < n_components; ++c)
        terms[q].push_back({c, dim, c, dim, density});
    }
  }

  bool has_initial_flux(unsigned int) const override { return false; }
  bool has_source(unsigned int) const override { return false; }
  bool is_componentwise() const override { return true; }

private:
  unsigned int n_components;
  Density density_at;
};
} // namespace

template <int dim>
std::unique_ptr<const Form<dim>> make_mass(const Problem<dim> &problem)
{
  AssertDimension(problem.densities.size(), problem.materials.size());
  return std::make_unique<Mass<dim>>(problem.n_components(), [&problem](const Index cell, const Point<dim> &x)
                                     { return problem.densities[problem.cell_materials[cell]](x); });
}

template <int dim>
std::unique_ptr<const Form<dim>> make_capacity(const Problem<dim> &problem)
{
  return std::make_unique<Mass<dim>>(
      problem.n_components(), [&problem](const Index cell, const Point<dim> &x)
      { return problem.timeline->capacities.at(problem.material_section(cell))(x); });
}

template std::unique_ptr<const Form<2>> make_mass(const Problem<2> &);
template std::unique_ptr<const Form<3>> make_mass(const Problem<3> &);
template std::unique_ptr<const Form<2>> make_capacity(const Problem<2> &);
template std::unique_ptr<const Form<3>> make_capacity(const Problem<3> &);
} // namespace dmlpg::internal
