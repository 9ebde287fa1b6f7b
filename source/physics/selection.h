#pragma once

#include "geometry/domain.h"

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/** The entities of the sets with this name or id. Throws an InputError if there are none. */
template <int dim>
std::vector<Entity> entities_named(const Domain<dim> &domain, const std::string &name, const Location &where);

/** The entities of a `Boundary` section, sorted and never none. One that lies on another is left out. */
template <int dim>
std::vector<Entity> select_entities(const Section &boundary, const Domain<dim> &domain);

/** For each cell, the position of its `Material` section. Throws an InputError unless there is exactly one.
 */
template <int dim>
std::vector<std::uint16_t> assign_materials(const std::vector<Section> &materials, const Domain<dim> &domain);
} // namespace dmlpg::internal
