#pragma once

#include "mesh/piece_points.h"
#include "parameters/formula.h"

namespace dmlpg::internal
{
/** Where a formula jumps within a face or cell, and a point just beside that on either side. */
template <int dim>
struct DataJump
{
  Entity entity;
  std::array<Point<dim>, 2> sides;
  Tensor<1, dim> normal;
  std::size_t formula;
};

/** The faces or cells on which Gauss's rule misses something of some formulas, cut into pieces on which not.
 */
template <int dim>
struct Subdivision
{
  /** What the plain rule misses of one formula. */
  struct Miss
  {
    double integral = 0;      // Summed over the entities without sign, as a share of the integral of |f|.
    double range = 0;         // The highest peak that it does not see, as a share of how much f varies.
    double left = 0;          // As `integral`, for the pieces.
    std::vector<Index> cells; // Those that have the most of it, the worst first.
  };

  std::map<Entity, std::vector<ReferencePiece<dim>>> pieces;
  std::vector<DataJump<dim>> jumps; // A few in each entity.
  std::vector<Miss> misses;

  /** Empty if the plain rule serves. */
  std::span<const ReferencePiece<dim>> pieces_of(const Entity &entity) const
  {
    const auto found = pieces.find(entity);
    return found == pieces.end() ? std::span<const ReferencePiece<dim>>() : found->second;
  }
};

/** Formula k on the entity with this position. */
using FormulaOnEntity = std::function<const Formula &(std::size_t entity, std::size_t k)>;

/**
 * A piece is cut while two Gauss rules disagree on it, or while interval arithmetic leaves room for a peak
 * that neither sees. The cut follows a jump or kink if there is one, and else halves the longest edge. The
 * entities are all faces, or all cells.
 */
template <int dim>
Subdivision<dim> subdivide(const Mesh<dim> &mesh, std::span<const Entity> entities, std::size_t n_formulas,
                           const FormulaOnEntity &formula);
} // namespace dmlpg::internal
