#include "physics/isotropic_materials.h"

#include <dmlpg/physics/model.h>

namespace dmlpg::internal
{
namespace
{
/** Linear elasticity: u is the displacement and F the stress. */
template <int dim>
class Elasticity : public Model<dim>
{
public:
  static std::vector<ModelKey> keys()
  {
    return {
        {ModelKey::physics, "Plane", "`stress` for a thin sheet, `strain` for a long body. Required in 2D."},
        {ModelKey::physics, "Body force", "Per unit volume: a field for each component."},
        {ModelKey::physics, "Temperature",
         "The rise above the stress-free state, for thermal strain. A field."},
        {ModelKey::material, "Young's modulus", "A positive field."},
        {ModelKey::material, "Poisson's ratio", "A field above -1 and below 0.5."},
        {ModelKey::material, "Thermal expansion",
         "Strain per degree. A field; required with a `Temperature`."},
        {ModelKey::boundary, "Displacement",
         "For each component a field, `free` or `exact`; or `exact` for all."},
        {ModelKey::boundary, "Traction", "Force per unit area: a field for each component, or `exact`."},
        {ModelKey::boundary, "Pressure", "A field. A positive one pushes on the body."},
        {ModelKey::boundary, "Force", "A total, spread evenly over the faces, edges or points."},
        {ModelKey::exact_solution, "Displacement", "A field for each component."}};
  }

  explicit Elasticity(const Section &physics)
  {
    if (dim == 2)
    {
      if (!physics.is_set("Plane"))
        physics.fail("Plane",
                     "elasticity in 2D needs \"Plane\" in the section \"Physics\". Add \"set Plane = "
                     "stress\" for a thin sheet, or \"set Plane = strain\" for a long body.");
      is_plane_stress = physics.choice("Plane", {"stress", "strain"}) == "stress";
    }
    if (physics.is_set("Temperature"))
      temperature = physics.field("Temperature");
  }

  unsigned int n_components() const override { return dim; }
  Vocabulary vocabulary() const override { return {"displacement", "strain", "stress", "von_mises"}; }

  /** The translations, then the rotations. */
  std::vector<Tensor<1, dim>> zero_energy_modes(const Point<dim> &x) const override
  {
    std::vector<Tensor<1, dim>> modes(dim * (dim + 1) / 2);
    for (unsigned int i = 0; i < dim; ++i)
      modes[i][i] = 1;
    for (unsigned int i = 0; dim + i < modes.size(); ++i)
    {
      const unsigned int j = (i + 1) % dim;
      modes[dim + i][i] = -x[j];
      modes[dim + i][j] = x[i];
    }
    return modes;
  }

  std::shared_ptr<const Material<dim>> read_material(const Section &material) const override
  {
    ElasticProperties<dim> properties{read_coefficient<dim>(material, "Young's modulus"),
                                      read_coefficient<dim>(material, "Poisson's ratio"), is_plane_stress};
    if (material.is_set("Thermal expansion") || temperature)
    {
      const Coefficient<dim> expansion = read_coefficient<dim>(material, "Thermal expansion");
      if (temperature)
        properties.thermal_strain = [alpha = expansion.value, rise = *temperature](const Point<dim> &x)
        { return alpha(x) * rise.value(x); };
    }
    return make_elastic_solid(std::move(properties));
  }

  void read_boundary(const BoundarySection<dim> &boundary, BoundaryCondition<dim> &condition) const override
  {
    boundary.prescribe("Displacement", dim, condition);
    boundary.add_load("Traction", dim, condition);
    if (boundary.is_set("Pressure"))
    {
      boundary.require_normal("Pressure");
      condition.loads.push_back(
          [pressure = boundary.scalar("Pressure")](const Point<dim> &x, const Tensor<1, dim> &n)
          { return -pressure(x, n) * n; });
    }
    if (boundary.is_set("Force"))
    {
      const std::vector<std::string> parts = boundary.components("Force", dim);
      Tensor<1, dim> force;
      for (unsigned int c = 0; c < dim; ++c)
        force[c] = boundary.formula("Force", parts[c], Section::Variables::none).value(Point<dim>());
      condition.total_load = force;
    }
  }

  std::vector<Expression> read_source(const Section &physics) const override
  {
    return this->read_components(physics, "Body force");
  }

  std::vector<Expression> read_exact_solution(const Section &exact_solution) const override
  {
    return this->read_components(exact_solution, "Displacement");
  }

  std::string support_advice() const override
  {
    return "Add a boundary with a \"Displacement\" or \"Symmetry\" that prevents this.";
  }

private:
  bool is_plane_stress = false;
  std::optional<Expression> temperature;
};

DMLPG_REGISTER_MODEL(Elasticity, "elasticity",
                     "Linear elasticity in plane stress, plane strain and 3D, with thermal strain.")
} // namespace
} // namespace dmlpg::internal
