#include "postprocess/adaptive/goals.h"

#include "mesh/mesh_topology.h"

#include <numeric>

namespace dmlpg::internal
{
namespace
{
/** Where the mesh misses a fillet, the peak may be so many times the estimate above what it shows. */
constexpr double hidden_factor = 4;

/** Peaks lie on curved faces, whose quadratic shape keeps any method from a higher order. */
constexpr double highest_peak_order = 2.5;

/** Of the tolerance. A place with a smaller error, as in a uniform stress, needs no finer cells. */
constexpr double least_rival_share = 0.05;

/** Shares of the peak. */
constexpr double least_rival_in_shadow = 0.9, top_share = 0.99;

/** The share of the error of a singular cell that is left in its funnel. */
constexpr double funnel_share = 0.01;

/** The error of a cell is in equilibrium, and orthogonal to the cell's own functions. So it fades as a dipole
 * does, but far more slowly along fibres. */
template <int dim>
double damping(const ErrorMap<dim> &map, const Index node, const double distance)
{
  return std::min(std::pow(map.anisotropy, 2) * std::pow(map.sizes[node] / distance, dim), 1.);
}

/** In a cell at a singular place the flux misses the loads on any mesh, and that tells of no hidden peak. */
template <int dim>
double smooth_error_at(const ErrorMap<dim> &map, const SingularPlaces<dim> &places, const Index node)
{
  for (const Index cell : map.mesh.node_cells(node))
    for (const Index other : map.mesh.cell_nodes(cell))
      if (places.exponent(other))
        return map.pointwise_factor * map.errors[node];
  return map.point_errors[node];
}
} // namespace

template <int dim>
void ask_finer_around(const ErrorMap<dim> &map, const Point<dim> &x, const double n_sizes,
                      const double factor, SizeFactors &factors)
{
  const double reach = n_sizes * map.sizes[nearest_node(map.mesh, x)];
  for (Index node = 0; node < map.mesh.n_nodes(); ++node)
    if (map.mesh.node(node).distance(x) < reach)
      factors.smooth[node] = std::min(factors.smooth[node], factor);
}

template <int dim>
OverallGoal<dim>::OverallGoal(const ErrorMap<dim> &map, const SingularPlaces<dim> &places,
                              const bool is_for_own_sake)
    : map(map),
      places(places),
      smooth_squares(map.mesh.n_nodes()),
      tip_squares(map.mesh.n_nodes()),
      is_for_own_sake(is_for_own_sake)
{
  const auto is_tip = [&](const Index node) { return places.exponent(node).value_or(0) > 0; };
  for (Index cell = 0; cell < map.mesh.n_cells(); ++cell)
  {
    const std::span<const Index> nodes = map.mesh.cell_nodes(cell);
    const double square = std::pow(map.cell_errors[cell], 2) * map.cell_volumes[cell] / map.squared_norm;
    const auto n_tips = std::ranges::count_if(nodes, is_tip);
    for (const Index node : nodes)
    {
      smooth_squares[node] += (n_tips > 0 ? funnel_share : 1) * square / nodes.size();
      if (is_tip(node))
        tip_squares[node] += (1 - funnel_share) * square / n_tips;
    }
  }
  for (Index node = 0; node < map.mesh.n_nodes(); ++node)
    if (const Point<dim> &x = map.mesh.node(node);
        places.radii_from_concentrated(x) < 1 ||
        (!is_for_own_sake && places.distance_from_concentrated(x) < 2 * map.sizes[node]))
    {
      smooth_squares[node] = tip_squares[node] = 0;
      is_partial = true;
    }
  relative_error = std::sqrt(std::reduce(smooth_squares.begin(), smooth_squares.end()) +
                             std::reduce(tip_squares.begin(), tip_squares.end()));
}

template <int dim>
void OverallGoal<dim>::ask(const double target, SizeFactors &factors) const
{
  struct Term
  {
    double *factor;
    double square, order;
    double power, offset, ceiling; // log t = min(power (log μ + offset), ceiling)

    double log_factor(const double log_mu) const { return std::min(power * (log_mu + offset), ceiling); }
  };
  std::vector<Term> terms;
  const auto add = [&](double &factor, const double square, const double order, const double cost,
                       const double cost_order, const double most)
  {
    if (square > 0)
      terms.push_back({&factor, square, order, 1 / (2 * order + cost_order),
                       std::log(cost / (order * square)), std::log(most)});
  };
  for (Index node = 0; node < map.mesh.n_nodes(); ++node)
  {
    add(factors.smooth[node], smooth_squares[node], map.order, dim * map.cells_at(node), dim,
        factors.smooth[node]);
    add(factors.tips[node], tip_squares[node], places.exponent(node).value_or(1),
        funnel_cells * map.cells_at(node), dim - 2, 1);
  }

  // The error grows with the multiplier μ.
  double low = -200, high = 50;
  while (high - low > 0.02)
  {
    const double middle = (low + high) / 2;
    double sum = 0;
    for (const Term &term : terms)
      sum += term.square * std::exp(2 * term.order * term.log_factor(middle));
    (sum > target * target ? high : low) = middle;
  }
  for (const Term &term : terms)
    *term.factor = std::exp(term.log_factor(low));

  // The cells at a point load must end well within its zone.
  for (const SingularPlace<dim> &place : places.all())
    if (is_for_own_sake && place.chain[0].exponent == 0)
      for (const Index node : place.nodes)
        factors.smooth[node] = std::min(factors.smooth[node], place.record.radius / (4 * map.sizes[node]));
}

template <int dim>
PeakGoal<dim>::PeakGoal(const ErrorMap<dim> &map, const SingularPlaces<dim> &places, const double peak,
                        const std::vector<double> &cell_intensities)
    : mesh(map.mesh),
      order(std::min(map.order, highest_peak_order)),
      errors(map.mesh.n_nodes()),
      margins(map.mesh.n_nodes()),
      spills(map.mesh.n_nodes())
{
  const double scale = std::max(peak, map.mean_flux); // The peak of a hydrostatic stress is round-off.
  double clear_peak = 0;
  for (Index node = 0; node < map.mesh.n_nodes(); ++node)
    if (!places.is_in_shadow(node))
      clear_peak = std::max(clear_peak, map.intensity_at(node, cell_intensities));

  // What a singular place raises is no rival until it shows as one.
  for (Index node = 0; node < map.mesh.n_nodes(); ++node)
    if (!places.is_in_zone(node) && (!places.is_in_shadow(node) || map.intensity_at(node, cell_intensities) >
                                                                       least_rival_in_shadow * clear_peak))
    {
      errors[node] = smooth_error_at(map, places, node) / scale;
      margins[node] = map.pointwise_factor * std::max(peak - map.intensity_at(node, cell_intensities), 0.) /
                      (hidden_factor * scale);
    }
  find_spills(map, peak, cell_intensities);
}

template <int dim>
void PeakGoal<dim>::find_spills(const ErrorMap<dim> &map, const double peak,
                                const std::vector<double> &cell_intensities)
{
  std::vector<PointTree::Coordinates> tops;
  std::vector<Index> others;
  for (Index node = 0; node < errors.size(); ++node)
    if (errors[node] > 0 && map.intensity_at(node, cell_intensities) > top_share * peak)
      tops.push_back(to_coordinates<dim>(mesh.node(node)));
    else if (errors[node] > 0)
      others.push_back(node);
  const PointTree tree(tops);
  for (const Index node : tops.empty() ? std::vector<Index>() : others)
  {
    // The highest nodes are those of the highest cells, so the peak itself is further away.
    const double distance =
        tree.nearest(to_coordinates<dim>(mesh.node(node)), 1)[0].distance + map.sizes[node];
    spills[node] = errors[node] * damping(map, node, distance);
  }
}

template <int dim>
LocalError PeakGoal<dim>::error() const
{
  LocalError worst;
  double squares = 0, cubes = 0;
  for (Index node = 0; node < errors.size(); ++node)
    if (const double error = errors[node] - margins[node]; error > 0)
    {
      squares += error * error;
      cubes += error * error * error;
      if (error > worst.error)
        worst = {error, node};
    }
  // Along a ridge of equal stresses the largest of many estimates is mostly chance. So they are averaged,
  // each weighted by its square, and one alone counts only if it stands far out.
  if (squares > 0)
    worst.error = std::max(cubes / squares, worst.error / 2.5);
  const auto spill = std::ranges::max_element(spills);
  return *spill > worst.error ? LocalError{*spill, Index(spill - spills.begin())} : worst;
}

template <int dim>
void PeakGoal<dim>::ask(const double target, SizeFactors &factors) const
{
  // A place gets nearer to the peak as it is refined, by about half of what it may hide.
  std::vector<double> wanted(errors.size(), INFINITY);
  for (Index node = 0; node < errors.size(); ++node)
    if (errors[node] > 0)
      wanted[node] = std::min(
          std::pow((target + std::max(margins[node] - errors[node] / 2, 0.)) / errors[node], 1 / order),
          std::pow(target / spills[node], 1 / (order + 1)));

  // A mesher passes over the wish of a single node, so its neighbours go half of the way with it. Those at a
  // singular place go all the way, since its error comes from them, and they do not grow again.
  for (Index node = 0; node < errors.size(); ++node)
  {
    double least = wanted[node];
    for (const Index cell : mesh.node_cells(node))
      for (const Index other : mesh.cell_nodes(cell))
        least = std::min(least, wanted[other]);
    const double own = std::min(factors.smooth[node], wanted[node]);
    factors.smooth[node] = std::min(own, errors[node] > 0 ? std::sqrt(own * least) : std::min(least, 1.));
  }
}

template <int dim>
void PeakGoal<dim>::ask_finer(const double factor, const double tolerance, SizeFactors &factors) const
{
  for (Index node = 0; node < errors.size(); ++node)
    if (std::max(errors[node] - margins[node], spills[node] / 4) > least_rival_share * tolerance)
      factors.smooth[node] = std::min(factors.smooth[node], factor);
}

template <int dim>
PointGoal<dim>::PointGoal(const ErrorMap<dim> &map, const ProbeRecord &probe, const double largest_value)
    : order(map.order), errors(map.mesh.n_nodes()), dampings(map.mesh.n_nodes())
{
  const Reading &reading = probe.computed;
  const bool is_scalar = map.run.problem().n_components() == 1;
  components = {is_scalar ? reading.value[0] : reading.hoop_stress.value_or(0)};
  for (unsigned int c = 0; c < dim && !is_scalar; ++c)
    std::ranges::copy(reading.flux[c], std::back_inserter(components));
  const double probed =
      std::sqrt(std::inner_product(components.begin(), components.end(), components.begin(), 0.));

  // No mesh gives a relative error for a number that vanishes.
  const double usual = is_scalar ? std::abs(largest_value) : map.mean_flux;
  reference = std::max({probed, 0.1 * usual, std::numeric_limits<double>::min()});
  overall_share = std::max(usual / reference, 1.);

  const Point<dim> x = to_point<dim>(reading.position);
  for (Index node = 0; node < map.mesh.n_nodes(); ++node)
  {
    const Point<dim> &place = map.mesh.node(node);
    errors[node] = map.point_errors[node] / reference;
    if (is_scalar) // From the flux to its gradient, and over a cell to the value.
      errors[node] *=
          map.sizes[node] * std::sqrt(dim) / map.run.stiffness(map.mesh.node_cells(node)[0], place);
    dampings[node] = damping(map, node, std::max(x.distance(place), map.sizes[node]));
  }
  order += is_scalar ? 1 : 0;
}

template <int dim>
LocalError PointGoal<dim>::error() const
{
  LocalError worst;
  for (Index node = 0; node < errors.size(); ++node)
    if (errors[node] * dampings[node] > worst.error)
      worst = {errors[node] * dampings[node], node};
  return worst;
}

template <int dim>
void PointGoal<dim>::ask(const double target, SizeFactors &factors) const
{
  // Smaller cells are also further from the point, as counted in cells. That does not help those at it.
  for (Index node = 0; node < errors.size(); ++node)
    if (errors[node] > 0)
      factors.smooth[node] =
          std::min(factors.smooth[node], std::pow(target / (errors[node] * dampings[node]),
                                                  1 / (order + (dampings[node] < 1 ? 1 : 0))));
}

template void ask_finer_around(const ErrorMap<2> &, const Point<2> &, double, double, SizeFactors &);
template void ask_finer_around(const ErrorMap<3> &, const Point<3> &, double, double, SizeFactors &);
template class OverallGoal<2>;
template class OverallGoal<3>;
template class PeakGoal<2>;
template class PeakGoal<3>;
template class PointGoal<2>;
template class PointGoal<3>;
} // namespace dmlpg::internal
