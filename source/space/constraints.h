#pragma once

#include "space/transfer.h"

#include <dmlpg/base/forward.h>

namespace dmlpg::internal
{
/**
 * u = P w + g, with P = (1 + T) Π. The projector Π takes the constrained directions out of each node's
 * vector, which is all that supports need. The ties T then give hanging and periodic unknowns their values
 * from other nodes.
 *
 * The test functions are tied as finite elements are. The trial functions may have ties of a higher degree.
 */
class Constraints
{
public:
  using Ties = dealii::AffineConstraints<double>;

  struct Projector
  {
    Index node;
    Tensor<2, 3> fixed; // 1 - Π. Entries beyond the components are zero.

    /** Applies Π to a node's n components, which lie `step` apart. */
    void keep_free(unsigned int n, double *vector, std::size_t step = 1) const;
  };

  /** Every rank gives all supports and ties. The ties are closed, and may be null. Communicates. */
  Constraints(const Partition &partition, const std::vector<Projector> &supports,
              const Ties *of_tests = nullptr, const Ties *of_trials = nullptr);

  /** Of all ranks, sorted by node. They take out the tied unknowns too. */
  const std::vector<Projector> &projectors() const { return all; }
  std::size_t n_free() const;

  /** T, or null. */
  const Transfer *test_ties() const { return tests.get(); }
  const Transfer *trial_ties() const { return trials.get(); }

  /** The same constraints with the test functions' ties for the trial functions too. */
  Constraints of_elements() const;

  /** Applies Π. */
  void keep_free(NodalVector &values) const;

  /** Applies 1 + T of the trial functions: to Π w, or to the prescribed values. */
  void distribute(NodalVector &values) const;

  /** Applies Pᵀ of the test functions. */
  void condense(NodalVector &forces) const;

private:
  Partition partition;
  std::vector<Projector> all;
  std::shared_ptr<const Transfer> tests, trials;
};
} // namespace dmlpg::internal
