#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/** Σ weight × the value of an unknown or a node. */
using WeightedSum = std::vector<std::pair<Index, double>>;

/** The value that a constraint gives its unknown. */
struct Constraint
{
  WeightedSum terms;
  double offset = 0;
};

/** For each hanging node, the nodes that it follows. */
using HangingNodes = std::map<Index, WeightedSum>;

/** The constraints of a user's program, on the nodes of one degree. They stand in place of a problem's own
 * supports. */
template <int dim>
struct GivenConstraints
{
  unsigned int degree;
  std::vector<NodeSupport<dim>> supports; // Those that concern one node alone, sorted.
  std::map<Index, Constraint> ties;       // The others by unknown, but for the hanging nodes.
  HangingNodes hanging_nodes;

  bool has_ties() const { return !ties.empty() || !hanging_nodes.empty(); }
};
} // namespace dmlpg::internal
