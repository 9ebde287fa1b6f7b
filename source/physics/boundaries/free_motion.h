#pragma once

#include "physics/problem.h"

namespace dmlpg::internal
{
/** What holds a body beside its problem's boundaries: the constraints of a user's program. */
template <int dim>
struct Ties
{
  struct Term
  {
    Index cell;
    Point<dim> x;
    Tensor<1, dim> weight;
  };

  /** Each prescribes Σ weight · u(x). Its cells are in one piece, or in welded ones. */
  std::vector<std::vector<Term>> equations;

  /** Cells that move as one although they share no face. */
  std::vector<std::pair<Index, Index>> welds;

  std::string advice; // The cure for a free motion.
};

/**
 * Throws an InputError that names the motion if the supports and films leave a zero-energy mode free in any
 * part of the body, or if they conflict. A body at rest may be free, and gets its `n_rigid_modes`. Adds a
 * warning if parts touch only at points or along edges.
 */
template <int dim>
void refuse_free_motion(Problem<dim> &problem, const Location &where, const Ties<dim> &ties);
} // namespace dmlpg::internal
