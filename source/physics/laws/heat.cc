#include "physics/laws/heat.h"
#include "physics/laws/isotropic_materials.h"
#include "physics/laws/nonlinear_heat.h"
#include "physics/laws/orthotropic_materials.h"
#include "physics/read_timeline.h"

#include <dmlpg/physics/model.h>

namespace dmlpg::internal
{
namespace
{
/** Conduction: u is the temperature and F = k ∇u, so F n is the heat that enters through a face. */
template <int dim>
class Heat : public Model<dim>
{
public:
  static std::vector<ModelKey> keys() { return heat_keys(); }

  unsigned int n_components() const override { return 1; }
  Vocabulary vocabulary() const override { return {"temperature", "", "flux", "flux_magnitude", -1}; }

  std::vector<Tensor<1, dim>> zero_energy_modes(const Point<dim> &) const override
  {
    return {Point<dim>::unit_vector(0)};
  }

  std::shared_ptr<const Material<dim>> read_material(const Section &material) const override
  {
    if (has_list_instead(material, "Conductivity", "Conductivities"))
      return read_orthotropic_conductor<dim>(material);
    return make_conductor(read_coefficient<dim>(material, "Conductivity"));
  }

  void read_boundary(const BoundarySection<dim> &boundary, BoundaryCondition<dim> &condition) const override
  {
    boundary.prescribe("Temperature", 1, condition);
    boundary.add_load("Heat flux", 1, condition);

    if (has_nonlinear_exchange(boundary))
    {
      if (!boundary.is_set("Ambient temperature"))
        boundary.fail("", "radiation and convection need an \"Ambient temperature\". Add it.");
      condition.film = [](const Point<dim> &, const Tensor<1, dim> &)
      { return 1.; }; // See BoundaryPart::exchange.
      return;
    }

    const bool has_film = boundary.is_set("Film coefficient");
    if (has_film != boundary.is_set("Ambient temperature"))
      boundary.fail(
          has_film ? "Film coefficient" : "Ambient temperature",
          "convection needs both \"Film coefficient\" and \"Ambient temperature\". Add the missing one.");
    if (has_film)
    {
      condition.film = boundary.scalar("Film coefficient");
      condition.loads.push_back([film = condition.film, ambient = boundary.scalar("Ambient temperature")](
                                    const Point<dim> &x, const Tensor<1, dim> &n)
                                { return film(x, n) * ambient(x, n) * Point<dim>::unit_vector(0); });
    }
  }

  std::vector<Expression> read_source(const Section &physics) const override
  {
    return this->read_components(physics, "Heat source");
  }

  std::vector<Expression> read_exact_solution(const Section &exact_solution) const override
  {
    return this->read_components(exact_solution, "Temperature");
  }

  std::string support_advice() const override
  {
    return "Add a boundary with a \"Temperature\" or a positive \"Film coefficient\".";
  }
};

DMLPG_REGISTER_MODEL(Heat, "heat", "Heat conduction with sources, convection and radiation.")
} // namespace

std::vector<ModelKey> heat_keys()
{
  std::vector<ModelKey> keys{
      {ModelKey::physics, "Plane", "`axisymmetric`, or nothing."},
      {ModelKey::physics, "Heat source", "Power per unit volume. A field."},
      {ModelKey::material, "Conductivity", "A positive field."},
      {ModelKey::material, "Conductivities", "Of an orthotropic material: one for each of its axes."},
      first_axis_key(),
      second_axis_key(),
      {ModelKey::boundary, "Temperature", "A field, or `exact`."},
      {ModelKey::boundary, "Heat flux", "Power per unit area that enters the body: a field, or `exact`."},
      {ModelKey::boundary, "Film coefficient",
       "Convection: this field times the ambient temperature less the body's enters. It may use `T`."},
      {ModelKey::boundary, "Ambient temperature",
       "A field. Required with a `Film coefficient` or an `Emissivity`."},
      {ModelKey::exact_solution, "Temperature", "A field."}};
  std::ranges::move(keys_of_heat_in_time(), std::back_inserter(keys));
  std::ranges::move(keys_of_radiation(), std::back_inserter(keys));
  return keys;
}

} // namespace dmlpg::internal
