// Linear elements with selective reduced integration. The term λ div u div v takes one point for each cell,
// so quadrilaterals and hexahedra do not lock as ν nears 0.5.

#include <dmlpg/discretization/method.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>

namespace
{
using namespace dealii;

/** The cell matrices of any form. One for each thread. */
template <int dim>
class CellIntegrator
{
public:
  CellIntegrator(const dmlpg::Space<dim> &space, const dmlpg::Form<dim> &form,
                 const unsigned int volume_points)
      : form(form),
        element(space.dof_handler().get_fe()),
        full(space.mapping(), element, gauss(2), flags),
        reduced(space.mapping(), element, gauss(volume_points), flags)
  {
  }

  void add_cell(const typename DoFHandler<dim>::active_cell_iterator &cell, FullMatrix<double> &matrix)
  {
    evaluate(full, cell);
    for (const unsigned int q : full.quadrature_point_indices())
    {
      add(full, q, terms[q], 1, matrix);
      add(full, q, volume_terms(terms[q]), -1, matrix);
    }
    evaluate(reduced, cell);
    for (const unsigned int q : reduced.quadrature_point_indices())
      add(reduced, q, volume_terms(terms[q]), 1, matrix);
  }

private:
  using Terms = std::vector<dmlpg::FormTerm>;

  Quadrature<dim> gauss(const unsigned int n) const
  {
    return element.reference_cell().template get_gauss_type_quadrature<dim>(n);
  }

  void evaluate(FEValues<dim> &values, const typename DoFHandler<dim>::active_cell_iterator &cell)
  {
    values.reinit(cell);
    terms.assign(values.n_quadrature_points, {});
    form.tangent({cell->active_cell_index(), make_array_view(values.get_quadrature_points())},
                 make_array_view(terms));
  }

  /** λ div v div u, where λ is the factor of ∂v₀/∂x₀ ∂u₁/∂x₁. A mass or a conduction has none. */
  static Terms volume_terms(const Terms &all)
  {
    Terms volume;
    for (const auto &[c, i, d, j, lambda] : all)
      if (c == 0 && i == 0 && d == 1 && j == 1)
        for (unsigned int k = 0; k < dim; ++k)
          for (unsigned int l = 0; l < dim; ++l)
            volume.push_back({k, k, l, l, lambda});
    return volume;
  }

  void add(const FEValues<dim> &values, const unsigned int q, const Terms &point_terms, const double sign,
           FullMatrix<double> &matrix) const
  {
    const auto channel = [&](const unsigned int a, const unsigned int component, const unsigned int i)
    {
      return i < dim ? values.shape_grad_component(a, q, component)[i]
                     : values.shape_value_component(a, q, component);
    };

    for (const auto &[c, i, d, j, value] : point_terms)
      for (const unsigned int a : values.dof_indices())
        if (element.system_to_component_index(a).first == c)
          for (const unsigned int b : values.dof_indices())
            matrix(a, b) += sign * value * channel(a, c, i) * channel(b, d, j) * values.JxW(q);
  }

  const UpdateFlags flags = update_values | update_gradients | update_quadrature_points | update_JxW_values;
  const dmlpg::Form<dim> &form;
  const FiniteElement<dim> &element;
  FEValues<dim> full, reduced;
  std::vector<Terms> terms; // At each point.
};

template <int dim>
class SelectiveIntegration : public dmlpg::Method<dim>
{
public:
  static void declare_parameters(ParameterHandler &parameters)
  {
    parameters.declare_entry("Volume points", "1", Patterns::Integer(1, 2),
                             "Per axis, for the term in div u.");
  }

  explicit SelectiveIntegration(const dmlpg::Section &section)
      : volume_points(section.integer("Volume points", 1, 2))
  {
  }

  unsigned int node_degree() const override { return 1; }

  dmlpg::Linearization linearize(const dmlpg::Space<dim> &space, const dmlpg::Form<dim> &form) override
  {
    if (space.is_axisymmetric())
      throw dmlpg::InputError("the method \"selective\" does not work about an axis.");

    const auto make_worker = [&]
    {
      const auto integrator = std::make_shared<CellIntegrator<dim>>(space, form, volume_points);
      return [integrator](const auto &cell, FullMatrix<double> &matrix)
      { integrator->add_cell(cell, matrix); };
    };
    return {space.assemble(form, make_worker), space.loads(form)};
  }

private:
  unsigned int volume_points;
};

DMLPG_REGISTER_METHOD(SelectiveIntegration, "selective",
                      "Linear elements with selective reduced integration.")
} // namespace
