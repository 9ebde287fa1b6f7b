#include "analysis/joints/closing.h"

namespace dmlpg::internal
{
template <int dim>
Closing<dim>::Closing(const JointTerms<dim> &terms)
    : terms(terms), pressures(terms.traces().points().size()), has_changed(pressures.size())
{
}

template <int dim>
void Closing<dim>::restart()
{
  least_misfit = INFINITY;
  n_setbacks = 0;
}

template <int dim>
bool Closing<dim>::limit_growth(const JointState &state)
{
  struct Growth
  {
    double closed_area = 0;
    std::vector<std::pair<double, Index>> depths;
  };
  std::map<Index, Growth> contacts;
  const auto area = [&](const Index point) { return std::abs(terms.traces().points()[point].weight); };
  terms.for_points_of(Joint<dim>::Kind::contact,
                      [&](const typename JointTerms<dim>::Patch &patch, const Index point)
                      {
                        if (state.points[point] == JointState::Point::closed)
                          contacts[patch.joint].closed_area += area(point);
                        else if (pressures[point] > 0)
                          contacts[patch.joint].depths.emplace_back(pressures[point] / patch.penalty, point);
                      });

  // Too wide a contact loses only about a third of its area in a step.
  constexpr double most_growth = 2;
  constexpr std::size_t fewest_points = dim == 2 ? 20 : 200;
  bool is_limited = false;
  for (auto &[joint, growth] : contacts)
  {
    std::ranges::sort(growth.depths, std::greater());
    double added = 0;
    for (std::size_t k = 0; const auto &[depth, point] : growth.depths)
      if (added += area(point); ++k > fewest_points && added > most_growth * growth.closed_area)
      {
        pressures[point] = 0;
        is_limited = true;
      }
  }
  return is_limited;
}

template <int dim>
double Closing<dim>::choose(const Traces<dim> &traces, const double misfit, JointState &state)
{
  using Patch = typename JointTerms<dim>::Patch;

  // Whole steps may go round in a circle.
  const double share = n_setbacks > 2 && !is_landing ? 0.5 : 1;
  terms.for_points_of(Joint<dim>::Kind::contact,
                      [&](const Patch &patch, const Index point)
                      {
                        pressures[point] = std::lerp(
                            pressures[point], terms.trial_pressure(patch, point, traces[point]), share);
                      });
  if (is_landing)
  {
    is_landing = limit_growth(state);
    least_misfit = INFINITY;
  }

  std::size_t n_points = 0, n_closed = 0, n_changes = 0, n_returns = 0;
  terms.for_points_of(Joint<dim>::Kind::contact,
                      [&](const Patch &, const Index point)
                      {
                        const bool closes = pressures[point] > 0,
                                   changes = closes != (state.points[point] == JointState::Point::closed);
                        ++n_points;
                        n_closed += closes ? 1 : 0;
                        n_changes += changes ? 1 : 0;
                        n_returns += changes && has_changed[point] ? 1 : 0;
                        has_changed[point] = changes;
                        state.points[point] = closes ? JointState::Point::closed : JointState::Point::open;
                      });
  if (misfit > 0.9 * least_misfit && 5 * n_returns > n_changes)
    ++n_setbacks;
  least_misfit = std::min(least_misfit, misfit);
  return double(n_closed) / n_points;
}

template class Closing<2>;
template class Closing<3>;
} // namespace dmlpg::internal
