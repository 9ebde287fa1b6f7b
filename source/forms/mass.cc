#include "forms/forms.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
class Mass final : public Form<dim>
{
public:
  explicit Mass(const Problem<dim> &problem) : problem(problem) {}

  void tangent(const FormPoints<dim> &points, const ArrayView<std::vector<FormTerm>> &terms) const override
  {
    for (unsigned int q = 0; q < points.positions.size(); ++q)
    {
      const double density = problem.densities[problem.cell_materials[points.cell]](points.positions[q]);
      for (unsigned int c = 0; c < problem.n_components(); ++c)
        terms[q].push_back({c, dim, c, dim, density});
    }
  }

  bool has_initial_flux(unsigned int) const override { return false; }
  bool has_source(unsigned int) const override { return false; }
  bool is_componentwise() const override { return true; }

private:
  const Problem<dim> &problem;
};
} // namespace

template <int dim>
std::unique_ptr<const Form<dim>> make_mass(const Problem<dim> &problem)
{
  AssertDimension(problem.densities.size(), problem.materials.size());
  return std::make_unique<Mass<dim>>(problem);
}

template std::unique_ptr<const Form<2>> make_mass(const Problem<2> &);
template std::unique_ptr<const Form<3>> make_mass(const Problem<3> &);
} // namespace dmlpg::internal
