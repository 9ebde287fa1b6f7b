#include "physics/boundaries/selection.h"

#include "base/text.h"
#include "physics/boundaries/entity_shape.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
std::string label_text(const Label &label)
{
  if (label.name.empty())
    return std::to_string(label.id.value_or(0));
  return label.id ? fmt::format("{} ({})", label.name, *label.id) : label.name;
}

template <typename Item>
[[noreturn]] void refuse_name(const std::vector<Item> &items, const std::string &name,
                              const std::string &noun, const Location &where)
{
  constexpr std::size_t longest_list = 30;
  std::vector<std::string> names;
  std::vector<std::string> labels;
  for (const Item &item : items)
  {
    if (!item.label.name.empty())
      names.push_back(item.label.name);
    if (std::ranges::count(labels, label_text(item.label)) == 0 && labels.size() < longest_list)
      labels.push_back(label_text(item.label));
  }
  const std::string known = labels.empty() ? "none" : join(labels, ", ");
  const std::string cure = labels.size() == longest_list          ? " --check lists them all."
                           : labels.empty() && noun == "boundary" ? " Select faces with a \"Condition\"."
                                                                  : "";
  throw InputError(where, fmt::format("no {} is named \"{}\".{} The mesh has: {}.{}", noun, name,
                                      suggestion(name, names), known, cure));
}

/** The regions or sets with exactly this name, else with it in any letter case, else with this id. */
template <typename Item>
std::vector<const Item *> find_labelled(const std::vector<Item> &items, const std::string &name,
                                        const std::string &noun, const Location &where)
{
  const std::string folded = fold(name);
  const std::array<std::function<bool(const Label &)>, 3> tests{
      [&](const Label &label) { return label.name == name; },
      [&](const Label &label) { return fold(label.name) == folded; },
      [&](const Label &label) { return label.id && std::to_string(*label.id) == name; }};
  std::vector<const Item *> found;
  for (const auto &test : tests)
  {
    for (const Item &item : items)
      if (!name.empty() && test(item.label))
        found.push_back(&item);
    if (!found.empty())
      return found;
  }
  refuse_name(items, name, noun, where);
}

unsigned int highest_dimension(const std::vector<Entity> &entities)
{
  unsigned int highest = 0;
  for (const Entity &entity : entities)
    highest = std::max(highest, entity.dimension());
  return highest;
}

template <int dim>
void drop_covered_entities(const Mesh<dim> &mesh, std::vector<Entity> &entities)
{
  const unsigned int highest = highest_dimension(entities);
  if (std::ranges::all_of(entities, [&](const Entity &entity) { return entity.dimension() == highest; }))
    return;
  std::vector<Entity> covered;
  for (const Entity &entity : entities)
    for (unsigned int dimension = 0; dimension < entity.dimension(); ++dimension)
      for (const VertexMask vertices : reference_entities<dim>(mesh.is_simplex(), dimension))
        if ((vertices & ~entity.vertices) == 0)
          covered.push_back(
              mesh.find_entity(EntityShape<dim>(mesh, {entity.cell, vertices}).nodes()).value());
  std::sort(covered.begin(), covered.end());
  std::erase_if(entities, [&](const Entity &entity)
                { return std::binary_search(covered.begin(), covered.end(), entity); });
}

template <int dim>
std::string describe_cell(const Mesh<dim> &mesh, const Index cell)
{
  std::string text = "the cell at " + describe<dim>(vertex_mean(mesh, cell));
  for (const auto &region : mesh.regions())
    if (std::ranges::binary_search(region.cells, cell))
      return text + " in the region " + label_text(region.label);
  return text;
}
} // namespace

template <int dim>
std::vector<Entity> entities_named(const Mesh<dim> &mesh, const std::string &name, const Location &where)
{
  const auto sets = find_labelled(mesh.sets(), name, "boundary", where);

  // Meshers number faces, edges and points separately, so a shared id means the face.
  const bool is_id = fold(sets.front()->label.name) != fold(name);
  unsigned int lowest = 0;
  if (is_id)
    for (const auto *set : sets)
      lowest = std::max(lowest, highest_dimension(set->entities));

  std::vector<Entity> entities;
  for (const auto *set : sets)
    if (highest_dimension(set->entities) >= lowest)
      entities.insert(entities.end(), set->entities.begin(), set->entities.end());
  if (entities.empty())
    throw InputError(where,
                     fmt::format("the set \"{}\" has nothing of the mesh in it. Choose another; --check "
                                 "lists them.",
                                 name));
  return entities;
}

std::vector<const MeshData::Set *> sets_named(const MeshData &mesh, const std::string &name,
                                              const Location &where)
{
  std::vector<const MeshData::Set *> sets = find_labelled(mesh.sets, name, "boundary", where);

  // As above, a shared id means the face.
  const auto is_of_faces = [&](const MeshData::Set *set)
  { return set->entities.size() > 0 && set->entities[0].size() >= mesh.dim; };
  if (fold(sets.front()->label.name) != fold(name) && std::ranges::any_of(sets, is_of_faces))
    std::erase_if(sets, std::not_fn(is_of_faces));
  return sets;
}

std::vector<const MeshData::Region *> regions_named(const MeshData &mesh, const std::string &name,
                                                    const Location &where)
{
  return find_labelled(mesh.regions, name, "region", where);
}

template <int dim>
std::vector<Entity> faces_of_solid(const Mesh<dim> &mesh, const std::string &name, const Location &where)
{
  std::vector<Entity> faces;
  for (const auto *region : find_labelled(mesh.regions(), name, "region", where))
    std::ranges::copy_if(mesh.boundary_faces(), std::back_inserter(faces),
                         [&](const Entity &face)
                         { return std::ranges::binary_search(region->cells, face.cell); });
  return faces;
}

template <int dim>
std::vector<Entity> faces_that_satisfy(const Section &boundary, const Mesh<dim> &mesh)
{
  if (boundary.is_set("Names"))
    boundary.fail("Condition", "a boundary has either \"Names\" or a \"Condition\". Remove one of them.");
  const Expression condition = boundary.field("Condition", Section::Variables::position_and_normal);
  std::vector<Entity> faces;
  for (const Entity &face : mesh.boundary_faces())
  {
    const EntityShape<dim> shape(mesh, face);
    const Tensor<1, dim> normal = shape.normal();
    const auto is_satisfied = [&](const Index node)
    {
      const double value = condition.value(mesh.node(node), normal);
      if (value != 0 && value != 1)
        boundary.fail("Condition",
                      fmt::format("\"{}\" is {:g} at {}, but a condition is true or false. Write a "
                                  "comparison such as x < 1e-9, or give ids with \"Names\".",
                                  boundary.text("Condition"), value, describe<dim>(mesh.node(node))));
      return value == 1;
    };
    if (std::ranges::all_of(shape.nodes(), is_satisfied))
      faces.push_back(face);
  }
  return faces;
}

template <int dim>
void refuse_empty_condition(const Section &boundary, const Mesh<dim> &mesh)
{
  boundary.fail(
      "Condition",
      fmt::format("the boundary \"{}\" selects nothing: no boundary face satisfies \"{}\" at all its "
                  "vertices. The body reaches from {} to {}. Allow for round-off, as in x < 1e-9.",
                  boundary.name(), boundary.text("Condition"), describe<dim>(mesh.bounds().first),
                  describe<dim>(mesh.bounds().second)));
}

template <int dim>
std::vector<Entity> select_entities(const Section &boundary, const Mesh<dim> &mesh)
{
  const bool has_names = boundary.is_set("Names");
  if (boundary.is_set("Condition"))
  {
    std::vector<Entity> faces = faces_that_satisfy(boundary, mesh);
    if (faces.empty())
      refuse_empty_condition(boundary, mesh);
    return faces;
  }

  std::vector<Entity> entities;
  for (const std::string &name : has_names ? boundary.list("Names") : std::vector{boundary.name()})
    std::ranges::copy(entities_named(mesh, name, boundary.location("Names")), std::back_inserter(entities));
  if (entities.empty())
    boundary.fail("Names", "\"Names\" has no name in it. Give names or ids, separated by commas.");
  std::sort(entities.begin(), entities.end());
  entities.erase(std::unique(entities.begin(), entities.end()), entities.end());
  drop_covered_entities(mesh, entities);
  return entities;
}

template <int dim>
std::vector<Index> cells_in_regions(const Section &section, const Mesh<dim> &mesh)
{
  std::vector<Index> cells;
  if (!section.is_set("Regions"))
  {
    cells.resize(mesh.n_cells());
    std::iota(cells.begin(), cells.end(), 0);
    return cells;
  }
  for (const std::string &name : section.list("Regions"))
    for (const auto *region : find_labelled(mesh.regions(), name, "region", section.location("Regions")))
      cells.insert(cells.end(), region->cells.begin(), region->cells.end());
  if (cells.empty())
    section.fail("Regions",
                 fmt::format("\"{}\" has no cells. Name other regions; --check lists them.", section.name()));
  return cells;
}

template <int dim>
std::vector<std::uint16_t> assign_materials(const std::vector<Section> &materials, const Mesh<dim> &mesh)
{
  constexpr std::uint16_t none = std::numeric_limits<std::uint16_t>::max();
  if (materials.size() > none)
    materials[none].fail(
        "", fmt::format("a file may have at most {} materials. Use fields for graded ones.", none));

  std::vector<std::uint16_t> assigned(mesh.n_cells(), none);
  for (std::size_t m = 0; m < materials.size(); ++m)
    for (const Index cell : cells_in_regions(materials[m], mesh))
    {
      if (assigned[cell] != none && assigned[cell] != m)
        materials[m].fail(
            "Regions",
            fmt::format("{} has two materials, \"{}\" and \"{}\". Give each its own \"Regions\".",
                        describe_cell(mesh, cell), materials[assigned[cell]].name(), materials[m].name()));
      assigned[cell] = m;
    }

  if (const auto bare = std::ranges::find(assigned, none); bare != assigned.end())
    materials.back().fail("Regions", fmt::format("{} has no material. Add it to the \"Regions\" of one.",
                                                 describe_cell(mesh, bare - assigned.begin())));
  return assigned;
}

template std::vector<Entity> entities_named(const Mesh<2> &, const std::string &, const Location &);
template std::vector<Entity> entities_named(const Mesh<3> &, const std::string &, const Location &);
template std::vector<Entity> faces_of_solid(const Mesh<2> &, const std::string &, const Location &);
template std::vector<Entity> faces_of_solid(const Mesh<3> &, const std::string &, const Location &);
template std::vector<Entity> faces_that_satisfy(const Section &, const Mesh<2> &);
template std::vector<Entity> faces_that_satisfy(const Section &, const Mesh<3> &);
template void refuse_empty_condition(const Section &, const Mesh<2> &);
template void refuse_empty_condition(const Section &, const Mesh<3> &);
template std::vector<Entity> select_entities(const Section &, const Mesh<2> &);
template std::vector<Entity> select_entities(const Section &, const Mesh<3> &);
template std::vector<Index> cells_in_regions(const Section &, const Mesh<2> &);
template std::vector<Index> cells_in_regions(const Section &, const Mesh<3> &);
template std::vector<std::uint16_t> assign_materials(const std::vector<Section> &, const Mesh<2> &);
template std::vector<std::uint16_t> assign_materials(const std::vector<Section> &, const Mesh<3> &);
} // namespace dmlpg::internal
