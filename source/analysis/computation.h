#pragma once

#include "analysis/first_guess.h"
#include "discretization/solution.h"
#include "solver/solver.h"
#include "space/nodal_space.h"

#include <dmlpg/analysis/analysis.h>
#include <dmlpg/discretization/method.h>

namespace dmlpg::internal
{
template <int dim>
class JointTerms;
struct JointState;
template <int dim>
class InertiaRelief;

/** One method at work on one problem, with what the analyses have found so far. The program and System both
 * solve by this. */
template <int dim>
class Computation final : public DiscreteProblem<dim>
{
public:
  /** A state that is still to be recovered. */
  struct Frame
  {
    std::string name;
    NodalVector values;
    unsigned int load_case;
    bool is_static;
    double round_off = 0;              // As in Solution.
    std::optional<NodalVector> forces; // K u, of a static one.
    std::vector<Mode> buckling_modes;

    /** Of a frame that contacts or bolts have settled in: their state, and the right-hand side with their
     * loads. */
    std::shared_ptr<const JointState> joint_state;
    std::optional<RightHandSide> side;
  };

  /** Numbers the unknowns, and lets the method make its fits. All ranks make the same calls. */
  Computation(std::shared_ptr<const Problem<dim>> problem, std::unique_ptr<Method<dim>> method,
              const SolverSettings &settings);

  /** The stiffness, and the loads of all cases. It comes before all that follows. */
  void assemble();

  const std::vector<LoadCase> &cases() const override { return load_cases; }
  const Operator &stiffness() const override { return *stiffness_operator; }
  const Operator &mass() override;
  Operator linearize(const Form<dim> &form) override;
  Solver &stiffness_inverse() override;
  std::unique_ptr<Inverse> invert(const Operator &matrix) override;
  void add_frame(const std::string &name, const NodalVector &values, unsigned int load_case) override;
  void add_quantity(const std::string &name, double value) override;
  void warn(const std::string &message) override { found.warnings.push_back(message); }
  Computation &definition() override { return *this; }

  const Problem<dim> &problem() const { return *posed; }
  const std::shared_ptr<const Problem<dim>> &shared_problem() const { return posed; }
  NodalSpace<dim> &nodes() { return nodal_space; }
  const Space<dim> &space() const { return view; }
  const Method<dim> &method() const { return *chosen_method; }
  const SolverSettings &settings() const { return limits; }

  /** Forgets all frames, and solves with these settings from now on. */
  void restart(const SolverSettings &settings);

  /** A frame's reactions and warnings; and those with its field. */
  Solution<dim> balance(const Frame &frame);
  Solution<dim> recover(const Frame &frame);

  /** With the field, for a state of a problem that differs from the posed one only in its data. */
  Solution<dim> recover(std::shared_ptr<const Problem<dim>> variant, const StaticState<dim> &state);

  /** Without reactions. */
  Solution<dim> field_of(std::shared_ptr<const Problem<dim>> variant, const NodalVector &values) const;

  /** As linearize(), for the program's own forms. */
  Linearization linearize_own(const Form<dim> &form) { return checked(chosen_method->linearize(view, form)); }

  /** Null without joints. If they have to settle, the cases lack their loads, and with a contact the
   * stiffness lacks their terms. */
  const JointTerms<dim> *joints() const { return joint_terms.get(); }

  /** For a form with the problem's own laws: its tangent with the joints, and what these add to its loads. */
  Operator with_joints(const Operator &volume) const;
  NodalVector loads_of_joints(const Form<dim> &form) const;

  /** Null without inertia relief. */
  const InertiaRelief<dim> *relief() const { return inertia_relief.get(); }

  FirstGuess<dim> first_guess; // For the statics. May be empty.
  std::vector<Frame> frames;
  Solution<dim> found; // What belongs to no frame: the modes, quantities and warnings of the analyses.
  unsigned int iterations = 0;

private:
  Linearization checked(Linearization given) const;
  Solution<dim> bare_solution(std::shared_ptr<const Problem<dim>> variant) const;
  void add_joint_results(const StaticState<dim> &state, const JointState *settled,
                         Solution<dim> &solution) const;

  std::shared_ptr<const Problem<dim>> posed;
  std::vector<ProblemCase<dim>> problems;
  SolverSettings limits;
  NodalSpace<dim> nodal_space;
  Space<dim> view{nodal_space};
  std::unique_ptr<Method<dim>> chosen_method;
  std::shared_ptr<const JointTerms<dim>> joint_terms;
  std::shared_ptr<const InertiaRelief<dim>> inertia_relief;
  std::vector<Resultant<dim>> inertia_loads; // For each case.
  std::vector<LoadCase> load_cases;
  std::optional<Operator> stiffness_operator, mass_operator;
  std::optional<Solver> stiffness_solver;
};

/** Gives the solution this error, and a warning if it matters. If round-off dominates, the method's own
 * doubts go, since it has caused them and they would advise a finer mesh. */
template <int dim>
void tell_of_round_off(double error, Solution<dim> &solution);

/** Σ factor × part(k), over the load cases k of a combination. */
template <typename Part>
NodalVector combine(const std::vector<double> &factors, const Part &part)
{
  NodalVector sum = part(0);
  sum *= factors[0];
  for (std::size_t k = 1; k < factors.size(); ++k)
    sum.add(factors[k], part(k));
  return sum;
}
} // namespace dmlpg::internal
