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
  const std::vector<NodalVector> solutions = problem.stiffness_inverse().solve(sides, {});

  Computation<dim> &computation = problem.definition();
  RoundOff round_off(problem.stiffness(), computation.nodes().constraints());
  for (unsigned int k = 0; k < problem.cases().size(); ++k)
  {
    const LoadCase &load_case = problem.cases()[k];
    const NodalVector values = load_case.factors.empty() ? solutions[k]
                                                         : combine(load_case.factors, [&](const std::size_t j)
                                                                   { return solutions[j]; });
    computation.frames.push_back(
        {load_case.name, values, k, true,
         round_off.of_solution(values, load_case.right_hand_side, &computation.stiffness_inverse())});
  }
  computation.iterations = computation.stiffness_inverse().iterations();
}

template class Statics<2>;
template class Statics<3>;
} // namespace dmlpg::internal
