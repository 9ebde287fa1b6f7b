#pragma once

#include "base/gram.h"
#include "physics/supports.h"
#include "space/constraints.h"

namespace dmlpg::internal
{
/**
 * The nodes of a boundary that move as one body, u = R(x) q. Supports on them are equations for q. As many
 * unknowns as these leave free are the masters, and all others are tied to those.
 */
template <int dim>
class RigidFace
{
public:
  /** The problem and the layout must outlive it. */
  RigidFace(const Problem<dim> &problem, const BoundaryPart<dim> &part, const NodeLayout<dim> &layout,
            const Supports<dim> &supports);

  /** One for each rigid boundary. Throws an InputError if two share a node. */
  static std::vector<RigidFace> of_problem(const Problem<dim> &problem, const NodeLayout<dim> &layout,
                                           const Supports<dim> &supports);

  bool has(const Index node) const { return std::ranges::binary_search(nodes, node); }
  void add_ties(Constraints::Ties &ties) const;

  /** Writes the motion that meets the supports and leaves the masters at rest. Throws an InputError if none
   * does. */
  void prescribe(const Supports<dim> &supports, std::vector<double> &whole) const;

  /** Replaces the forces on its nodes by the least ones on its supports that have their resultant. */
  void pass_to_supports(const Supports<dim> &supports, std::vector<double> &whole) const;

private:
  /** The rows of R(x). */
  std::array<Gram::Vector, dim> modes_at(const Point<dim> &x) const;
  std::array<Gram::Vector, dim> modes_at(const Index node) const { return modes_at(layout->node(node)); }

  /** The body goes on beyond a plane of symmetry or a periodic tie, so it has only the motions that these
   * allow. */
  void add_symmetries();
  bool touches(const Entity &face) const;

  const Problem<dim> *problem;
  const BoundaryPart<dim> *part;
  const NodeLayout<dim> *layout;
  std::vector<Index> nodes; // Sorted.
  Point<dim> centre;
  double size = 0;
  Gram of_supports;
  std::vector<Index> masters;        // Unknowns.
  std::vector<Gram::Vector> motions; // For each master, the q that moves it by one, and no other.
};
} // namespace dmlpg::internal
