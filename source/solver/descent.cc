#include "solver/descent.h"

#include "solver/guard.h"

#include <cmath>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
/** The relative error that is allowed: a share of the roughness, but no more than leaves the first digits. */
struct Allowance
{
  double share, largest;
};

/** For each stage. What the elements leave is smooth, and shows at probes. What the correction leaves is
 * rough. The Galerkin stage leaves some of both. */
constexpr std::array<Allowance, 4> allowances = {{{0.05, 3e-4}, {2, 1e-2}, {1, 1e-3}, {0.2, 3e-4}}};

/** Roughness that falls by less than this in a step is that of the solution, and not of the solver's error.
 */
constexpr double settled_ratio = 0.8;

/** Where a part bends, the roughness is far below the error. But a corrected error is no less than the square
 * of the elements', which the correction's first cycle shows. This share of that is allowed too, up to a
 * multiple of the roughness. */
constexpr double share_of_squared_error = 0.05, largest_share = 30;

/** Multigrid may not see an error that bends a slender part, but the residual does. It may be so many times
 * larger, relative to the loads, than the error. */
constexpr double residual_over_error = 10;

/** It goes so far below the settings' residual, since degree 6 may have less error than that leaves. */
constexpr double last_reduction = 1e-3;

/** As a bound, which is 10 to 1,000 times too high. */
constexpr double largest_round_off = 1e-5;

/** The mean factor in the later half of the steps. One step may be lucky, unless the inverse is exact. */
double rate_of(const std::vector<double> &errors, const bool is_factorized)
{
  if (errors.size() < (is_factorized ? 2 : 3))
    return 1;
  const std::size_t n_steps = errors.size() / 2;
  return std::min(1., std::pow(errors.back() / errors[errors.size() - 1 - n_steps], 1. / double(n_steps)));
}
} // namespace

NodalVector without_level(NodalVector values, const Partition &partition)
{
  if (partition.n_components() == 1)
    values.add(-values.mean_value());
  return values;
}

Descent::Descent(const OperatorParts &parts, const Unknowns &unknowns, const ElementInverse &inverse,
                 const SolverSettings &settings, const RightHandSide &side, const std::size_t n_solves)
    : iterate{side.prescribed, side.loads},
      parts(parts),
      unknowns(unknowns),
      inverse(inverse),
      settings(settings),
      side(side),
      n_solves(n_solves)
{
}

NodalVector Descent::condensed(NodalVector forces) const
{
  unknowns.constraints().condense(forces);
  return forces;
}

Descent::End Descent::run(const NodalVector *guess)
{
  const bool is_corrected = !parts.corrections.empty();
  const Stage first = !is_corrected             ? Stage::elements
                      : parts.is_self_adjoint() ? Stage::galerkin
                                                : Stage::before_correction;
  const LinearOperator elements = product_with(parts.elements);
  const LinearOperator first_matrix = first == Stage::galerkin ? product_with(parts) : elements;
  const auto start_from = [&](const LinearOperator &matrix)
  {
    iterate.imbalance = side.loads;
    if (!iterate.values.all_zero())
      iterate.imbalance -= matrix * iterate.values;
  };
  unknowns.constraints().distribute(iterate.values);
  start_from(first_matrix);
  load_size = condensed(iterate.imbalance).l2_norm();
  if (!std::isnormal(load_size))
    return End::troubled;
  if (guess != nullptr)
  {
    unknowns.constraints().distribute(iterate.values += *guess);
    start_from(first_matrix);
  }

  End end = descend(first_matrix, first);
  if (end == End::slow || end == End::troubled)
    return end;
  if (is_near_round_off())
    return End::exact;
  if (first != Stage::before_correction)
    return end;

  start_from(product_with(parts));
  Iterate distance = iterate;
  end = descend(product_with(parts), Stage::correction);
  if (end != End::sufficient)
    return end;

  // The guard's test costs nothing here, since the imbalance has changed by (K + C) δ.
  distance.values.sadd(-1, iterate.values);
  distance.imbalance -= iterate.imbalance;
  return distance.values * distance.imbalance >=
                 least_kept_stiffness * (distance.values * (elements * distance.values))
             ? End::sufficient
             : End::troubled;
}

Descent::End Descent::descend(const LinearOperator &matrix, const Stage stage)
{
  const bool is_symmetric = stage != Stage::correction;
  const bool is_inverse_exact = inverse.is_factorized() && stage != Stage::galerkin;
  const bool has_no_better_way = is_symmetric && (inverse.is_factorized() || !inverse.may_factorize());
  const unsigned int limit = is_inverse_exact    ? factorized_iteration_limit
                             : has_no_better_way ? UINT_MAX
                                                 : multigrid_iteration_limit;
  Directions directions;
  std::vector<double> errors;
  Standing standing;
  NodalVector residual = condensed(iterate.imbalance);
  for (double size = residual.l2_norm(); size > last_reduction * settings.tolerance * load_size;)
  {
    const bool has_met_settings = size <= settings.tolerance * load_size;
    if (errors.size() >= limit || n_steps >= settings.max_iterations)
    {
      if (has_met_settings)
        return End::exact;
      return !inverse.is_factorized() && inverse.may_factorize() ? End::slow : End::troubled;
    }

    NodalVector shape = product_with(inverse) * residual;
    unknowns.constraints().keep_free(shape);
    errors.push_back(std::sqrt(shape * residual));
    const double rate = std::max(rate_of(errors, is_inverse_exact), rate_of_cycle);
    if (!is_symmetric && standing.excess(errors.back(), rate) <= 1) // That spares a product with C.
      return End::sufficient;

    unknowns.constraints().distribute(shape);
    if (NodalVector forces = matrix * shape; !directions.add(std::move(shape), std::move(forces)))
      return has_met_settings ? End::exact : End::troubled;
    const double step = directions.step_along_last(iterate);
    ++n_steps;
    if (is_symmetric && is_inverse_exact)
      return End::sufficient;
    if (is_symmetric)
      directions.forget_earlier();
    residual = condensed(iterate.imbalance);
    size = residual.l2_norm();
    standing = judge(stage, standing, errors.front(), size, rate < 1 ? step * rate / (1 - rate) : step);

    // The next cycle would only confirm what the rate foretells.
    const double left = standing.excess(std::min(1., 1.5 * rate) * errors.back(), rate);
    if (left <= 1)
    {
      rate_of_cycle = is_symmetric ? rate : rate_of_cycle;
      return End::sufficient;
    }

    // Convergence speeds up as it goes, so the forecast is at most a few times the steps so far. Those with a
    // correction take twice as long.
    const double forecast =
        std::min(4. * double(errors.size()), rate < 1 ? std::log(left) / -std::log(rate) : INFINITY);
    if (errors.size() > 3 && !has_met_settings &&
        inverse.are_factors_cheaper(forecast * double(n_solves) * (parts.corrections.empty() ? 1 : 2)))
      return End::slow;
  }
  return End::exact;
}

Descent::Standing Descent::judge(const Stage stage, const Standing &before, const double first_error,
                                 const double residual, const double change) const
{
  const double roughness = unknowns.roughness(iterate.values), norm = std::sqrt(energy());
  const double settling = roughness / before.roughness;
  const auto [share, largest] = allowances[std::size_t(stage)];
  double allowed = share * roughness * (stage >= Stage::correction ? std::min(1., settling) : 1);
  if (stage == Stage::correction && settling > settled_ratio)
    allowed = std::clamp(share_of_squared_error * std::pow(first_error / norm, 2), allowed,
                         largest_share * roughness);
  allowed = std::min(allowed, largest);
  if (!std::isnormal(allowed * allowed * norm * norm))
    return {roughness};

  // A slender arm may swing far with next to none of the energy.
  const double of_change =
      change / (allowed * without_level(iterate.values, unknowns.partition()).linfty_norm());
  if (inverse.is_factorized())
    return {roughness, allowed * norm, of_change};

  // The forces of prescribed values far exceed those of the solution.
  NodalVector forces = side.loads;
  forces -= iterate.imbalance;
  return {roughness, allowed * norm,
          std::max(of_change,
                   residual / (residual_over_error * allowed * std::min(load_size, forces.l2_norm())))};
}

/** The preconditioner may understate the error by the root of the condition number, which the rate tells. */
double Descent::Standing::excess(const double error, const double rate) const
{
  return rate < 1 && allowed_error > 0
             ? std::max(other_excess, error * (1 + rate) / (1 - rate) / allowed_error)
             : INFINITY;
}

double Descent::energy() const
{
  if (unknowns.partition().n_components() > 1)
    return iterate.values * side.loads - iterate.values * iterate.imbalance;

  const NodalVector variation = without_level(iterate.values, unknowns.partition());
  return variation * (product_with(parts.elements) * variation);
}

/** A few times the diagonal stands for |K|. */
bool Descent::is_near_round_off() const
{
  const Partition &partition = unknowns.partition();
  const unsigned int n = partition.n_components();
  double sum = 0;
  for (Index node = partition.owned().begin; node < partition.owned().end; ++node)
    for (unsigned int c = 0, k = parts.elements.position(node, node); c < n; ++c)
      sum += parts.elements.row(node, c)[k * n + c] *
             std::pow(iterate.values.begin()[partition.offset(node) + c], 2);
  return !(4 * std::numeric_limits<double>::epsilon() * partition.ranks().sum(sum) <
           largest_round_off * energy());
}
} // namespace dmlpg::internal
