#pragma once

#include "base/text.h"
#include "mesh/mesh.h"

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/** The entities of the sets with this name or id. Throws an InputError if there are none. */
template <int dim>
std::vector<Entity> entities_named(const Mesh<dim> &mesh, const std::string &name, const Location &where);

/** The same sets, before they become those of a Mesh. */
std::vector<const MeshData::Set *> sets_named(const MeshData &mesh, const std::string &name,
                                              const Location &where);

std::vector<const MeshData::Region *> regions_named(const MeshData &mesh, const std::string &name,
                                                    const Location &where);

/** Whether this is the name of a region, and of no set. */
template <typename Regions, typename Sets>
bool names_solid(const Regions &regions, const Sets &sets, const std::string &name)
{
  const auto has_name = [folded = fold(name)](const auto &item) { return fold(item.label.name) == folded; };
  return std::ranges::any_of(regions, has_name) && std::ranges::none_of(sets, has_name);
}

/** The boundary faces of the regions with this name. */
template <int dim>
std::vector<Entity> faces_of_solid(const Mesh<dim> &mesh, const std::string &name, const Location &where);

/** The boundary faces that satisfy the section's `Condition` at all their vertices. Sorted. */
template <int dim>
std::vector<Entity> faces_that_satisfy(const Section &boundary, const Mesh<dim> &mesh);

template <int dim>
[[noreturn]] void refuse_empty_condition(const Section &boundary, const Mesh<dim> &mesh);

/** The entities of a `Boundary` section, sorted and never none. One that lies on another is left out. */
template <int dim>
std::vector<Entity> select_entities(const Section &boundary, const Mesh<dim> &mesh);

/** The cells in the `Regions` of a `Material` or `Load` section, or all. Throws an InputError if there are
 * none. */
template <int dim>
std::vector<Index> cells_in_regions(const Section &section, const Mesh<dim> &mesh);

/** For each cell, the position of its `Material` section. Throws an InputError unless there is exactly one.
 */
template <int dim>
std::vector<std::uint16_t> assign_materials(const std::vector<Section> &materials, const Mesh<dim> &mesh);
} // namespace dmlpg::internal
