#include "study/adaptive/history.h"

#include "study/adaptive/agreement.h"

namespace dmlpg::internal
{
namespace
{
/** However much finer a mesh is, it is trusted to divide an error by no more than this. */
constexpr double most_trusted_gain = 6;

constexpr double most_doubt = 3;

/** The least factor by which the cells have shrunk: at the points of a number, and in rings about them. */
template <int dim>
double refinement_at(const Sighting<dim> &number, const PassSizes<dim> &before, const PassSizes<dim> &after)
{
  const double size = after.near(number.points);
  double refinement = before.near(number.points) / size;
  constexpr double ring_ratio = 4, fewest_nodes = 12;
  for (double outer = number.reach; outer > ring_ratio * ring_ratio && !number.is_at_tips;
       outer /= ring_ratio)
  {
    const auto count = [&](const PassSizes<dim> &pass)
    { return pass.count(number.points[0], outer / ring_ratio * size, outer * size); };
    if (count(after) >= fewest_nodes)
      refinement = std::min(refinement, std::pow(count(after) / count(before), 1. / dim));
  }
  return refinement;
}
} // namespace

template <int dim>
double PassSizes<dim>::near(const std::span<const Point<dim>> points) const
{
  const std::size_t n_nearest = std::min<std::size_t>(points.size() == 1 ? dim + 1 : 1, nodes.size());
  std::vector<std::pair<double, double>> neighbours(nodes.size());
  double sum = 0;
  for (const Point<dim> &x : points)
  {
    for (std::size_t i = 0; i < nodes.size(); ++i)
      neighbours[i] = {x.distance_square(nodes[i]), sizes[i]};
    std::ranges::partial_sort(neighbours, neighbours.begin() + std::ptrdiff_t(n_nearest));
    for (const auto &[distance, size] : std::span(neighbours).first(n_nearest))
      sum += std::log(size);
  }
  return std::exp(sum / double(n_nearest * points.size()));
}

template <int dim>
double PassSizes<dim>::count(const Point<dim> &x, const double inner, const double outer) const
{
  return std::ranges::count_if(nodes, [&](const Point<dim> &node)
                               { return node.distance(x) >= inner && node.distance(x) < outer; });
}

template <int dim>
Confirmation confirm(const Sighting<dim> &now, const std::span<const Sighting<dim>> earlier,
                     const double tolerance)
{
  const auto change_since = [&](const Sighting<dim> &old)
  { return distance_of_values(now.values, old.values) / now.scale; };

  Confirmation found;
  if (!earlier.empty() && earlier.back().estimate > 0)
    found.doubt = std::clamp(change_since(earlier.back()) /
                                 (earlier.back().estimate * earlier.back().scale / now.scale + now.estimate),
                             1., most_doubt);
  for (auto old = earlier.rbegin(); old != earlier.rend() && !found.error; ++old)
  {
    // Along a ridge the peak moves to another place of about the same height.
    const double change = change_since(*old);
    const double refinement =
        std::max(refinement_at(now, *old->sizes, *now.sizes),
                 change <= tolerance ? refinement_at(*old, *old->sizes, *now.sizes) : 0);
    // Richardson's estimate: an error that falls by the gain g has changed the number by g - 1 times what is
    // left.
    if (refinement >= least_refinement)
      found.error =
          change / (std::clamp(std::pow(refinement, now.is_at_tips ? 1 : 2), 2., most_trusted_gain) - 1);
  }
  return found;
}

template struct PassSizes<2>;
template struct PassSizes<3>;
template Confirmation confirm(const Sighting<2> &, std::span<const Sighting<2>>, double);
template Confirmation confirm(const Sighting<3> &, std::span<const Sighting<3>>, double);
} // namespace dmlpg::internal
