#pragma once

#include "mesh_input/stl/surface.h"

namespace dmlpg::internal
{
/** What a closed surface encloses. A shell within an odd number of others is that of a cavity. */
struct Bodies
{
  Grouping shells;                           // Of facets.
  std::vector<std::vector<Index>> shells_of; // Each body's, the outer first. The largest body comes first.
  double volume = 0;
};

/**
 * Also turns all facets to face out of the material, whichever way the file had them. Throws an InputError
 * with the place if a shell encloses nothing.
 */
Bodies find_bodies(Surface &surface, const Surface::Edges &edges, double round_off, const std::string &file);
} // namespace dmlpg::internal
