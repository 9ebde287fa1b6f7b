#include "discretization/local/support_margins.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace dmlpg::internal
{
namespace
{
/** The margin sets in between these. Gmsh's meshes mostly have under 0.1, Halton's points over 0.2, and
 * random ones over 0.3. */
constexpr double even_disorder = 0.15, scattered_disorder = 0.25;

/** The support of a quadratic fit, in spacings. Under 4, some random clouds have ten times the usual error.
 */
constexpr double even_support = 3.2, scattered_support = 4;

/** So many means over the neighbours reach about as far as a support does. The disorder is the noisier. */
constexpr unsigned int spacing_passes = 4, disorder_passes = 6;

/** Of the mean spacing over the site's own. Beside a jump in size, a support would else take a whole crowd.
 */
constexpr double least_spacing_ratio = 0.5, largest_spacing_ratio = 3;

/** Each pass replaces a value by the mean over the site and its neighbours. */
template <int dim>
std::vector<double> neighborhood_means(const SiteGraph<dim> &graph, std::vector<double> values,
                                       const unsigned int n_passes)
{
  std::vector<double> means(values.size());
  for (unsigned int pass = 0; pass < n_passes; ++pass)
  {
    for (Index site = 0; site < graph.size(); ++site)
    {
      double sum = 0;
      for (const Index other : graph.neighbors(site))
        sum += values[other];
      means[site] = sum / double(graph.neighbors(site).size());
    }
    values.swap(means);
  }
  return values;
}

template <int dim>
double distance_to_nearest(const SiteGraph<dim> &graph, const Index site)
{
  double least_square = std::numeric_limits<double>::max();
  for (const Index other : graph.neighbors(site))
    if (other != site)
      least_square = std::min(least_square, graph.point(site).distance_square(graph.point(other)));
  return std::sqrt(least_square);
}

/** The local standard deviation of the logarithm of the distance to the nearest node. */
template <int dim>
std::vector<double> node_disorder(const SiteGraph<dim> &graph)
{
  std::vector<double> logarithms(graph.size());
  for (Index site = 0; site < graph.size(); ++site)
    logarithms[site] = std::log(distance_to_nearest(graph, site));

  const std::vector<double> trend = neighborhood_means(graph, logarithms, 1);
  std::vector<double> squares(graph.size());
  for (Index site = 0; site < graph.size(); ++site)
    squares[site] = std::pow(logarithms[site] - trend[site], 2);

  std::vector<double> deviations = neighborhood_means(graph, std::move(squares), disorder_passes);
  for (double &deviation : deviations)
    deviation = std::sqrt(deviation);
  return deviations;
}
} // namespace

template <int dim>
std::vector<double> support_margins(const SiteGraph<dim> &graph)
{
  std::vector<double> spacings(graph.size());
  for (Index site = 0; site < graph.size(); ++site)
    spacings[site] = graph.spacing(site);
  const std::vector<double> mean_spacings = neighborhood_means(graph, spacings, spacing_passes);
  const std::vector<double> disorder = node_disorder(graph);

  std::vector<double> margins(graph.size());
  for (Index site = 0; site < graph.size(); ++site)
  {
    const double share =
        std::clamp((disorder[site] - even_disorder) / (scattered_disorder - even_disorder), 0., 1.);
    const double ratio =
        std::clamp(mean_spacings[site] / spacings[site], least_spacing_ratio, largest_spacing_ratio);
    margins[site] = share * (scattered_support * ratio - even_support);
  }
  return margins;
}

template std::vector<double> support_margins(const SiteGraph<2> &);
template std::vector<double> support_margins(const SiteGraph<3> &);
} // namespace dmlpg::internal
