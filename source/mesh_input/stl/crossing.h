#pragma once

#include "mesh_input/stl/surface.h"

#include <optional>

namespace dmlpg::internal
{
struct Crossing
{
  Point<3> place;
  double depth; // How far the facets reach through each other.
  bool is_within_shell;

  std::string describe_with_cure() const;
};

/** The worst place where facets that face outward pass through each other. Shells may touch. */
std::optional<Crossing> find_crossing(const Surface &surface, const Grouping &shells, double round_off);
} // namespace dmlpg::internal
