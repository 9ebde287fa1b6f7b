#pragma once

#include "postprocess/adaptive/suspects.h"
#include "postprocess/adaptive/zones.h"
#include "postprocess/peaks.h"

namespace dmlpg::internal
{
/** The points and edges at which the flux of a run has no value, and the zones about them that peaks leave
 * out. */
template <int dim>
class SingularPlaces
{
public:
  /**
   * Without a `radius`, each zone follows the local size of the part. Where the flux only jumps, the zone
   * shrinks until what it leaves out cannot be above the peak by more than `peak_tolerance`.
   */
  SingularPlaces(const ErrorMap<dim> &map, std::optional<double> radius, double peak_tolerance,
                 const std::vector<UnsettledPoint<dim>> &unsettled);

  /** The one with the largest flux comes first. */
  const std::vector<SingularPlace<dim>> &all() const { return places; }
  double largest_radius() const;

  /** Distances in the radius of the nearest place: of any kind, unbounded, and with an infinite energy. */
  double radii_from_any(const Point<dim> &x) const
  {
    return std::min(radii_from_unbounded(x), radii(bounded(x)));
  }
  double radii_from_unbounded(const Point<dim> &x) const { return radii(unbounded(x)); }
  double radii_from_concentrated(const Point<dim> &x) const { return radii(concentrated(x)); }

  double distance_from_unbounded(const Point<dim> &x) const { return unbounded(x).distance; }
  double distance_from_concentrated(const Point<dim> &x) const { return concentrated(x).distance; }

  /** Whether the flux there only rises towards an unbounded place. */
  bool is_on_slope(const Point<dim> &x) const;

  bool is_in_zone(const Index node) const { return node_radii[node] < 1 && !is_on_summit(mesh.node(node)); }

  /** Whether the estimate at a node is that of the nearest place, with no room for another feature between
   * them. */
  bool is_in_shadow(const Index node) const { return shadows[node]; }

  /** Leaves out the zones. Empty if there is none. It refers to this object. */
  Exclusion<dim> exclusion() const;

  /** As in Suspect. Nothing for a regular node. */
  std::optional<double> exponent(const Index node) const { return exponents[node]; }

private:
  double radii(const typename Zones<dim>::Nearest &nearest) const
  {
    return std::isfinite(nearest.distance) ? nearest.distance / places[nearest.place].record.radius
                                           : INFINITY;
  }

  void add_zone(std::size_t p);
  void measure_nodes(const ErrorMap<dim> &map);
  double highest_outside(const ErrorMap<dim> &map) const;
  void narrow_bounded_zones(const ErrorMap<dim> &map, double peak_tolerance);
  void find_summits(const ErrorMap<dim> &map);
  bool is_on_summit(const Point<dim> &x) const;

  const Mesh<dim> &mesh;
  std::vector<SingularPlace<dim>> places;
  Zones<dim> unbounded, bounded, concentrated;
  std::vector<double> node_radii;     // From any place.
  std::vector<double> node_distances; // The same.
  std::vector<bool> shadows;
  std::vector<std::optional<double>> exponents;

  /** Balls about peaks of their own within the zones. They are not left out. */
  std::vector<std::pair<Point<dim>, double>> summits;
};
} // namespace dmlpg::internal
