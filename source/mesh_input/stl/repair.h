#pragma once

#include "mesh_input/stl/stl_file.h"
#include "mesh_input/stl/surface.h"

namespace dmlpg::internal
{
/** The facets in the file's order and orientation, with equal corners joined, and each facet once. */
Surface join_facets(const StlFile &stl);

/** Whether each edge has two facets. */
bool is_closed(const Surface &surface);

/**
 * Removes facets of no area, joins corners that differ by round-off, and splits facets at the corners that
 * lie on their edges. `round_off` is the distance within which the file tells nothing apart. Points keep
 * their numbers. Throws an InputError with the place if the surface is not closed then.
 */
Surface close_surface(const Surface &surface, double round_off, const std::string &file,
                      std::vector<std::string> &notices);
} // namespace dmlpg::internal
