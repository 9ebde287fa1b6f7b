#pragma once

#include "analysis/increments/load_path.h"
#include "analysis/observer.h"
#include "discretization/method_choice.h"

namespace dmlpg::internal
{
enum class SolidRoute
{
  linear, // The problem's materials, with one operator.
  in_displacements,
  mixed
};

/** Throws an InputError if the method cannot take what the problem demands. */
template <int dim>
SolidRoute route_of(const MethodChoice<dim> &method, const Problem<dim> &problem);

/** One method at work on the laws of a solid, on a route that is not linear. All ranks make the same calls.
 */
template <int dim>
class SolidRun
{
public:
  /** Numbers the unknowns, and lets the method make its fits. */
  SolidRun(std::shared_ptr<const Problem<dim>> problem, const MethodChoice<dim> &method,
           const SolverSettings &settings);

  /** From rest to the loads of one case. `show` gets the state after each increment, and may be empty. */
  Solution<dim> load(const std::shared_ptr<const Problem<dim>> &loaded,
                     const std::function<void(Solution<dim>)> &show);

  /** On from one time to the next, for which the problem's clock is set. Equal times stand for a jump. It
   * adds to the seconds of the solve. */
  Instant<dim> go_on(const std::shared_ptr<const Problem<dim>> &loaded, double from, double to,
                     double &seconds);

  Loading loading(const Problem<dim> &loaded) const { return equations->loading(loaded); }
  const Loading &present_loading() const { return path.value().state().loading; }

  /** Adds what concerns the whole run to its first frame. */
  void finish(Solution<dim> &first) const;
  unsigned int n_iterations() const
  {
    return earlier_iterations + (path ? path->newton().n_iterations() : 0);
  }

  double seconds_of_fields = 0;

private:
  void start_from_rest();
  void refuse_free_pressure();
  Solution<dim> solution(const std::shared_ptr<const Problem<dim>> &loaded, std::optional<double> share);
  std::vector<std::string> warnings_of_state() const;

  std::shared_ptr<const Problem<dim>> posed;
  SolverSettings settings;
  bool is_mixed;
  std::unique_ptr<Method<dim>> method;
  NodalSpace<dim> nodes;
  Space<dim> view{nodes};
  std::unique_ptr<SolidEquations<dim>> equations;
  std::optional<LoadPath<dim>> path;
  unsigned int earlier_iterations = 0, earlier_steps = 0; // Of other load cases.
  std::string guard_warning;                              // Likewise.
  std::vector<std::string> warnings_so_far;               // In time.
};
} // namespace dmlpg::internal
