#include "postprocess/adaptive/crack_goal.h"

#include "postprocess/adaptive/local_size.h"

namespace dmlpg::internal
{
template <int dim>
CrackGoal<dim>::CrackGoal(const ErrorMap<dim> &map, const SingularPlaces<dim> &places,
                          const CrackRecord &crack)
    : map(map)
{
  struct Front
  {
    double n_points = 0, intensity = 0, squared_bar = 0;
  };
  std::map<unsigned int, Front> fronts;
  for (const CrackPoint &point : crack.points)
  {
    front_nodes.push_back(nearest_node(map.mesh, positions.emplace_back(to_point<dim>(point.position))));
    Front &front = fronts[point.front];
    ++front.n_points;
    front.intensity += to_point<3>(point.intensities).norm();
    front.squared_bar += std::pow(std::ranges::max(point.intensity_errors), 2);
  }

  for (const SingularPlace<dim> &place : places.all())
    if (std::ranges::find_first_of(front_nodes, place.nodes) != front_nodes.end())
    {
      front_nodes.insert(front_nodes.end(), place.nodes.begin(), place.nodes.end());
      reach = std::max(reach, place.local_size);
    }
  if (reach == 0)
    reach = LocalSize<dim>(map.run.problem())(positions.at(0));

  extremes = {INFINITY, 0};
  for (const auto &[number, front] : fronts)
    extremes = {std::min(extremes[0], front.intensity / front.n_points),
                std::max(extremes[1], front.intensity / front.n_points)};
  // No mesh gives a relative error for a K that vanishes.
  reference = std::max(extremes[1], 0.1 * map.mean_flux * std::sqrt(reach));
  for (const auto &[number, front] : fronts)
    relative_error =
        std::max(relative_error,
                 std::sqrt(front.squared_bar / front.n_points) /
                     (extremes[1] < reference ? reference
                                              : std::max(front.intensity / front.n_points, 0.1 * reference)));
}

template <int dim>
void CrackGoal<dim>::ask(const double factor, SizeFactors &factors) const
{
  for (const Index node : front_nodes)
    factors.tips[node] = std::min(factors.tips[node], factor);
  // There the error of K goes with the square of the flux's, and so with the fourth power of the size.
  const double around = std::pow(factor, 0.25);
  for (Index node = 0; node < map.mesh.n_nodes(); ++node)
    if (std::ranges::any_of(positions,
                            [&](const Point<dim> &x) { return x.distance(map.mesh.node(node)) < 2 * reach; }))
      factors.smooth[node] = std::min(factors.smooth[node], around);
}

template class CrackGoal<2>;
template class CrackGoal<3>;
} // namespace dmlpg::internal
