#pragma once

#include "solver/block_matrix.h"
#include "space/constraints.h"

namespace dmlpg::internal
{
// Matrices on subspaces. All of these communicate, and take blocks with a row for each component.

/** Lᵀ A R, on the source nodes of the two. */
BlockMatrix galerkin_product(const Transfer &left, const BlockMatrix &matrix, const Transfer &right);

/**
 * Pᵀ A P + s (1 - Π), which is regular, and symmetric if A is and tests and trials have the same ties. Unless
 * s is given, it is each node's mean diagonal entry. Without ties it shares the rows that are far from any
 * support with A.
 */
BlockMatrix constrained(const BlockMatrix &matrix, const Constraints &constraints,
                        std::optional<double> scale = std::nullopt);
} // namespace dmlpg::internal
