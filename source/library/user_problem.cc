#include "library/user_problem.h"

#include "analysis/thermal_stress.h"
#include "base/text.h"
#include "physics/axisymmetry.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/boundaries/free_motion.h"
#include "physics/read_problem.h"
#include "physics/solid.h"
#include "physics/volume_data.h"

#include <dmlpg/weak_form/weak_form.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
template <typename Item>
const Item &find_by_id(const std::vector<Item> &items, const long id, const char *noun)
{
  std::vector<std::string> ids;
  for (const Item &item : items)
  {
    if (item.label.id == id)
      return item;
    ids.push_back(std::to_string(item.label.id.value_or(0)));
  }
  throw InputError(fmt::format("the triangulation has no {} id {}. It has: {}.", noun, id, join(ids, ", ")));
}

/** A conductor has no stiffness in a second component, and a solid has. */
template <int dim>
void check_components(const Material<dim> &material, const Point<dim> &x, const unsigned int n_components,
                      const long id)
{
  const unsigned int needed = material.tangent(x)[1].norm() > 0 ? dim : 1;
  if (needed != n_components)
    throw InputError(
        fmt::format("the material for the id {} is one for {} components, but the element has {}. Use a "
                    "conductor with a scalar element, and a solid with an FESystem.",
                    id, needed, n_components));
}

/** Returns the materials' names. Cells with the same Material object and density have no interface between
 * them. */
template <int dim>
std::vector<std::string> assign_user_materials(const UserPhysics<dim> &physics, Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  for (const auto &[id, material] : physics.materials)
    find_by_id(mesh.regions(), id, "material");

  for (const auto &[id, density] : physics.densities)
    find_by_id(mesh.regions(), id, "material");

  std::vector<std::pair<const Material<dim> *, typename UserPhysics<dim>::Density>> kinds;
  std::vector<std::string> names;
  problem.cell_materials.resize(mesh.n_cells());
  for (const auto &region : mesh.regions())
  {
    const long id = region.label.id.value_or(0);
    const auto material =
        physics.materials.contains(id) ? physics.materials.at(id) : physics.default_material;
    if (!material)
      throw InputError(
          fmt::format("the cells with the material id {} have no material. Call set_material().", id));
    check_components(*material, vertex_mean(mesh, region.cells.front()), problem.n_components(), id);

    const auto density = physics.densities.contains(id) ? physics.densities.at(id) : physics.default_density;
    if (!density && (physics.needs_density || physics.gravity))
      throw InputError(
          fmt::format("the cells with the material id {} have no density. Call set_density().", id));
    const std::size_t position = std::ranges::find(kinds, std::pair(material.get(), density)) - kinds.begin();
    if (position > std::numeric_limits<std::uint16_t>::max())
      throw InputError("there are more than 65536 materials. Use one whose properties are functions.");
    if (position == problem.materials.size())
    {
      kinds.emplace_back(material.get(), density);
      problem.materials.push_back(material);
      if (density)
        problem.densities.push_back(*density);
      problem.body_loads.push_back(physics.source);
      if (physics.gravity)
        problem.body_loads.back() =
            [density, source = physics.source, gravity = physics.gravity](const Point<dim> &x)
        { return (*density)(x)*gravity(x) + (source ? source(x) : Tensor<1, dim>()); };
      names.push_back(std::to_string(id));
    }
    for (const Index cell : region.cells)
      problem.cell_materials[cell] = position;
  }
  if (problem.densities.size() < problem.materials.size())
    problem.densities.clear();
  return names;
}

/** Refuses what would give a wrong ring in silence. */
template <int dim>
void check_ring(const UserMesh<dim> &user, const Problem<dim> &problem)
{
  const double tolerance = axis_tolerance(*user.mesh, {});
  if (!problem.has_hoop_strain())
    return;
  for (Index cell = 0; cell < user.mesh->n_cells(); ++cell)
    if (!(as_solid(problem.material(cell)).third_axis(vertex_mean(*user.mesh, cell)).modulus > 0))
      throw InputError("a solid in plane stress cannot be axisymmetric. Give it Plane::strain.");
  for (Index node = 0; node < user.layout->size(); ++node)
    if (const auto held = user.constraints.find(node * dim);
        user.layout->node(node)[0] <= tolerance &&
        (held == user.constraints.end() || !held->second.terms.empty() ||
         std::abs(held->second.offset) > tolerance))
      throw InputError(
          fmt::format("the node at {} is on the axis. Constrain its radial displacement to zero.",
                      describe<dim>(user.layout->node(node))));
}

template <int dim>
void take_temperature(const UserPhysics<dim> &physics, const std::vector<std::string> &names,
                      Problem<dim> &problem)
{
  for (std::size_t m = 0; m < names.size(); ++m)
    if (const auto *solid = dynamic_cast<const Solid<dim> *>(problem.materials[m].get());
        !solid || !solid->has_expansion() || solid->has_initial_flux())
      throw InputError(
          fmt::format("the material for the id {} cannot take the temperature: it needs a thermal expansion, "
                      "and no thermal strain of its own. Use thermoelastic_solid() or orthotropic_solid().",
                      names[m]));
  problem.reference_temperature = physics.reference_temperature;
  heat_materials(problem, *physics.temperature);
}

/** The cells that have a node. */
template <int dim>
std::vector<Index> cells_of_node(const NodeLayout<dim> &layout, const Index node)
{
  std::vector<Index> cells;
  std::ranges::copy_if(layout.mesh().node_cells(layout.vertex_of(node)), std::back_inserter(cells),
                       [&](const Index cell)
                       { return std::ranges::count(layout.cell_nodes(cell), node) > 0; });
  return cells;
}

template <int dim>
Ties<dim> ties_of(const UserMesh<dim> &user)
{
  const NodeLayout<dim> &layout = *user.layout;
  const unsigned int n = user.n_components;
  Ties<dim> ties{.advice = "Add constraints that prevent this."};

  for (const auto &[node, masters] : user.given->hanging_nodes)
  {
    // The coarse cell has all of these.
    const std::vector<Index> candidates = cells_of_node(layout, masters.front().first);
    const Index last = masters.back().first;
    const Index coarse = std::ranges::max(
        candidates, {}, [&](const Index cell) { return std::ranges::count(layout.cell_nodes(cell), last); });
    for (const Index cell : cells_of_node(layout, node))
      ties.welds.emplace_back(cell, coarse);
  }

  const auto term = [&](const Index unknown, const double weight) -> typename Ties<dim>::Term
  {
    return {layout.place(unknown / n).cell, layout.node(unknown / n),
            weight * Point<dim>::unit_vector(unknown % n)};
  };
  for (const auto &[unknown, constraint] : user.constraints)
    if (!user.hangs(unknown / n))
    {
      auto &equation = ties.equations.emplace_back(1, term(unknown, 1));
      for (const auto &[other, weight] : constraint.terms)
      {
        equation.push_back(term(other, -weight));
        ties.welds.emplace_back(equation.front().cell, equation.back().cell);
      }
    }
  return ties;
}

/** A section that belongs to no file, so that messages name none. */
Section loose_section(const std::vector<SectionKind> &kinds, const std::string &kind,
                      const std::map<std::string, std::string> &values)
{
  return ParameterFile(ParameterText::scan("\n", ""), kinds)
      .make_section(kind, "dmlpg", {values.begin(), values.end()});
}

/**
 * Adds a boundary for each id and component, with the faces that the constraints hold. The reactions are
 * theirs, and subdomains that reach them know that no load is given there. Their values do not matter.
 */
template <int dim>
void mark_supported_faces(const UserMesh<dim> &user, Problem<dim> &problem)
{
  const auto is_held = [&](const Entity &face, const unsigned int c)
  {
    const std::span<const Index> nodes = user.layout->cell_nodes(face.cell);
    for (unsigned int i = 0; i < nodes.size(); ++i)
      if (const auto found = user.constraints.find(nodes[i] * user.n_components + c);
          user.layout->is_on(face, i) &&
          (found == user.constraints.end() || user.given->ties.contains(found->first) ||
           (!found->second.terms.empty() && user.hangs(nodes[i]))))
        return false;
    return true;
  };

  for (const auto &set : user.mesh->sets())
    for (unsigned int c = 0; c < user.n_components; ++c)
    {
      BoundaryPart<dim> part{.name = std::to_string(set.label.id.value_or(0))};
      part.prescribed[c] = [](const Point<dim> &, const Tensor<1, dim> &) { return 0.; };
      std::ranges::copy_if(set.entities, std::back_inserter(part.entities),
                           [&](const Entity &face) { return is_held(face, c); });
      if (!part.entities.empty())
        problem.boundaries.push_back(std::move(part));
    }
}
} // namespace

template <int dim>
MethodChoice<dim> read_user_method(const UserMesh<dim> &user, const std::map<std::string, std::string> &keys,
                                   const bool has_inertia)
{
  const unsigned int degree = user.layout->degree();
  const Section given = loose_section(method_sections(), "Method", keys);
  std::map<std::string, std::string> complete = keys;
  if (given.equals("Type", "fem") && !given.is_set("Degree"))
    complete["Degree"] = std::to_string(degree);
  if (given.equals("Type", "dmlpg") && degree <= 2 && !given.is_set("Test degree") &&
      create_plugin<SubdomainShape<dim>, dim>(given.text("Subdomain"), given, {})->is_patch())
    complete["Test degree"] = std::to_string(degree);

  const Section section = loose_section(method_sections(), "Method", complete);
  MethodChoice<dim> method = read_method<dim>(has_inertia ? symmetric_by_default(section) : section);
  if (!method.make_method || method.refinements > 0)
    throw InputError("a System has the unknowns of its DoFHandler, so it takes neither a Discretization nor "
                     "\"Refinements\". Derive the plugin from Method, or refine the triangulation.");
  if (method.node_degree != degree)
    throw InputError(
        fmt::format("the method \"{0}\" has its unknowns on the nodes of degree {1}, but the element has the "
                    "degree {2}. Use FE_Q({1}) or FE_SimplexP({1}), or change the keys.",
                    method.description, method.node_degree, degree));
  if (given.equals("Type", "dmlpg") && !user.given->hanging_nodes.empty() &&
      create_plugin<SubdomainShape<dim>, dim>(given.text("Subdomain"), given, {})->is_patch() &&
      create_plugin<WeakForm<dim>, dim>(given.text("Weak form"), given, {})->on_patch() != PatchTest::hat)
    throw InputError("only hats match across hanging nodes, so this weak form cannot be used on \"patch\" "
                     "with this mesh. Use dmlpg1.");
  return method;
}

template <int dim>
BoundaryPart<dim> boundary_with_id(const Mesh<dim> &mesh, const long id)
{
  return {.name = std::to_string(id), .entities = find_by_id(mesh.sets(), id, "boundary").entities};
}

template <int dim>
Problem<dim> bare_problem(const UserMesh<dim> &user)
{
  // The model gives only the components and the rigid motions, so stress or strain plays no part.
  const bool is_ring = user.mesh->is_axisymmetric();
  const Section section =
      loose_section(physics_sections(), "Physics", {{"Plane", is_ring ? "axisymmetric" : "strain"}});
  Problem<dim> problem{
      user.ranks, user.mesh,
      create_plugin<Model<dim>, dim>(user.n_components == 1 ? "heat" : "elasticity", section, {})};
  problem.thickness = is_ring ? 2 * std::numbers::pi : 1;

  return problem;
}

template <int dim>
void take_constraints(const UserMesh<dim> &user, Problem<dim> &problem)
{
  mark_supported_faces(user, problem);
  problem.given = user.given;
}

template <int dim>
Problem<dim> make_user_problem(const UserMesh<dim> &user, const UserPhysics<dim> &physics)
{
  if (physics.form)
    throw InputError("a System with a form has no mass, no modes, no buckling and no time.");
  Problem<dim> problem = bare_problem(user);

  problem.boundaries = physics.boundaries;
  problem.wanted = physics.wanted;
  problem.stores = physics.stores;
  problem.is_at_rest = physics.is_at_rest;
  const std::vector<std::string> names = assign_user_materials(physics, problem);
  std::ranges::move(try_volume_data(names, problem), std::back_inserter(problem.warnings));
  if (user.mesh->is_axisymmetric())
    check_ring(user, problem);
  if (physics.temperature)
    take_temperature(physics, names, problem);
  refuse_free_motion(problem, {}, ties_of(user));
  take_constraints(user, problem);
  return problem;
}

template MethodChoice<2> read_user_method(const UserMesh<2> &, const std::map<std::string, std::string> &,
                                          bool);
template MethodChoice<3> read_user_method(const UserMesh<3> &, const std::map<std::string, std::string> &,
                                          bool);
template Problem<2> bare_problem(const UserMesh<2> &);
template Problem<3> bare_problem(const UserMesh<3> &);

template BoundaryPart<2> boundary_with_id(const Mesh<2> &, long);
template BoundaryPart<3> boundary_with_id(const Mesh<3> &, long);
template void take_constraints(const UserMesh<2> &, Problem<2> &);
template void take_constraints(const UserMesh<3> &, Problem<3> &);
template Problem<2> make_user_problem(const UserMesh<2> &, const UserPhysics<2> &);
template Problem<3> make_user_problem(const UserMesh<3> &, const UserPhysics<3> &);
} // namespace dmlpg::internal
