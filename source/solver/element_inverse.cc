#include "solver/element_inverse.h"

#include "solver/direct/direct.h"
#include "solver/multigrid/degree_multigrid.h"
#include "solver/projection.h"

namespace dmlpg::internal
{
ElementInverse::ElementInverse(const BlockMatrix &elements, const Unknowns &unknowns,
                               const SolverSettings &settings)
    : unknowns(unknowns),
      settings(settings),
      constrained_matrix(constrained(elements, unknowns.constraints().of_elements())),
      is_direct(prefers_factors(unknowns.partition(), unknowns.degree()))
{
}

bool ElementInverse::may_factorize(const Partition &partition) const
{
  // Beyond this size a factorization in 3D is no way out.
  constexpr std::size_t largest_factorized = 600000;
  return settings.type == SolverSettings::Type::automatic && partition.n_unknowns() <= largest_factorized;
}

bool ElementInverse::prefers_factors(const Partition &partition, const unsigned int degree,
                                     const std::size_t n_solves) const
{
  if (settings.type != SolverSettings::Type::automatic)
    return settings.type == SolverSettings::Type::direct;

  // Multigrid would stall.
  constexpr double locking_contrast = 200;
  if (unknowns.contrast() > locking_contrast && may_factorize(partition))
    return true;

  // Where the two take equally long for one solve. A higher degree fills the factors more, and has the better
  // multigrid. A thin part fills them no more than a plane one, and takes multigrid several times the steps.
  const std::size_t largest_direct = (unknowns.is_thin()          ? 400000
                                      : unknowns.dimension() == 2 ? 100000
                                                                  : 10000) /
                                     (degree == 1 ? 1 : 4);
  return may_factorize(partition) && partition.n_unknowns() <= n_solves * largest_direct;
}

void ElementInverse::expect_solves(const std::size_t count)
{
  if (prefers_factors(unknowns.partition(), unknowns.degree(), count))
    factorize();
}

bool ElementInverse::are_factors_cheaper(const double n_steps) const
{
  // Finding the cost takes a few steps itself.
  constexpr double fewest_steps_worth_asking = 25, products_in_step = 8;
  if (is_direct || !may_factorize() || !(n_steps > fewest_steps_worth_asking))
    return false;
  if (!steps_worth_factors)
    steps_worth_factors = products_worth_factors(constrained_matrix) / products_in_step;

  return n_steps > *steps_worth_factors;
}

void ElementInverse::factorize()
{
  if (!std::exchange(is_direct, true))
    inverse = {};
}

void ElementInverse::vmult(NodalVector &result, const NodalVector &x) const
{
  if (!inverse.vmult)
    inverse = is_direct
                  ? invert_positive_definite(constrained_matrix)
                  : degree_multigrid(constrained_matrix, unknowns,
                                     [&](const Partition &vertices) { return prefers_factors(vertices, 1); });
  inverse.vmult(result, x);
}

NodalVector ElementInverse::solve(const NodalVector &forces) const
{
  if (is_direct)
    return product_with(*this) * forces;
  Iterated found = iterate({true, product_with(constrained_matrix), product_with(*this)}, forces,
                           settings.tolerance, settings.max_iterations);
  refuse_unconverged(found, settings);
  return std::move(found.values);
}

NodalVector ElementInverse::estimate(const NodalVector &forces, const double tolerance,
                                     const unsigned int max_iterations) const
{
  if (is_direct && !forces.all_zero())
    return product_with(*this) * forces;
  return iterate({true, product_with(constrained_matrix), product_with(*this)}, forces, tolerance,
                 max_iterations)
      .values;
}
} // namespace dmlpg::internal
