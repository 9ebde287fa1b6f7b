#pragma once

#include "base/gram.h"
#include "discretization/joints/joint_terms.h"
#include "physics/joints/holding.h"

namespace dmlpg::internal
{
/** The rigid motions that only contacts can stop. While bolts are tightened, their shortening is one too. */
template <int dim>
class LooseParts
{
public:
  /** The terms must outlive it. */
  LooseParts(const JointTerms<dim> &terms, JointStage stage);

  /** The open points that hold what the closed ones do not. */
  struct Pins
  {
    std::vector<std::pair<Index, double>> clearances; // The point, and how far from closed it is held.
    bool bear_loads = false;                          // So this is no equilibrium yet.
    std::string idle_part;                            // One that nothing presses anywhere.
  };

  /**
   * Lets the loads move the parts that the closed points leave free, until further points touch. So no
   * stiffness needs tuning. Throws a SolveError if none does. The traces are those of the last solution.
   * Communicates.
   */
  Pins pin(const NodalVector &loads, const Traces<dim> &traces, JointState &state) const;

private:
  [[noreturn]] void refuse(const Gram::Vector &motion) const;

  /** How fast each motion closes the k-th point. */
  std::span<const double> rates(const std::size_t k) const
  {
    return std::span(all_rates).subspan(k * motions.size(), motions.size());
  }

  const JointTerms<dim> &terms;
  FreeMotions<dim> motions;
  std::vector<NodalVector> at_nodes;
  std::vector<Index> points; // Those of the contacts.
  std::vector<double> all_rates;

  /** While tightening: each bolt, and how fast each motion shortens it. */
  std::vector<std::pair<const Joint<dim> *, Gram::Vector>> bolts;
};
} // namespace dmlpg::internal
