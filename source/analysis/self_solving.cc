#include "analysis/self_solving.h"

#include "analysis/computation.h"
#include "discretization/elements/element_field.h"
#include "discretization/plugin_dofs.h"
#include "discretization/reactions.h"
#include "forms/forms.h"
#include "mesh/foreign_dofs.h"
#include "physics/data/rough_data.h"
#include "solver/round_off.h"

#include <dmlpg/discretization/discretization.h>

#include <deal.II/lac/solver_control.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** What a plugin found for one load case, in our order. */
struct PluginResult
{
  NodalVector values, forces;
};

NodalVector in_our_order(const NodalVector &vector, const std::vector<dealii::types::global_dof_index> &dofs,
                         const Partition &partition)
{
  if (vector.size() != dofs.size() || vector.locally_owned_size() != dofs.size())
    throw InputError(fmt::format("the discretization gave a vector with {} entries on this rank, for {} "
                                 "unknowns. Make it whole, on MPI_COMM_SELF.",
                                 vector.locally_owned_size(), dofs.size()));
  NodalVector values = partition.vector();
  std::ranges::transform(dofs, values.begin(), [&](const auto dof) { return vector.begin()[dof]; });
  return values;
}

template <int dim>
unsigned int solve_with(Discretization<dim> &plugin, const SolverSettings &settings)
{
  dealii::ReductionControl control(settings.max_iterations, 0, settings.tolerance, false, false);
  control.check(0, 1); // A direct solver counts no steps.
  try
  {
    plugin.solve(control);
  }
  catch (const dealii::SolverControl::NoConvergence &failure)
  {
    throw SolveError(fmt::format(
        "the solver did not converge in {} iterations. Raise Solver/Maximum iterations.", failure.last_step));
  }
  return control.last_step();
}
} // namespace

template <int dim>
Findings<dim> let_plugin_solve(const MethodChoice<dim> &method,
                               const std::shared_ptr<const Problem<dim>> &problem,
                               const SolverSettings &settings, const StepTimer &timer)
{
  const auto step = [&](const std::string &name, const std::function<void()> &work)
  { return timer(name, [&] { problem->ranks.all_or_none(work); }); };
  Problem<dim> whole = *problem;
  whole.ranks = {};
  std::optional<NodalSpace<dim>> space;

  Findings<dim> findings;
  std::vector<PluginResult> results;
  for (const ProblemCase<dim> &load_case : cases_of(problem))
  {
    Problem<dim> alone = *load_case.problem;
    alone.ranks = {};
    const BoundaryValueProblem<dim> view(alone);
    const std::unique_ptr<Discretization<dim>> plugin = method.make_self_solving();
    if (load_case.factors.empty())
    {
      findings.seconds.setup += step("setting up", [&] { plugin->setup(view); });
      findings.seconds.assemble += step("assembling", [&] { plugin->assemble(); });
      findings.seconds.solve +=
          step("solving", [&] { findings.iterations += solve_with(*plugin, settings); });
    }

    const auto read_result = [&]() -> PluginResult
    {
      if (!load_case.factors.empty())
        return {combine(load_case.factors, [&](const std::size_t k) { return results[k].values; }),
                combine(load_case.factors, [&](const std::size_t k) { return results[k].forces; })};
      space.emplace(whole, layout_of(whole, plugin->dof_handler())->degree());
      const auto dofs = match_unknowns(plugin->dof_handler(), *space->layout());
      NodalVector values = in_our_order(plugin->solution(), dofs, space->partition()),
                  forces = plugin->solution();
      plugin->compute_forces(forces);
      return {std::move(values), in_our_order(forces, dofs, space->partition())};
    };
    const auto recover = [&]
    {
      const PluginResult &result = results.emplace_back(read_result());
      Solution<dim> &solution =
          findings.frames.emplace_back(Solution<dim>{.field = make_element_field(*space, result.values),
                                                     .n_nodes = space->partition().n_nodes(),
                                                     .n_unknowns = result.values.size(),
                                                     .name = load_case.name,
                                                     .problem = load_case.problem});
      solution.warnings = warnings_of_plain_rules(alone);
      const Space<dim> nodes(*space);
      const std::unique_ptr<const Form<dim>> form = make_equilibrium(alone);
      const RightHandSide side{nodes.loads(*form), space->prescribed_values(alone)};
      find_reactions(*space, {result.forces, side.loads, space->partition().vector()}, solution);

      // The plugin keeps its matrix to itself. That of the same elements has entries of the same size.
      const Operator elements = nodes.assemble(*form);
      tell_of_round_off(RoundOff(elements, space->constraints())
                            .of_solution(result.values, elements * result.values, side, nullptr),
                        solution);
    };
    findings.seconds.recover += step("recovering the field", recover);
  }
  return findings;
}

template Findings<2> let_plugin_solve(const MethodChoice<2> &, const std::shared_ptr<const Problem<2>> &,
                                      const SolverSettings &, const StepTimer &);
template Findings<3> let_plugin_solve(const MethodChoice<3> &, const std::shared_ptr<const Problem<3>> &,
                                      const SolverSettings &, const StepTimer &);
} // namespace dmlpg::internal
