#pragma once

#include "solver/operator_parts.h"
#include "space/constraints.h"

namespace dmlpg::internal
{
/** The constraints on one block of unknowns. */
struct CoupledBlock
{
  Constraints constraints;
  NodalVector prescribed;

  /** Set if supports are equations: those are then its rows in the supported directions. */
  std::optional<Operator> collocation;

  bool is_multiplier = false; // Such as a pressure, whose scale follows from the other unknowns.

  /** For a scalar that is free by a constant. It is zero at this node, and the node's entry is the strength
   * of a uniform source, which takes up what the other sources leave out of balance. */
  struct Gauge
  {
    Index node;
    NodalVector unit_source;
  };
  std::optional<Gauge> gauge;
};

/** Blocks of unknowns on the same nodes, as one vector w. A constrained entry of w is its prescribed value.
 */
class CoupledSpace
{
public:
  /** Each block has this partition. Communicates. */
  CoupledSpace(const Partition &of_block, std::vector<CoupledBlock> blocks);

  NodalVector part(const NodalVector &w, unsigned int block) const;
  void set_part(const NodalVector &part, unsigned int block, NodalVector &w) const;

  /** The values at all nodes of a block, tied ones too. */
  NodalVector values(const NodalVector &w, unsigned int block) const;

  /** Sets to zero the entries that are known beforehand. */
  NodalVector free_part(NodalVector w) const;

  /** The root mean square of each unknown's entries. Communicates. */
  std::vector<double> sizes(const NodalVector &w) const;

  /** Without the mean of each unknown's entries. Communicates. */
  NodalVector centered(NodalVector w) const;

  const Partition block_partition, partition;
  std::vector<CoupledBlock> blocks; // Only their prescribed values may change.
};

/**
 * Linear equations J w = b of blocks that are coupled by operators A_cd. With the terms of Constraints,
 *
 *     P_cᵀ Σ_d A_cd (1 + T_d) w_d + (1 - Π_c) w_c = P_cᵀ f_c + g_c.
 */
struct CoupledOperator
{
  const CoupledSpace *space;
  std::vector<std::vector<std::optional<Operator>>> tangents; // A_cd, or nothing for zero.
  std::vector<NodalVector> loads;

  /** If set, defect() counts from it. A short step's mass would otherwise magnify the round-off of the
   * values. */
  struct Origin
  {
    NodalVector values, defect;
  };
  std::optional<Origin> origin;

  void vmult(NodalVector &result, const NodalVector &w) const;

  /** b - J w */
  NodalVector defect(const NodalVector &w) const;

  /** Σ_d A_cd u_d for a block c, without its constraints. */
  NodalVector forces(const NodalVector &w, unsigned int block) const;

  /** For each unknown, how large the terms of its equation are before they cancel. */
  std::vector<double> term_sizes(const NodalVector &w) const;

  /** Whether any operator has more than its sparse matrix. */
  bool has_corrections() const;

  /** J on the free entries, as far as the sparse matrices and the test functions' ties give it. */
  std::shared_ptr<Epetra_CrsMatrix> sparse_part() const;
};

/** The same on any number of ranks, with entries between -1 and 1. */
NodalVector noise(const Partition &partition);
} // namespace dmlpg::internal
