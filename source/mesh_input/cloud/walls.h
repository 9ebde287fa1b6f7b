#pragma once

#include "mesh_input/cloud/delaunay.h"

namespace dmlpg::internal
{
/** What the normals and names of a cloud say of its surface. A point with either is a wall point. */
class Walls
{
public:
  explicit Walls(const Cloud &cloud);

  bool has_point(const Index point) const { return has_normal(point) || is_named(point); }
  bool has_normal(const Index point) const { return cloud.normals[point] != std::array<double, 3>{}; }
  bool is_named(const Index point) const { return !names[point].empty(); }

  /** Of a named point. */
  std::string_view first_name(const Index point) const { return names[point].front(); }

  /** Those that all the points have. */
  std::vector<std::string_view> shared_names(std::span<const Index> points) const;

  /**
   * Whether a face, whose normal points out of the body, is a piece of the surface: its vertices are
   * neighbours there, and their normals agree with it. Where they have none, they must share a name.
   */
  bool has_face(const Delaunay::Face &face) const;

  /** Whether it joins next neighbours, so that no wall point can be missing between them. */
  bool is_tight(const Delaunay::Face &face) const;

private:
  bool is_within(const Delaunay::Face &face, const std::vector<double> &reaches) const;

  const Cloud &cloud;
  std::vector<std::vector<std::string_view>> names; // Sorted, for each point.
  std::vector<double> near_reaches, far_reaches;    // From each wall point to some of the others.
};
} // namespace dmlpg::internal
