#pragma once

#include "discretization/solution.h"

#include <complex>

namespace dmlpg
{
template <int dim>
class Method;
}

namespace dmlpg::internal
{
struct CoupledOperator;
template <int dim>
class NodalSpace;

/** The linear equations J w = b that a run has solved, and its fits. */
struct Diagnostics
{
  struct Entry
  {
    Index row, column;
    double value;
  };

  std::vector<Entry> matrix; // On the first rank. An entry that is known beforehand has the row and the
                             // column of the identity.
  bool is_whole = true;      // If not, the matrix lacks its corrections.
  std::vector<double> right_hand_side, solution;
  std::vector<std::array<double, 3>> nodes;
  std::vector<std::complex<double>> spectrum; // Of the rest of a small matrix, by ascending real part.
  std::vector<FitState> fits; // For each site, with zeros where it has none. Empty if none has.
};

/** All ranks call it. */
template <int dim>
std::shared_ptr<const Diagnostics> diagnose(const CoupledOperator &matrix,
                                            const dealii::TrilinosWrappers::MPI::Vector &w,
                                            const NodalSpace<dim> &nodes, const Method<dim> &method);
} // namespace dmlpg::internal
