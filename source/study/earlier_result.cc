#include "study/earlier_result.h"

#include "discretization/polynomial_field.h"
#include "physics/boundaries/entity_shape.h"
#include "postprocess/point_locator.h"
#include "space/nodal_space.h"

namespace dmlpg::internal
{
namespace
{
/** The earlier site near a site, or no_index. The middle of a cell is on the right side of a crack or
 * interface. */
template <int dim>
Index find_earlier_site(const SiteGraph<dim> &graph, const Index site, const SiteGraph<dim> &earlier,
                        const PointLocator<dim> &locator)
{
  const std::vector<CellPoint<dim>> found =
      locator.nearest_cells(vertex_mean(graph.mesh(), graph.cell_of(site)), 4 * graph.spacing(site));
  if (found.empty())
    return no_index;
  const auto distance = [&](const Index vertex)
  { return earlier.mesh().node(vertex).distance_square(graph.point(site)); };
  return earlier.site_in(found[0].cell,
                         std::ranges::min(earlier.mesh().cell_nodes(found[0].cell), {}, distance));
}

template <int dim>
std::vector<std::vector<double>> evaluate_at_nodes(const std::span<const Solution<dim>> frames,
                                                   const NodalSpace<dim> &space)
{
  const SiteGraph<dim> &graph = *space.sites(), &earlier = frames[0].field->site_polynomials()->sites();
  const NodeLayout<dim> &layout = *space.layout();
  const Partition &partition = space.partition();
  const PointLocator<dim> locator(earlier.mesh());
  std::vector<std::vector<double>> guesses(frames.size(), std::vector<double>(partition.n_owned_unknowns()));

  const auto evaluate_piece = [&](const IndexRange nodes)
  {
    Index site = no_index, source = no_index;
    for (Index node = nodes.begin; node < nodes.end; ++node)
    {
      // The nodes of a site mostly come in a row.
      if (const Index own = graph.site_in(layout.place(node).cell, layout.vertex_of(node)); own != site)
        source = find_earlier_site(graph, site = own, earlier, locator);
      for (std::size_t k = 0; k < frames.size() && source != no_index; ++k)
      {
        Tensor<1, dim> value = frames[k].field->site_polynomials()->evaluate(source, layout.node(node)).value;
        std::copy_n(&value[0], partition.n_components(), &guesses[k][partition.offset(node)]);
      }
    }
  };
  for_each_piece(partition.owned(), 1024, evaluate_piece);
  return guesses;
}
} // namespace

template <int dim>
FirstGuess<dim> guess_from(const std::vector<Solution<dim>> &frames)
{
  if (frames.empty() || frames[0].field->site_polynomials() == nullptr)
    return {};
  return [frames](const NodalSpace<dim> &space, const std::size_t n_cases)
  {
    AssertIndexRange(n_cases, frames.size() + 1);
    return evaluate_at_nodes(std::span(frames).first(n_cases), space);
  };
}

template FirstGuess<2> guess_from(const std::vector<Solution<2>> &);
template FirstGuess<3> guess_from(const std::vector<Solution<3>> &);
} // namespace dmlpg::internal
