#include "postprocess/adaptive/singular_places.h"

#include "physics/boundaries/entity_shape.h"

#include <set>

namespace dmlpg::internal
{
namespace
{
/** A zone's radius: this share of the local size, and at most that of the body's diameter. */
constexpr double zone_share = 0.1, largest_zone_share = 0.02;

/** So many radii from a place, the flux counts as on its slope. */
constexpr double slope_radii = 2;

/** The error of a place spreads over so many cells. Within this share of its local size there is nothing
 * else. */
constexpr double shadow_cells = 2.5, shadow_share = 0.5;

/** Nearer to a place than so many of its cells, the wiggles of the solution would pass for summits. */
constexpr double least_summit_cells = 4;

/** Of the peak outside the zones. A lower summit cannot become the peak. Beside a jump, the flux is level
 * along rays, and a summit must stand out of that. */
constexpr double least_summit = 0.7, least_summit_at_jump = 1.15;

template <int dim>
double least_at_nodes(const Mesh<dim> &mesh, const Index cell, const std::vector<double> &values)
{
  return values[std::ranges::min(mesh.cell_nodes(cell), {}, [&](const Index node) { return values[node]; })];
}

/** Whether no cell within the radius of this one is higher. */
template <int dim>
bool is_highest_within(const ErrorMap<dim> &map, const Index top, const double radius)
{
  const Point<dim> centre = vertex_mean(map.mesh, top);
  std::vector<Index> waiting(map.mesh.cell_nodes(top).begin(), map.mesh.cell_nodes(top).end());
  std::set<Index> reached(waiting.begin(), waiting.end());
  for (std::size_t next = 0; next < waiting.size(); ++next)
    for (const Index cell : map.mesh.node_cells(waiting[next]))
    {
      if (map.cell_intensities[cell] > map.cell_intensities[top])
        return false;
      for (const Index node : map.mesh.cell_nodes(cell))
        if (map.mesh.node(node).distance(centre) < radius && reached.insert(node).second)
          waiting.push_back(node);
    }
  return true;
}
} // namespace

template <int dim>
SingularPlaces<dim>::SingularPlaces(const ErrorMap<dim> &map, const std::optional<double> radius,
                                    const double peak_tolerance,
                                    const std::vector<UnsettledPoint<dim>> &unsettled)
    : mesh(map.mesh), places(confirm_suspects(map, unsettled)), exponents(mesh.n_nodes())
{
  for (std::size_t p = 0; p < places.size(); ++p)
  {
    places[p].record.radius =
        radius.value_or(std::min(zone_share * places[p].local_size, largest_zone_share * mesh.diameter()));
    add_zone(p);
  }
  measure_nodes(map);
  if (std::ranges::any_of(places, [](const SingularPlace<dim> &place) { return place.record.is_bounded; }))
  {
    narrow_bounded_zones(map, peak_tolerance);
    measure_nodes(map);
  }
  find_summits(map);
}

template <int dim>
void SingularPlaces<dim>::add_zone(const std::size_t p)
{
  for (const Suspect &suspect : places[p].chain)
  {
    const auto add_to = [&](Zones<dim> &zones)
    {
      if (suspect.position)
        zones.add(to_point<dim>(*suspect.position), p);
      else
        zones.add(mesh, suspect.entity, places[p].record.radius / 2, p);
    };
    add_to(suspect.is_bounded() ? bounded : unbounded);
    if (suspect.exponent == 0)
      add_to(concentrated);
    if (!suspect.position)
      for (const EntityShape<dim> shape(mesh, suspect.entity); const Index node : shape.nodes())
        exponents[node] = std::min(exponents[node].value_or(1), suspect.exponent);
  }
}

template <int dim>
void SingularPlaces<dim>::measure_nodes(const ErrorMap<dim> &map)
{
  node_radii.clear();
  node_distances.clear();
  shadows.clear();
  for (const Point<dim> &x : mesh.nodes())
  {
    const typename Zones<dim>::Nearest first = unbounded(x), second = bounded(x);
    node_radii.push_back(std::min(radii(first), radii(second)));
    const auto [distance, place] = first.distance < second.distance ? first : second;
    node_distances.push_back(distance);
    shadows.push_back(distance < shadow_cells * map.sizes[shadows.size()] &&
                      distance < shadow_share * places[place].local_size);
  }
}

template <int dim>
double SingularPlaces<dim>::highest_outside(const ErrorMap<dim> &map) const
{
  double highest = 0;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    if (least_at_nodes(mesh, cell, node_radii) >= 1)
      highest = std::max(highest, map.cell_intensities[cell]);
  return highest;
}

/** Over the local size a bounded flux changes by about itself, so a zone may be as wide as its gap to the
 * peak. */
template <int dim>
void SingularPlaces<dim>::narrow_bounded_zones(const ErrorMap<dim> &map, const double peak_tolerance)
{
  std::vector<double> rims(places.size()); // The highest flux at the rim of each zone.
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    if (const std::span<const Index> nodes = mesh.cell_nodes(cell);
        std::ranges::any_of(nodes, [&](const Index node) { return node_radii[node] >= 1; }))
      for (const Index node : nodes)
        if (node_radii[node] < 1)
          if (const auto nearest = bounded(mesh.node(node)); radii(nearest) < 1)
            rims[nearest.place] = std::max(rims[nearest.place], map.cell_intensities[cell]);

  const double peak = highest_outside(map);
  for (std::size_t p = 0; p < places.size(); ++p)
    if (SingularRecord &record = places[p].record; record.is_bounded && rims[p] > 0)
      record.radius =
          std::min(record.radius, std::max(1 - rims[p] / peak, peak_tolerance) * places[p].local_size);
}

/** A singular flux is higher at half the distance, so what is highest that far around does not belong to it.
 */
template <int dim>
void SingularPlaces<dim>::find_summits(const ErrorMap<dim> &map)
{
  if (places.empty())
    return;
  const double peak = highest_outside(map);
  std::vector<Index> cells;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    if (map.cell_intensities[cell] > least_summit * peak &&
        least_at_nodes(mesh, cell, node_radii) < slope_radii &&
        least_at_nodes(mesh, cell, node_distances) >
            least_summit_cells * least_at_nodes(mesh, cell, map.sizes))
      cells.push_back(cell);
  for (const Index cell : cells)
  {
    const Point<dim> centre = vertex_mean(mesh, cell);
    const double radius = least_at_nodes(mesh, cell, node_distances) / 2;
    const bool is_high = radii_from_unbounded(centre) < radii(bounded(centre)) ||
                         map.cell_intensities[cell] > least_summit_at_jump * peak;
    if (is_high && !is_on_summit(centre) && is_highest_within(map, cell, radius))
      summits.emplace_back(centre, radius);
  }
}

template <int dim>
bool SingularPlaces<dim>::is_on_summit(const Point<dim> &x) const
{
  return std::ranges::any_of(summits, [&](const auto &ball) { return x.distance(ball.first) < ball.second; });
}

template <int dim>
bool SingularPlaces<dim>::is_on_slope(const Point<dim> &x) const
{
  return radii_from_unbounded(x) < slope_radii && !is_on_summit(x);
}

template <int dim>
double SingularPlaces<dim>::largest_radius() const
{
  double largest = 0;
  for (const SingularPlace<dim> &place : places)
    largest = std::max(largest, place.record.radius);
  return largest;
}

template <int dim>
Exclusion<dim> SingularPlaces<dim>::exclusion() const
{
  if (places.empty())
    return {};
  return [this, largest = largest_radius()](const Index cell, const Point<dim> &x)
  {
    // The triangle inequality settles most points.
    const Index node = mesh.cell_nodes(cell)[0];
    return node_distances[node] - x.distance(mesh.node(node)) < largest && radii_from_any(x) < 1 &&
           !is_on_summit(x);
  };
}

template class SingularPlaces<2>;
template class SingularPlaces<3>;
} // namespace dmlpg::internal
