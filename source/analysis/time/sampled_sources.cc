#include "analysis/time/sampled_sources.h"

#include <dmlpg/base/error.h>

namespace dmlpg::internal
{
namespace
{
constexpr Index most_sampled_nodes = 64;
} // namespace

template <int dim>
std::vector<double> missed_by_step(const Equations<dim> &equations, const NodeLayout<dim> &layout,
                                   const std::vector<double> &from, const std::vector<double> &to,
                                   const double step)
{
  constexpr std::size_t n_points = 513;
  constexpr auto channel = NonlinearForm<dim>::channel;
  const Problem<dim> &problem = equations.any_problem();
  const unsigned int n = equations.unknowns.size();
  AssertDimension(from.size(), std::size_t(layout.size()) * n);

  std::vector<double> missed(n), channels(LawState<dim>{n}.n_channels() * n_points), results(2 * n_points);
  // The source and its slope in the rate, by material and unknown.
  std::map<std::pair<unsigned int, unsigned int>, LawPart<dim>> parts;
  for (Index node = 0; node < layout.size(); node += 1 + layout.size() / most_sampled_nodes)
  {
    for (unsigned int c = 0; c < n; ++c)
      for (std::size_t q = 0, at = std::size_t(node) * n + c; q < n_points; ++q)
      {
        channels[channel(c, dim) * n_points + q] = std::lerp(from[at], to[at], double(q) / (n_points - 1));
        channels[channel(c + n, dim) * n_points + q] = (to[at] - from[at]) / step;
      }

    const std::vector<Point<dim>> positions(n_points, layout.node(node));
    const unsigned int m = problem.cell_materials[layout.place(node).cell];
    for (unsigned int c = 0; c < n; ++c)
    {
      if (!parts.contains({m, c}))
        parts[{m, c}] = equations.law->part(
            m, {{channel(c, dim), LawEntry::term}, {channel(c, dim), channel(c + n, dim)}});
      const LawPart<dim> &part = parts.at({m, c});
      if (part.entries.size() < 2)
        continue;
      try
      {
        part.evaluate({positions, channels.data(), {}}, results.data());
      }
      catch (const SolveError &)
      {
        continue; // The law needs the gradients, which are left at zero.
      }
      const std::span<const double> terms(results.data(), n_points),
          capacities(results.data() + n_points, n_points);
      double mean = 0, capacity = 0;
      for (std::size_t q = 0; q + 2 < n_points; q += 2)
        mean += (terms[q] + 4 * terms[q + 1] + terms[q + 2]) / (3 * (n_points - 1));
      for (const std::size_t q : {std::size_t(0), n_points / 2, n_points - 1})
        capacity = std::max(capacity, std::abs(capacities[q]));
      if (capacity > 0)
        missed[c] = std::max(
            missed[c],
            step * std::abs(mean - (terms.front() + 4 * terms[n_points / 2] + terms.back()) / 6) / capacity);
    }
  }
  return missed;
}

template <int dim>
double fastest_growth(const Equations<dim> &equations, const NodeLayout<dim> &layout,
                      const std::vector<double> &values)
{
  constexpr auto channel = NonlinearForm<dim>::channel;
  const Problem<dim> &problem = equations.any_problem();
  const unsigned int n = equations.unknowns.size();
  AssertDimension(values.size(), std::size_t(layout.size()) * n);

  double fastest = 0;
  std::vector<double> channels(LawState<dim>{n}.n_channels());
  for (unsigned int m = 0; m < problem.materials.size(); ++m)
    for (unsigned int c = 0; c < n; ++c)
    {
      const LawPart<dim> part = equations.law->part(
          m, {{channel(c, dim), channel(c, dim)}, {channel(c, dim), channel(c + n, dim)}});
      for (Index node = 0; node < layout.size() && part.entries.size() == 2;
           node += 1 + layout.size() / most_sampled_nodes)
      {
        if (problem.cell_materials[layout.place(node).cell] != m)
          continue;
        for (unsigned int other = 0; other < n; ++other)
          channels[channel(other, dim)] = values[std::size_t(node) * n + other];
        const std::vector<Point<dim>> position{layout.node(node)};
        std::array<double, 2> slopes{}; // In the value and in the rate.
        try
        {
          part.evaluate({position, channels.data(), {}}, slopes.data());
        }
        catch (const SolveError &)
        {
          continue; // The law needs the gradients, which are left at zero.
        }
        if (slopes[1] != 0)
          fastest = std::max(fastest, -slopes[0] / slopes[1]);
      }
    }
  return fastest;
}

template double fastest_growth(const Equations<2> &, const NodeLayout<2> &, const std::vector<double> &);
template double fastest_growth(const Equations<3> &, const NodeLayout<3> &, const std::vector<double> &);
template std::vector<double> missed_by_step(const Equations<2> &, const NodeLayout<2> &,
                                            const std::vector<double> &, const std::vector<double> &, double);
template std::vector<double> missed_by_step(const Equations<3> &, const NodeLayout<3> &,
                                            const std::vector<double> &, const std::vector<double> &, double);
} // namespace dmlpg::internal
