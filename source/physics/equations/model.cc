#include "physics/equations/model.h"

#include "physics/equations/typed_law.h"
#include "physics/laws/elasticity.h"

#include <deal.II/base/parameter_handler.h>

namespace dmlpg::internal
{
namespace
{
template <int dim>
class PassedGradient : public Material<dim>
{
public:
  explicit PassedGradient(const unsigned int n_components)
  {
    for (unsigned int c = 0; c < n_components; ++c)
      for (unsigned int i = 0; i < dim; ++i)
        identity[c][i][c][i] = 1;
  }

  Tensor<4, dim> tangent(const Point<dim> &) const override { return identity; }
  bool is_uniform() const override { return true; }

private:
  Tensor<4, dim> identity;
};

void declare_unknown(dealii::ParameterHandler &prm)
{
  const dealii::Patterns::Anything formula;
  prm.declare_entry("Flux", "", formula,
                    "F of -div F = b, with a component for each axis. For any unknown `u` it may use `u`, "
                    "`u_x`, `u_y` and `u_z`, and with `Time` `u_t` and `u_tt`. Default: zero.");
  prm.declare_entry("Source", "", formula, "b, which may use the same. Default: zero.");
  prm.declare_entry("Space", "full", dealii::Patterns::Selection("full|lower"),
                    "`lower` has one degree less, as a pressure needs.");
  prm.declare_entry("Initial value", "", formula,
                    "The field from which Newton's method or the time starts. Default: zero.");
  prm.declare_entry("Initial rate", "", formula,
                    "`u_t` at the start, if the equations have `u_tt`. Default: zero.");
  prm.declare_entry("Mean", "", formula,
                    "The mean over the body, for an unknown that the equations fix only up to a constant.");
}

DMLPG_REGISTER_MODEL(EquationsModel, "equations", "Your own equations, one for each section Unknown.")
} // namespace

SectionKind unknown_section()
{
  return {"Unknown",
          true,
          "For `Model = equations`: one scalar field, and its equation -div F = b.",
          declare_unknown,
          {unknown_endings.begin(), unknown_endings.end()}};
}

template <int dim>
std::vector<ModelKey> EquationsModel<dim>::keys()
{
  return {
      {ModelKey::physics, "Form", "The name of a plugin that gives all fluxes and sources."},
      {ModelKey::material, "Definitions",
       "Other formulas for some of the file's Definitions, which hold in these regions."},
      {ModelKey::boundary, "Value", "For each unknown a field, `exact` or `free`. One `exact` serves all."},
      {ModelKey::boundary, "Inflow", "F·n, in the same way. It may use the values of the unknowns."},
      {ModelKey::exact_solution, "Value", "A field for each unknown."}};
}

template <int dim>
void EquationsModel<dim>::declare_parameters(dealii::ParameterHandler &parameters)
{
  for (const PluginEntry &form : registered_plugins(NonlinearForm<2>::plugin_kind))
    form.declare_parameters(parameters);
}

template <int dim>
std::vector<Tensor<1, dim>> EquationsModel<dim>::zero_energy_modes(const Point<dim> &x) const
{
  if (turns_freely)
    return rigid_motions(x);
  std::vector<Tensor<1, dim>> constants(size);
  for (unsigned int c = 0; c < size; ++c)
    constants[c][c] = 1;
  return constants;
}

template <int dim>
std::shared_ptr<const Material<dim>> EquationsModel<dim>::material() const
{
  return std::make_shared<PassedGradient<dim>>(size);
}

template class EquationsModel<2>;
template class EquationsModel<3>;
} // namespace dmlpg::internal
