#pragma once

#include "analysis/first_guess.h"
#include "analysis/observer.h"
#include "discretization/method_choice.h"
#include "discretization/solution.h"
#include "solver/settings.h"

namespace dmlpg
{
template <int dim>
class Analysis;
}

namespace dmlpg::internal
{
/** The key `Analyses` of the `Study` section, with those of the plugins. */
void declare_analyses(dealii::ParameterHandler &parameters);

/** What one method found for one problem. */
template <int dim>
struct Findings
{
  std::vector<Solution<dim>> frames; // The load cases come first.
  unsigned int iterations = 0;
  StepSeconds seconds;
};

/** Does the work of a step with this description, and returns its seconds. */
using StepTimer = std::function<double(const std::string &, const std::function<void()> &)>;

/** The analyses that a parameter file asks for: time, or the statics with any modes, buckling and harmonic
 * response; and the plugins that it names. */
template <int dim>
class Analyses
{
public:
  Analyses(const ParameterFile &file, StepTimer timer);

  /** Does no work. Throws an InputError if the method cannot take the problem or an analysis. */
  void check(const MethodChoice<dim> &method, const Problem<dim> &problem) const;

  /** For a problem with a `conduction`, the method solves that first. All ranks call it. */
  Findings<dim> run(const MethodChoice<dim> &method, const std::shared_ptr<const Problem<dim>> &problem,
                    Observer<dim> &observer, const FirstGuess<dim> &guess = {}) const;

private:
  Findings<dim> solve(const MethodChoice<dim> &method, std::shared_ptr<const Problem<dim>> problem,
                      Observer<dim> &observer, const FirstGuess<dim> &guess) const;

  /** Only the last problem of a run has an observer, and gets the plugins and the diagnostics. */
  Findings<dim> compute(const MethodChoice<dim> &method, const std::shared_ptr<const Problem<dim>> &problem,
                        Observer<dim> *observer, const FirstGuess<dim> &guess) const;

  Findings<dim> solve_equations(const MethodChoice<dim> &method, const Problem<dim> &problem,
                                Observer<dim> &observer, const FirstGuess<dim> &guess) const;

  Findings<dim> solve_conduction(const MethodChoice<dim> &method,
                                 const std::shared_ptr<const Problem<dim>> &problem) const;
  Findings<dim> solve_solid(const MethodChoice<dim> &method,
                            const std::shared_ptr<const Problem<dim>> &problem,
                            Observer<dim> &observer) const;

  SolverSettings settings;
  StepTimer timer;
  bool wants_diagnostics;
  Location chosen_at;
  std::vector<std::shared_ptr<const Analysis<dim>>> plugins;
};
} // namespace dmlpg::internal
