#pragma once

#include "analysis/time/evolution.h"
#include "discretization/method_choice.h"
#include "discretization/solution.h"
#include "forms/linearized.h"
#include "physics/equations/equations.h"
#include "solver/coupled/coupled_inverse.h"
#include "space/nodal_space.h"

#include <dmlpg/discretization/method.h>

#include <deque>

namespace dmlpg::internal
{
/** Throws an InputError if the method cannot take the equations of this problem. */
template <int dim>
void check_equations(const MethodChoice<dim> &method, const Problem<dim> &problem);

/** One method at work on equations. Each block of them has a method of its own, since it has its own
 * supports. All ranks make the same calls. */
template <int dim>
class DiscreteEquations
{
public:
  /** The equations about one vector w of the CoupledSpace. */
  struct Linearization
  {
    CoupledOperator matrix;
    LawState<dim> state;
    std::vector<CoupledOperator> rate_tangents; // In a stage: the derivatives by u′ and u″.
    bool is_fixed = true;                       // Whether only its loads change with w and the time.
  };

  DiscreteEquations(std::shared_ptr<const Equations<dim>> equations, const MethodChoice<dim> &method);

  const Equations<dim> &equations() const { return *posed; }
  const CoupledSpace &space() const { return coupled.value(); }
  const NodalSpace<dim> &nodes(const unsigned int block) const { return blocks[block]->nodes; }
  const Method<dim> &method(const unsigned int block) const { return *blocks[block]->method; }
  unsigned int block_of(const unsigned int unknown) const
  {
    return unknown / space().block_partition.n_components();
  }

  /** The w with these values at the nodes of each block, and the one with the initial values. */
  NodalVector from_values(const std::vector<NodalVector> &values) const;
  NodalVector initial_values() const;

  /** With `has_means`, an unknown that has a mean is shifted to it. */
  std::shared_ptr<const Field<dim>> field(const NodalVector &w, unsigned int block,
                                          bool has_means = false) const;

  /** From now on the equations are those of this stage, with the supports of the clock's time. */
  void enter(const Stage &next);
  bool is_in_time() const { return stage.has_value(); }

  /** The w of the supports at the clock's time. */
  NodalVector prescribed() const;

  /** What the stage's known values and rates give to the equations of a block. */
  static NodalVector stored_forces(const Linearization &linear, const Stage &of_stage, unsigned int block);

  /** Throws a SolveError where a law is not finite. */
  Linearization linearize(const NodalVector &w);

  /** May throw SingularEquations. Stages with the same matrix share it. */
  std::shared_ptr<CoupledInverse> invert(const Linearization &linear, const SolverSettings &settings);

  /** The matrix of Linearized::definite_part(). */
  BlockMatrix definite_part(const LawState<dim> &state, unsigned int block) const;

  /** Leaves the elements alone. Returns false if there was nothing to drop. */
  bool drop_fits(const CoupledOperator &matrix);

  /** Multigrid is tried only until it has stalled once. */
  bool prefers_factors = false;

private:
  struct Block
  {
    Block(const Problem<dim> &problem, std::unique_ptr<Method<dim>> chosen)
        : method(std::move(chosen)), nodes(problem, method->node_degree(), method->trial_degree())
    {
      method->setup(view);
    }

    std::unique_ptr<Method<dim>> method;
    NodalSpace<dim> nodes;
    Space<dim> view{nodes};
  };

  CoupledBlock constrain(unsigned int block) const;
  NodalVector prescribed_in(unsigned int block, const Constraints &constraints) const;
  LawState<dim> state_at(const NodalVector &w) const;

  /** `place` has the blocks of the rows and of the columns, and the order of their derivative. Sets `loads`
   * if it makes them anyway. */
  std::optional<Operator> tangent(const Linearized<dim> &form, const std::array<unsigned int, 3> &place,
                                  std::optional<NodalVector> &loads);
  void add_rates(Linearization &linear);
  void refuse_fixed_level(const CoupledOperator &matrix, unsigned int block) const;

  std::shared_ptr<const Equations<dim>> posed;
  std::vector<std::unique_ptr<Block>> blocks;
  std::optional<CoupledSpace> coupled;
  std::map<std::array<unsigned int, 3>, Operator> fixed_tangents; // Those that no state changes.

  std::optional<Stage> stage;
  struct FixedStage
  {
    double tau;
    CoupledOperator matrix;
    std::shared_ptr<CoupledInverse> inverse;
  };
  std::deque<FixedStage> fixed_stages; // The last used comes first.
  bool has_dropped_fits = false;
};
} // namespace dmlpg::internal
