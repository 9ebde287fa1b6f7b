#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/** Why the flux has no value at a place. */
enum class Singularity
{
  corner,
  crack_tip,
  support_end,
  material_corner,
  joint_end,
  load_end,
  load_jump, // The flux stays bounded.
  concentrated_load,
  concentrated_support,
  data_jump,     // Of a material or a temperature, by a formula. The flux stays bounded.
  unsettled,     // Only refinement has shown it.
  unsettled_jump // The same, but the flux has not grown.
};

/** A point or an edge near which the solution may go as r^exponent, with r the distance from it. */
struct Suspect
{
  Entity entity;
  Singularity kind;
  double exponent; // Zero where even the energy is infinite.
  double bend = 0; // In degrees, how far the faces turn within their cells. It blurs the angle between them.

  /** For a jump within the entity, which is then a face or a cell. */
  std::optional<std::array<double, 3>> position = std::nullopt;

  bool is_bounded() const
  {
    return kind == Singularity::load_jump || kind == Singularity::data_jump ||
           kind == Singularity::unsettled_jump;
  }
};

/**
 * Near a vertex in 2D, or an edge in 3D, the body is a wedge. Its solutions are singular if its angle exceeds
 * one that depends on how its two faces are held (Williams, 1952), if materials meet in it, or if the loads
 * on its faces do not fit one stress. Whether the loads excite such a solution is left open.
 */
template <int dim>
std::vector<Suspect> find_singular_wedges(const Problem<dim> &problem);

/** The same where a formula or a `Condition` jumps within a face or a cell. */
template <int dim>
std::vector<Suspect> find_data_jumps(const Problem<dim> &problem);
} // namespace dmlpg::internal
