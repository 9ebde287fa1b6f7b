#pragma once

#include "physics/equations/pointwise_law.h"

namespace dmlpg::internal
{
/**
 * -div F_c = b_c for any number of scalar unknowns, bound to a mesh.
 *
 * A method takes problems of one or of `dim` components. So the unknowns come in blocks of one of these
 * sizes, and the equations of each block are a problem of their own, to which the other blocks add terms.
 */
template <int dim>
struct Equations
{
  struct Unknown
  {
    std::string name;
    Location location;
    bool is_lower = false; // Of one degree less.
    Expression initial_value{0};
    std::optional<double> mean;
    Expression initial_rate{0};
    unsigned int order = 0; // Of its highest derivative in time.

    /** For post-processing: a scalar whose flux is its gradient. */
    std::shared_ptr<const Problem<dim>> problem;
  };

  struct Block
  {
    IndexRange unknowns;
    std::shared_ptr<const Problem<dim>> problem; // With its supports.

    /** Whether its terms in its own gradients are definite under those supports, as multigrid needs. */
    bool is_definite = false;
  };

  /** What flows in through one boundary: for each unknown, the term of its value. */
  struct Inflow
  {
    std::shared_ptr<const PointwiseLaw<dim>> law;
    std::vector<bool> is_exact; // For each unknown.
    bool adds_to_own = false;   // The boundary keeps its load, and a film that has no `exchange`.
  };

  std::vector<Unknown> unknowns;
  std::vector<Block> blocks;
  std::shared_ptr<const PointwiseLaw<dim>> law;
  std::vector<Inflow> inflows; // For each boundary of the blocks' problems. With none, their own loads hold.
  std::vector<Expression> exact;
  std::string advice; // If Newton's method fails. Empty for that on a user's own equations.

  /** Whether they are linear, symmetric and definite in one block. Its problem then says all, as that of
   * heat or elasticity does. */
  bool is_plain = false;

  bool is_linear() const
  {
    return law->is_linear() &&
           std::ranges::all_of(inflows, [](const Inflow &inflow) { return inflow.law->is_linear(); });
  }

  /** The highest derivative in time that a law's tangent needs: none if it is linear in all rates. */
  unsigned int order_of_nonlinear_rates() const;

  /** The problem's mesh and materials are those of all blocks. */
  const Problem<dim> &any_problem() const { return *blocks.front().problem; }
};

/**
 * The boundaries of one block with the inflows, linearized about the state: their derivatives by a block's
 * unknown are films, and if the two blocks are the same, their offsets are loads.
 */
template <int dim>
std::vector<BoundaryPart<dim>> linearized_boundaries(const Equations<dim> &equations,
                                                     const typename Equations<dim>::Block &rows,
                                                     IndexRange columns, const LawState<dim> &state);

/** The terms of at most `dim` unknowns in their own gradients, in one material. */
template <int dim>
class GradientTangent
{
public:
  GradientTangent(const PointwiseLaw<dim> &law, unsigned int material, IndexRange unknowns);

  bool is_uniform() const { return part.is_uniform; }
  Tensor<4, dim> at(const LawState<dim> &state, Index cell, const Point<dim> &x) const;

private:
  LawPart<dim> part;
  unsigned int first;
};
} // namespace dmlpg::internal
