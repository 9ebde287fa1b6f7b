#include "physics/laws/elasticity.h"

#include "physics/laws/heat.h"
#include "physics/laws/isotropic_materials.h"
#include "physics/laws/orthotropic_materials.h"
#include "physics/read_timeline.h"
#include "physics/solid_forms/read_solid_laws.h"

namespace dmlpg::internal
{
namespace
{
template <int n>
Tensor<1, n> read_constant_vector(const Section &section, const std::string &key, const unsigned int count)
{
  const std::vector<std::string> parts = section.components(key, count);
  Tensor<1, n> vector;
  for (unsigned int c = 0; c < count; ++c)
    vector[n - count + c] = section.formula(key, parts[c], Section::Variables::none).value(Point<n>());
  return vector;
}

/** Only a sheet has a tangent at 0.5. Other solids are solved in the mixed form, and this stands in for
 * scales. */
template <int dim>
Coefficient<dim> short_of_incompressible(Coefficient<dim> ratio, const bool is_plane_stress)
{
  ratio.value = [given = ratio,
                 highest = is_plane_stress ? std::nextafter(0.5, 0.) : 0.49999](const MaterialPoint<dim> &x)
  {
    const double nu =
        given.checked(x, "Poisson's ratio", "above -1 and at most 0.5", -1, std::nextafter(0.5, 1.));
    return nu < 0.5 ? nu : highest;
  };
  return ratio;
}

DMLPG_REGISTER_MODEL(Elasticity, "elasticity",
                     "Solids in a plane, about an axis and in 3D: linear, at finite strain or plastic.")
DMLPG_REGISTER_MODEL(Thermoelasticity, "thermoelasticity",
                     "Heat conduction, and then the stress from its temperature.")
} // namespace

template <int dim>
std::vector<Tensor<1, dim>> rigid_motions(const Point<dim> &x)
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

template <int dim>
std::vector<ModelKey> Elasticity<dim>::keys()
{
  std::vector<ModelKey> all{
      {ModelKey::physics, "Plane",
       "`stress` for a thin sheet, `strain` for a long body, or `axisymmetric`, where x is the radius and y "
       "the axis. Required in 2D."},
      {ModelKey::physics, "Body force", "Per unit volume: a field for each component."},
      {ModelKey::physics, "Gravity",
       "An acceleration: a field for each component. Times `Density`, it adds to the body force."},
      {ModelKey::physics, "Temperature",
       "The rise above the stress-free state, for thermal strain. A field."},
      {ModelKey::material, "Young's modulus", "A positive field."},
      {ModelKey::material, "Poisson's ratio", "A field above -1 and at most 0.5."},
      {ModelKey::material, "Thermal expansion", "Strain per degree. A field; required with a temperature."},
      {ModelKey::material, "Density",
       "Mass per unit volume. A positive field; required with `Gravity`, `Modes`, `Harmonic` and inertia."},
      {ModelKey::material, "Young's moduli",
       "Of an orthotropic solid: `E1; E2; E3`. Plane stress needs only the first two."},
      {ModelKey::material, "Poisson's ratios",
       "`ν12; ν13; ν23`. A pull along i strains j by -νij/Ei. Plane stress needs only the first."},
      {ModelKey::material, "Shear moduli", "`G12; G13; G23`. 2D needs only the first."},
      {ModelKey::material, "Thermal expansions",
       "One for each of the three material axes. Plane stress needs only two."},
      first_axis_key(),
      second_axis_key(),
      {ModelKey::boundary, "Displacement",
       "For each component a field, `free` or `exact`; or `exact` for all."},
      {ModelKey::boundary, "Traction", "Force per unit area: a field for each component, or `exact`."},
      {ModelKey::boundary, "Pressure", "A field. A positive one pushes on the body."},
      {ModelKey::boundary, "Force", "A total, spread evenly over the faces, edges or points."},
      {ModelKey::boundary, "Force point",
       "Where `Force` acts, if not at the centroid: coordinates separated by commas."},
      {ModelKey::boundary, "Moment",
       "A total about the centroid, spread linearly with no net force. One number in 2D."},
      {ModelKey::boundary, "Bearing force",
       "A total that presses on a bore as a pin does, with a cosine distribution."},
      {ModelKey::boundary, "Slide",
       "`true`: no motion along the normal of these faces, which may be curved."},
      {ModelKey::boundary, "Rigid",
       "`true`: the faces move as one rigid body, on which their loads and supports act."},
      {ModelKey::boundary, "Foundation",
       "Springs to the ground: a stiffness per area for each component. Fields."},
      {ModelKey::physics, "Inertia relief",
       "`true`: an acceleration balances the loads in each motion that the supports leave free."},
      {ModelKey::exact_solution, "Displacement", "A field for each component."}};
  std::ranges::move(keys_of_motion(), std::back_inserter(all));
  std::ranges::move(keys_of_solid_laws(), std::back_inserter(all));
  return all;
}

template <int dim>
Elasticity<dim>::Elasticity(const Section &physics)
{
  if (dim == 2)
  {
    if (!physics.is_set("Plane"))
      physics.fail(
          "Plane",
          "elasticity in 2D needs \"Plane\" in the section \"Physics\". Add \"set Plane = stress\" for a "
          "thin sheet, \"set Plane = strain\" for a long body, or \"set Plane = axisymmetric\" for a ring.");
    const std::string plane = physics.choice("Plane", {"stress", "strain", "axisymmetric"});
    is_plane_stress = plane == "stress";
    is_ring = plane == "axisymmetric";
  }
  if (physics.is_set("Temperature"))
    temperature = physics.field("Temperature");
}

template <int dim>
std::vector<Tensor<1, dim>> Elasticity<dim>::zero_energy_modes(const Point<dim> &x) const
{
  return is_ring ? std::vector<Tensor<1, dim>>{Point<dim>::unit_vector(1)} : rigid_motions(x);
}

template <int dim>
std::shared_ptr<const Material<dim>> Elasticity<dim>::read_material(const Section &material) const
{
  std::shared_ptr<const ElasticLaw<dim>> law;
  if (has_list_instead(material, "Young's modulus", "Young's moduli"))
  {
    has_list_instead(material, "Poisson's ratio", "Poisson's ratios");
    has_list_instead(material, "Strain energy", "Young's moduli");
    law = read_orthotropic_law<dim>(material, is_plane_stress);
  }
  else
  {
    const IsotropicConstants<dim> constants = read_isotropic_constants<dim>(material);
    law = make_isotropic_law(constants.youngs_modulus,
                             short_of_incompressible(constants.poissons_ratio, is_plane_stress),
                             is_plane_stress);
  }

  typename Solid<dim>::ExpansionField expansion;
  if (has_list_instead(material, "Thermal expansion", "Thermal expansions"))
    expansion = read_orthotropic_expansion<dim>(material, is_plane_stress);
  else if (material.is_set("Thermal expansion") || temperature || needs_expansion)
    expansion = [alpha = read_coefficient<dim>(material, "Thermal expansion")](const MaterialPoint<dim> &x)
    { return isotropic_expansion<dim>(alpha.checked(x, "Thermal expansion", "finite", -INFINITY)); };

  typename Solid<dim>::Rise rise;
  if (temperature)
    rise = [field = *temperature](const Point<dim> &x) { return field.value(x); };
  return std::make_shared<Solid<dim>>(law, expansion, rise, reference_temperature);
}

template <int dim>
void Elasticity<dim>::read_boundary(const BoundarySection<dim> &boundary,
                                    BoundaryCondition<dim> &condition) const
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

  for (const std::string key : {"Moment", "Force point"})
    if (is_ring && boundary.is_set(key))
      boundary.fail(key,
                    "\"" + key +
                        "\" would bend the body, and that is not axisymmetric. Remove it, or solve in 3D.");
  if (boundary.is_set("Force"))
    condition.total_load = read_constant_vector<dim>(boundary, "Force", dim);
  if (boundary.is_set("Moment"))
    condition.total_moment = read_constant_vector<3>(boundary, "Moment", dim == 2 ? 1 : 3);
  if (boundary.is_set("Force point"))
  {
    if (!condition.total_load)
      boundary.fail("Force point", "\"Force point\" says where \"Force\" acts, but there is none. Add it.");
    condition.total_load_point = boundary.template point<dim>("Force point");
  }
}

template <int dim>
std::vector<ModelKey> Thermoelasticity<dim>::keys()
{
  std::vector<ModelKey> all = Elasticity<dim>::keys();
  std::erase_if(all, [](const ModelKey &key)
                { return key.section == ModelKey::physics && key.name == "Temperature"; });
  for (const ModelKey &key : heat_keys())
    if (std::ranges::none_of(all, [&](const ModelKey &other)
                             { return other.section == key.section && other.name == key.name; }))
      all.push_back(key);
  all.push_back({ModelKey::physics, "Reference temperature",
                 "The temperature at which the body is free of stress. Default: 0."});
  return all;
}

template std::vector<Tensor<1, 2>> rigid_motions(const Point<2> &);
template class Elasticity<2>;
template class Thermoelasticity<2>;
template std::vector<Tensor<1, 3>> rigid_motions(const Point<3> &);
template class Elasticity<3>;
template class Thermoelasticity<3>;
} // namespace dmlpg::internal
