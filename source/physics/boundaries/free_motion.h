#pragma once

#include "physics/boundaries/pieces.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** What holds a body beside its problem's supports: its joints, or the constraints of a user's program. */
template <int dim>
struct Ties
{
  struct Term
  {
    Index cell;
    Point<dim> x;
    Tensor<1, dim> weight;
  };

  /** Each prescribes Σ weight · u(x). Its cells are in at most two pieces. */
  std::vector<std::vector<Term>> equations;

  /** Cells that move as one although they share no face. */
  std::vector<std::pair<Index, Index>> welds;

  std::string advice; // The cure for a free motion.
};

/** The zero-energy motions that the supports, the films and some ties leave to the pieces of a body. */
template <int dim>
class FreeMotions
{
public:
  /** Throws an InputError if the supports conflict. */
  FreeMotions(const Problem<dim> &problem, const Ties<dim> &ties, const Location &where = {});

  std::size_t size() const { return motions.size(); }

  /** Each of them at a point of a cell. They are about one at most. */
  std::vector<Tensor<1, dim>> at(Index cell, const Point<dim> &x) const;

  /** "the part around (1, 0)", for the piece that a sum of them moves the most. */
  std::string name_part(std::span<const double> amounts) const;

  /** A sentence on what some part is free to do. */
  std::string describe_first() const;

  /** A node at which pieces touch. */
  std::optional<Index> pinch() const
  {
    return pieces.joints.empty() ? std::nullopt : std::optional(pieces.joints.front().node);
  }

private:
  class Search;

  struct Motion
  {
    std::vector<Index> linkage;     // The pieces that take part. Sorted.
    std::vector<double> amplitudes; // Of the modes of each.
  };

  std::string name_piece(Index piece) const;

  std::shared_ptr<const Mesh<dim>> mesh;
  std::shared_ptr<const Model<dim>> model;
  Pieces<dim> pieces;
  unsigned int n_modes;
  std::vector<Motion> motions;
  std::vector<bool> is_pinched, is_tied; // For each piece.
};

/**
 * Throws an InputError that names the motion if the supports and films leave a zero-energy mode free in any
 * part of the body, or if they conflict. A body at rest may be free, and gets its `n_rigid_modes`. Adds a
 * warning if parts touch only at points or along edges.
 */
template <int dim>
void refuse_free_motion(Problem<dim> &problem, const Location &where, const Ties<dim> &ties);
} // namespace dmlpg::internal
