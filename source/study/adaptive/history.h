#pragma once

#include "postprocess/adaptive/error_map.h"

namespace dmlpg::internal
{
/** The cells of a mesh that confirms a number are smaller by this factor, and count as finer from that one.
 */
inline constexpr double confirming_factor = 0.68, least_refinement = 1.2;

/**
 * A number at a point also has errors from the cells around it, out to so many of its cell sizes. In 3D,
 * finer cells that far would triple the time, so the estimate has to stand for them.
 */
template <int dim>
inline constexpr double surroundings = dim == 2 ? 80 : 3;

/** The sizes of a pass's cells, without its mesh. */
template <int dim>
struct PassSizes
{
  std::vector<Point<dim>> nodes;
  std::vector<double> sizes;

  /** The geometric mean over the nodes that are nearest to the points. */
  double near(std::span<const Point<dim>> points) const;

  /** The number of nodes in a ring about a point. */
  double count(const Point<dim> &x, double inner, double outer) const;
};

/** One number in one pass. */
template <int dim>
struct Sighting
{
  std::vector<double> values; // Its components.
  double scale;               // To which its errors are relative.
  double estimate;            // From this pass alone.
  std::vector<Point<dim>> points;
  bool is_at_tips = false; // Its error falls with the size at those points, and not with its square.
  std::shared_ptr<const PassSizes<dim>> sizes;
  double reach = surroundings<dim>; // More in an anisotropic body.
};

/** What the earlier passes say of a number's estimate. */
struct Confirmation
{
  /** The factor on the estimate, if the number has moved by more than the last two allow. */
  double doubt = 1;

  /** The relative error that its change since a really coarser mesh implies. None if there was no such mesh.
   */
  std::optional<double> error;
};

template <int dim>
Confirmation confirm(const Sighting<dim> &now, std::span<const Sighting<dim>> earlier, double tolerance);
} // namespace dmlpg::internal
