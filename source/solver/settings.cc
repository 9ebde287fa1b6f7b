#include "solver/settings.h"

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
std::vector<SectionKind> solver_sections()
{
  const auto declare = [](dealii::ParameterHandler &prm)
  {
    const SolverSettings defaults;
    namespace Patterns = dealii::Patterns;
    prm.declare_entry("Type", "auto", Patterns::Selection("auto|direct|iterative"),
                      "`direct`, `iterative` (algebraic multigrid), or `auto`, which chooses by cost. On "
                      "`patch` this is the solver of the elements' matrix that preconditions the iteration.");
    prm.declare_entry(
        "Tolerance", "auto", Patterns::Anything(),
        "With `auto`, the statics stop once further steps cannot matter beside the discretization's error. "
        "With a number, iterations stop when the residual has fallen by this factor. The level of a "
        "temperature, or a support's shift of the whole body, does not count as a load.");
    prm.declare_entry("Maximum iterations", std::to_string(defaults.max_iterations),
                      Patterns::Integer(1, 1000000), "A solve that needs more has failed.");
  };
  return {{"Solver", false, "How the linear systems are solved, for every method alike.", declare}};
}

SolverSettings read_solver_settings(const Section &section)
{
  SolverSettings settings;
  const std::string type = section.choice("Type", {"auto", "direct", "iterative"});
  if (type != "auto")
    settings.type = type == "direct" ? SolverSettings::Type::direct : SolverSettings::Type::iterative;

  settings.stops_early = section.equals("Tolerance", "auto");
  if (!settings.stops_early)
    settings.tolerance = section.positive_number("Tolerance");
  if (settings.tolerance > 1e-2)
    section.fail("Tolerance",
                 "a tolerance above 0.01 leaves the system unsolved. Use auto, or a value such as 1e-8.");
  settings.max_iterations = section.integer("Maximum iterations", 1, 1000000);
  return settings;
}
} // namespace dmlpg::internal
