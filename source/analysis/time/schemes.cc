#include "analysis/time/schemes.h"

#include <numeric>

namespace dmlpg::internal
{
namespace
{
constexpr double d = implicit_share;

/** sum += step Σ weight × part of each motion */
void add_weighted(NodalVector &sum, const double step, const std::vector<double> &weights,
                  const std::vector<const Motion *> &motions, NodalVector Motion::*part)
{
  for (std::size_t j = 0; j < weights.size(); ++j)
    if (weights[j] != 0)
      sum.add(step * weights[j], motions.at(j)->*part);
}
} // namespace

const TimeScheme &tr_bdf2()
{
  constexpr double w = (1 - d) / 2;
  static const TimeScheme scheme{{{d}, {w, w}}, {(4 * w - 1) / 3, -1. / 3, 2 * d / 3}, 3};
  return scheme;
}

const TimeScheme &start_of_motion()
{
  static const TimeScheme scheme{{{0}, {0, 1 - d}}, {0, -d, d}, 2};
  return scheme;
}

const TimeScheme &start_of_diffusion()
{
  // The local error is (Σ weight × time - 1/2) step² u″, and the second and the last stage lie 1 - 2 d steps
  // apart.
  constexpr double rest = 1 - 3 * d, constant = d * d + d * 2 * d + rest * 3 * d + d - 0.5,
                   slope = constant / (1 - 2 * d);
  static const TimeScheme scheme{{{0}, {0, d}, {0, d, d}, {0, d, d, rest}}, {0, 0, -slope, 0, slope}, 2};
  return scheme;
}

TakenStep take_step(const TimeScheme &scheme, const Motion &start, const unsigned int order,
                    const double time, const double step, const double last_time,
                    const std::function<NodalVector(const Stage &)> &solve)
{
  const double tau = implicit_share * step;
  std::vector<Motion> stages;
  stages.reserve(scheme.stages.size());
  std::vector<const Motion *> known{&start};
  const bool knows_start = scheme.stages.front().front() != 0;
  for (const std::vector<double> &weights : scheme.stages)
  {
    const bool is_last = &weights == &scheme.stages.back();
    Stage stage{.time = is_last ? last_time
                                : time + step * std::reduce(weights.begin(), weights.end(), implicit_share),
                .tau = tau,
                .values = start.values,
                .has_good_guess = knows_start};
    add_weighted(stage.values, step, weights, known, &Motion::rates);
    stage.guess = order == 2 ? start.rates : known.back()->rates;
    if (order == 2)
    {
      add_weighted(stage.guess, step, weights, known, &Motion::accelerations);
      stage.rates = stage.guess;
      if (knows_start)
        stage.guess.add(tau, known.back()->accelerations);
    }
    stage.guess *= order == 2 || knows_start ? tau : 0;

    Motion &found = stages.emplace_back(Motion{stage.values, solve(stage)});
    found.values += found.rates;
    found.rates /= tau;
    if (order == 2)
    {
      found.accelerations = found.rates;
      found.accelerations.sadd(1 / tau, -1 / tau, stage.rates);
    }
    known.push_back(&found);
  }

  Motion error{start.values};
  error.values = 0;
  if (order == 2)
    add_weighted(error.rates = error.values, step, scheme.error, known, &Motion::accelerations);
  add_weighted(error.values, step, scheme.error, known, &Motion::rates);
  return {std::move(stages.back()), std::move(error)};
}
} // namespace dmlpg::internal
