#pragma once

#include "solver/block_matrix.h"

namespace dmlpg::internal
{
/** Fits that a guard may take out of the corrections that use them. Without any, the operator is that of its
 * elements. */
class DroppableFits
{
public:
  /** What is wrong with a field. */
  enum class Fault
  {
    too_soft,
    stalls_solver
  };

  /** Why none can be kept. */
  enum class Cause
  {
    fits,
    multigrid,
    round_off
  };

  virtual ~DroppableFits() = default;

  /** Drops those of the fewest cells that cause most of the fault. All ranks call it, and find the same. */
  virtual void drop_culprits(const NodalVector &field, Fault fault) = 0;
  virtual void drop_all(Cause cause) = 0;
};

/** A correction that can also be written as a matrix, at many times its size. */
class FactoredCorrection : public Correction
{
public:
  virtual BlockMatrix multiplied_out() const = 0;
};

/** With it, the operator is that of Galerkin's method in a space of its own. So it keeps the symmetry and the
 * definiteness of its form, and needs no guard. */
class GalerkinCorrection : public Correction
{
public:
  virtual bool is_symmetric() const = 0;
};

/** An Operator is `factor` × (`matrix` + Σ weight × correction). */
struct OperatorParts
{
  BlockMatrix matrix;
  BlockMatrix elements; // Symmetric. It is a copy of `matrix` if that is.
  double factor = 1;
  std::vector<std::pair<double, std::shared_ptr<const Correction>>> corrections;

  /** Set if the elements alone are accurate enough to fall back on. */
  std::shared_ptr<DroppableFits> fits;

  /**
   * Set if the unknowns are not the values at the nodes, so that supports cannot act on them. The rows of the
   * supported directions then give the value at their node, times this weight.
   */
  std::optional<NodalVector> collocation_weights;

  bool has_own_matrix() const { return !matrix.is_copy_of(elements); }
  bool is_symmetric() const { return !has_own_matrix() && corrections.empty(); }

  /** Whether it is symmetric, with its corrections. is_symmetric() asks for the elements alone. */
  bool is_self_adjoint() const;

  void vmult(NodalVector &result, const NodalVector &x) const;

  /** The same operator with the factor 1, and a row in its blocks for each component. */
  OperatorParts expanded() const;
};

/** The operator of the elements alone. */
Operator elements_of(const Operator &matrix);
} // namespace dmlpg::internal
