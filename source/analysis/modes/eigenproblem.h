#pragma once

#include "analysis/computation.h"

#include <complex>

namespace dmlpg::internal
{
/** A x = λ B x with positive definite A and B, and what its eigenvalues mean. */
struct Pencil
{
  Operator a, b;
  Solver &solver; // Of A.
  unsigned int count, n_rigid = 0;

  std::string section;                                              // "Modes"
  std::string noun, plural;                                         // "frequency"
  std::function<std::complex<double>(std::complex<double>)> result; // The frequency or the factor.

  /** The stiffness that λ stands for, which linear elements bound from above. */
  std::function<double(double)> stiffness = std::identity();

  /** The relative error of the result for one in the energy of A. */
  std::function<double(double)> sensitivity = [](double) { return 1.; };
};

/** A mode with its unknowns. */
struct FoundMode
{
  Mode mode;
  NodalVector values;
};

/**
 * The lowest modes, ascending. It starts from those of the operators' elements. A method's own terms are
 * applied to those once they are found, so they can neither skip a mode nor add one. Its doubts become the
 * computation's warnings.
 */
template <int dim>
std::vector<FoundMode> lowest_modes(Computation<dim> &computation, const Pencil &pencil,
                                    unsigned int *n_solves = nullptr);

/** With a tolerance, some modes more than are wanted: finer cells may bring one of them down among those. */
template <int dim>
unsigned int count_with_spares(Computation<dim> &computation, unsigned int count,
                               const std::optional<double> &tolerance);

/** Gives the computation the fields of the elastic modes, whose errors are to be estimated, and drops those
 * beyond `count`. */
template <int dim>
void watch_modes(Computation<dim> &computation, std::vector<FoundMode> &modes, unsigned int count,
                 const std::string &noun, const std::string &suffix, const std::optional<double> &tolerance);

/** Pᵀ A P. */
LinearOperator on_free_unknowns(const Operator &matrix, const Constraints &constraints);
} // namespace dmlpg::internal
