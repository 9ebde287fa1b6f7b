#include "solver/repeated_solver.h"

#include <dmlpg/base/error.h>

namespace dmlpg::internal
{
namespace
{
constexpr std::size_t most_remembered = 16, kept_at_restart = 5;
constexpr unsigned int most_steps_of_a_solve = 60;

/** Of Accuracy::scale. */
constexpr double largest_error_of_scale = 1e-6, round_off_of_scale = 1e-12;
} // namespace

void RepeatedSolver::expect_solves(const double count)
{
  if (solver.elements().are_factors_cheaper(count))
    solver.elements().factorize();
}

Iterate RepeatedSolver::solve(const NodalVector &forces, const Accuracy &accuracy)
{
  if (!std::isfinite(forces.l2_norm()))
    throw SolveError("the solution has grown beyond all numbers");
  NodalVector zeros = forces, reduced = forces;
  zeros = 0;
  constraints.condense(reduced);
  if (solver.is_near_elements() && solver.operator_parts().is_symmetric() &&
      solver.elements().is_factorized())
  {
    Iterate exact{zeros, zeros};
    solver.precondition(exact.values, reduced);
    constraints.distribute(exact.values);
    return exact;
  }

  std::optional<Iterate> found = solver.is_near_elements() ? iterate_on(reduced, accuracy) : std::nullopt;
  expect_solves(n_iterations); // The factors pay once the steps so far have cost as much.
  if (!found)
    return {solver.solve({forces, zeros}), zeros};
  constraints.distribute(found->values);
  return std::move(*found);
}

std::optional<Iterate> RepeatedSolver::iterate_on(const NodalVector &forces, const Accuracy &accuracy)
{
  Iterate now{forces, forces};
  now.values = 0;
  if (forces.all_zero())
    return now;
  earlier.step_along_all(now);

  Directions fresh;
  NodalVector step = forces;
  for (unsigned int n_steps = 0; n_steps < most_steps_of_a_solve; ++n_steps, ++n_iterations)
  {
    solver.precondition(step, now.imbalance);
    const double error = std::sqrt(std::abs(step * now.imbalance)),
                 size = std::sqrt(std::abs(now.values * forces));
    const double bound =
        accuracy.scale > 0 ? std::max(largest_error_of_scale * accuracy.scale, 1e-8 * size) : size;
    if (error <= std::max(std::min(accuracy.relative * size, bound), round_off_of_scale * accuracy.scale))
    {
      if (n_steps > 0)
        remember(now.values, NodalVector(forces) -= now.imbalance);
      return now;
    }
    if (!fresh.add(step, product_with(solver) * step))
      break;
    fresh.step_along_last(now);
    if (solver.operator_parts().is_self_adjoint())
      fresh.forget_earlier();
  }
  return std::nullopt;
}

void RepeatedSolver::remember(const NodalVector &solution, const NodalVector &forces)
{
  if (earlier.size() >= most_remembered)
  {
    earlier = {};
    for (const auto &[values, their_forces] : latest)
      earlier.add(values, their_forces);
  }
  earlier.add(solution, forces);
  latest.emplace_back(solution, forces);
  if (latest.size() > kept_at_restart)
    latest.pop_front();
}
} // namespace dmlpg::internal
