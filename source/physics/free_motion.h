#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/** What holds a body beside its problem's boundaries: the constraints of a user's program. */
template <int dim>
struct Ties
{
  /** Each prescribes Σ weight · u(node). Its nodes are in one piece, or in welded ones. */
  std::vector<std::vector<std::pair<Index, Tensor<1, dim>>>> equations;

  /** Cells that move as one although they share no face. */
  std::vector<std::pair<Index, Index>> welds;

  std::string advice; // The cure for a free motion.
};

/**
 * Throws an InputError that names the motion if the supports and films leave a zero-energy mode free in any
 * part of the body, or if they conflict. Adds a warning if parts touch only at points or along edges.
 */
template <int dim>
void refuse_free_motion(Problem<dim> &problem, const Location &where, const Ties<dim> &ties);
} // namespace dmlpg::internal
