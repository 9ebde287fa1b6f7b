#include "analysis/statics.h"

#include "analysis/computation.h"
#include "solver/round_off.h"

namespace dmlpg::internal
{
template <int dim>
void Statics<dim>::run(DiscreteProblem<dim> &problem) const
{
  std::vector<RightHandSide> sides;
  for (const LoadCase &load_case : problem.cases())
    if (load_case.factors.empty())
      sides.push_back(load_case.right_hand_side);

  Computation<dim> &computation = problem.definition();
  Solver &solver = computation.stiffness_inverse();
  std::vector<NodalVector> guesses;
  if (computation.first_guess && solver.gains_from_guesses(sides.size()))
    for (const std::vector<double> &guess : computation.first_guess(computation.nodes(), sides.size()))
      std::ranges::copy(guess, guesses.emplace_back(computation.space().vector()).begin());
  std::vector<StaticSolution> solutions = solver.solve_statics(sides, guesses);

  std::vector<bool> is_early;
  for (StaticSolution &solution : solutions)
  {
    is_early.push_back(solution.forces.has_value());
    if (!solution.forces)
      solution.forces = problem.stiffness() * solution.values;
  }
  const bool is_any_early = std::ranges::count(is_early, true) > 0;

  RoundOff round_off(problem.stiffness(), computation.nodes().constraints());
  for (unsigned int k = 0; k < problem.cases().size(); ++k)
  {
    const LoadCase &load_case = problem.cases()[k];
    const auto of_case = [&](const auto &part)
    { return load_case.factors.empty() ? part(k) : combine(load_case.factors, part); };
    const NodalVector values = of_case([&](const std::size_t j) { return solutions[j].values; });
    const NodalVector forces = of_case([&](const std::size_t j) { return solutions[j].forces.value(); });
    computation.frames.push_back(
        {load_case.name, values, k, true,
         round_off.of_solution(values, forces, load_case.right_hand_side, &solver,
                               load_case.factors.empty() ? is_early[k] : is_any_early),
         forces});
  }
  computation.iterations = solver.iterations();
}

template class Statics<2>;
template class Statics<3>;
} // namespace dmlpg::internal
