#pragma once

#include "analysis/computation.h"
#include "analysis/joints/loose_parts.h"

namespace dmlpg::internal
{
/**
 * Finds where the contacts are closed, by Newton's method for a law with a kink: each step solves with the
 * points closed that the last one pressed. While tightening, each step also finds the shortenings that give
 * the preloads. The elements settle first, since their steps are cheaper. All calls communicate.
 */
template <int dim>
class Settling
{
public:
  struct State
  {
    JointState joints;
    NodalVector values, forces; // u, and A u with the joints.
    RightHandSide side;         // With the joints' loads.
    double round_off = 0;
    std::string idle_part; // As in LooseParts.
  };

  /** The computation is assembled, and must outlive it. */
  Settling(Computation<dim> &computation, JointStage stage);

  /** `form` and `side` have the loads. Throws a SolveError with the place if the contacts do not settle. */
  State settle(const Form<dim> &form, const RightHandSide &side, const State *start);

private:
  struct Misfit
  {
    double size = 0; // In the norm of the energy, and relative to that of the solution.
    Index worst_point = 0;
    const Joint<dim> *worst_joint = nullptr;
  };

  /** One step. It leaves the traces of its solution. */
  void solve(const Form<dim> &form, const RightHandSide &side, const typename LooseParts<dim>::Pins &pins,
             bool is_final, State &state);
  void tighten(Solver &solver, bool is_final, State &state);

  Traces<dim> traces_of(const NodalVector &values, bool is_final) const;
  Gram::Vector bolt_forces(const JointState &state, const Traces<dim> &traces) const;
  Misfit misfit(const State &state) const;

  Computation<dim> &computation;
  const JointTerms<dim> &terms;
  const Assembly<dim> &assembly;
  LooseParts<dim> loose_parts;
  std::vector<Index> bolts;              // Those that are being tightened, among the joints.
  std::vector<NodalVector> unit_answers; // To a shortening of each.
  Traces<dim> traces;
};
} // namespace dmlpg::internal
