#include "space/node_stencils.h"

#include "gmls/monomials.h"
#include "mesh/stencil_search.h"

#include <deal.II/base/symmetric_tensor.h>

namespace dmlpg::internal
{
namespace
{
struct Reach
{
  double nodes_per_monomial;
  double width; // Of the weight, in node spacings.
};

/** For the inside; for the boundary, which leaves nodes on one side only; and two for where these are
 * unstable. Narrower weights gain a tenth in accuracy on even meshes, and soften slivers and steep grading.
 */
constexpr std::array<Reach, 4> reaches = {{{2.5, 2}, {4, 2}, {5, 2}, {8, 3}}};

/** The polynomial is used on its site's cells, so their nodes count as at most this many spacings away. */
constexpr double own_cells_distance = 1.5;

/** Distances this close are a tie, which is taken whole so that no result depends on the order of the nodes.
 */
constexpr double tie = 1e-6;

/** With no inner vertex so near, the wall has three layers of nodes, and a whole fit only bridges corners. */
constexpr std::uint8_t thin_wall_height = 3;

template <int dim>
std::vector<std::uint8_t> find_heights(const SiteGraph<dim> &graph)
{
  std::vector<std::uint8_t> heights(graph.size());
  for (Index site = 0; site < graph.size(); ++site)
    heights[site] = graph.is_surrounded(site) ? 0 : thin_wall_height;
  for (std::uint8_t height = 1; height < thin_wall_height; ++height)
    for (Index site = 0; site < graph.size(); ++site)
      if (heights[site] > height && std::ranges::any_of(graph.neighbors(site), [&](const Index other)
                                                        { return heights[other] < height; }))
        heights[site] = height;
  return heights;
}

/** Among cells that are long in one of three directions, a damped fit gains little and stalls the solver. */
template <int dim>
bool has_needles(const SiteGraph<dim> &graph, const Index site)
{
  constexpr double least_slenderness = 2.5;
  const Tensor<2, dim> scale = natural_frame(graph, site).scale;
  const std::array<double, dim> squares =
      eigenvalues(symmetrize(transpose(scale) * scale)); // The largest first.
  return dim == 3 && squares[1] > least_slenderness * least_slenderness * squares.back();
}
} // namespace

template <int dim>
class NodeStencils<dim>::Rule
{
public:
  Rule(const NodeStencils &stencils, FitSettings settings)
      : cloud(&stencils.cloud),
        inverse_spacings(stencils.inverse_spacings),
        heights(stencils.heights),
        settings(std::move(settings)),
        search(*cloud)
  {
  }

  bool operator()(const Index site, const unsigned int attempt, Stencil<dim> &stencil)
  {
    const bool is_damped = attempt == damped_attempt;
    if (is_damped ? has_needles(cloud->graph, site)
                  : settings.damps_thin_walls && heights[site] >= thin_wall_height)
      return false;
    stencil.frame =
        Frame<dim>::isotropic(cloud->graph.point(site), cloud->graph.spacing(site) / cloud->layout.degree());
    const unsigned int rung = is_damped ? 0 : attempt;
    unsigned int step = rung + (settings.is_cautious ? 2 : heights[site] == 0 ? 0 : 1);
    if (dim == 3 && step >= 1 && !is_damped && !settings.is_cautious)
      ++step; // There the second fails three times in four.
    if (settings.weights ? rung >= SupportWeights::n_attempts : step >= reaches.size())
      return false;

    search.start(site);
    if (settings.weights)
      take_ball(settings.weights->radius(cloud->graph, site, settings.degree, rung) / cloud->layout.degree(),
                *settings.weights->function, stencil);
    else
      take_nearest(reaches[step], stencil);
    return true;
  }

private:
  void take_nearest(const Reach &reach, Stencil<dim> &stencil)
  {
    const auto count = std::size_t(reach.nodes_per_monomial * n_monomials(dim, settings.degree));
    const std::vector<Index> &found = search.nodes();
    const std::size_t n_own = found.size();
    constexpr double surplus = 1.5; // The layers are not round.
    while (found.size() < surplus * count && search.widen())
      ;

    // A distance counts in the geometric mean of the two spacings, lest the fine side of a grading take all.
    const double inverse_spacing = stencil.frame.scale[0][0];
    squares.resize(found.size());
    for (std::size_t k = 0; k < found.size(); ++k)
      squares[k] = cloud->layout.node(found[k]).distance_square(stencil.frame.origin) * inverse_spacing *
                   inverse_spacings[found[k]];
    for (std::size_t k = 0; k < n_own; ++k)
      squares[k] = std::min(squares[k], own_cells_distance * own_cells_distance);

    ranked = squares;
    const auto last = ranked.begin() + std::min(count, ranked.size()) - 1;
    std::nth_element(ranked.begin(), last, ranked.end());
    for (std::size_t k = 0; k < found.size(); ++k)
      if (squares[k] <= *last * (1 + tie) && !(settings.left_out && (*settings.left_out)[found[k]]))
        stencil.add(found[k], cloud->layout.node(found[k]), weight(squares[k], reach.width));
  }

  /** (1 + r² / w²)^-(m + 2) falls as fast as the squared remainder of a Taylor polynomial grows. */
  double weight(const double squared_distance, const double width) const
  {
    const double base = width * width / (width * width + squared_distance);
    double power = base * base;
    for (unsigned int k = 0; k < settings.degree; ++k)
      power *= base;
    return power;
  }

  /** Ends with the first layer that has no node within the radius. */
  void take_ball(const double radius, const WeightFunction &function, Stencil<dim> &stencil)
  {
    std::size_t n_seen = 0;
    while (true)
    {
      const std::size_t n_before = stencil.points.size();
      for (const Index node : std::span(search.nodes()).subspan(n_seen))
        if (const double r = cloud->layout.node(node).distance(stencil.frame.origin) / radius; r < 1)
          stencil.add(node, cloud->layout.node(node), function.at(r).value);
      n_seen = search.nodes().size();
      if (stencil.points.size() == n_before || !search.widen())
        return;
    }
  }

  const NodeCloud<dim> *cloud;
  std::span<const double> inverse_spacings;
  std::span<const std::uint8_t> heights;
  FitSettings settings;
  NodeSearch<dim> search;
  std::vector<double> squares, ranked;
};

/** A node's spacing follows the geometric mean of the edge lengths at the vertices that it lies between. */
template <int dim>
NodeStencils<dim>::NodeStencils(const NodeCloud<dim> &cloud)
    : cloud(cloud), inverse_spacings(cloud.layout.size()), heights(find_heights(cloud.graph))
{
  const SiteGraph<dim> &graph = cloud.graph;
  const NodeLayout<dim> &layout = cloud.layout;
  const Mesh<dim> &mesh = graph.mesh();
  std::vector<double> logarithms(mesh.n_nodes());
  for (Index site = 0; site < graph.size(); ++site)
    logarithms[graph.node(site)] +=
        std::log(graph.spacing(site) / layout.degree()) / graph.sites_of(graph.node(site)).size();

  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (unsigned int i = 0; i < layout.shapes().size(); ++i)
      if (double &inverse = inverse_spacings[layout.cell_nodes(cell)[i]]; inverse == 0)
      {
        const VertexMask carrier = layout.shapes().carrier(i);
        double sum = 0;
        for (unsigned int bits = carrier; bits != 0; bits &= bits - 1)
          sum += logarithms[mesh.cell_nodes(cell)[std::countr_zero(bits)]];
        inverse = std::exp(-sum / std::popcount(carrier));
      }
}

template <int dim>
StencilRule<dim> NodeStencils<dim>::rule(const FitSettings &settings) const
{
  return Rule(*this, settings);
}

double FitSettings::largest_amplification(const unsigned int fit_degree) const
{
  // Sound fits amplify about three times more with each degree. Cubic ones may be as wild as quartic ones
  // if they are asked for, since a corner needs that. As a fallback they are mostly in walls too thin for
  // them.
  const double usual = 30 * std::pow(3, fit_degree - 4.);
  if (fit_degree < degree)
    return usual;
  return std::max(30., usual) / (is_cautious ? 2.5 : 1);
}

template class NodeStencils<2>;
template class NodeStencils<3>;
} // namespace dmlpg::internal
