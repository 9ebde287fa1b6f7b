#pragma once

#include "base/parallel.h"

#include <array>
#include <optional>
#include <vector>

namespace dmlpg::internal
{
/** All that acts on a solid at one instant, as this rank needs it. */
struct Loading
{
  enum Part
  {
    forces,     // On the nodes, as they are on the body at rest.
    prescribed, // At the nodes.
    pressures,  // At the points of faces, if they follow these.
    rises,      // Of the temperature at all points, or none.
    n_parts
  };

  std::array<std::vector<double>, n_parts> parts;

  const std::vector<double> &operator[](const Part part) const { return parts[part]; }
};

/** a A + b B. A part that one of them lacks is zero. */
Loading weighted_sum(double a, const Loading &first, double b, const Loading &second);

/** The factor that makes one change of the loads roughly the other, if there is a positive one. Communicates.
 */
std::optional<double> ratio_of(const Loading &change, const Loading &earlier, const Ranks &ranks);

/** Whether any part of a change is more than round-off beside that of a loading. Communicates. */
bool is_noticeable(const Loading &change, const Loading &beside, const Ranks &ranks);
} // namespace dmlpg::internal
