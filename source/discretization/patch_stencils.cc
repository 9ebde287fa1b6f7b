#include "discretization/patch_stencils.h"

#include "geometry/stencil_search.h"

namespace dmlpg::internal
{
namespace
{
struct StencilSize
{
  unsigned int neighbors;
  double width; // Of the weight exp(-(r / width)²), in mean edge lengths.
};

/** From degree 2 on. */
constexpr std::array<StencilSize, 5> sizes_2d = {{{14, 0.9}, {24, 1.0}, {40, 1.3}, {56, 1.55}, {72, 1.8}}};
constexpr std::array<StencilSize, 3> sizes_3d = {{{36, 0.9}, {70, 1.0}, {110, 1.3}}};

/** The polynomial all but passes through its own node's value. */
constexpr double center_weight = 1e6;
} // namespace

template <int dim>
StencilRule<dim> patch_stencils(const SiteGraph<dim> &graph, const unsigned int degree)
{
  StencilSize size = dim == 2 ? sizes_2d.at(degree - 2) : sizes_3d.at(degree - 2);
  if (std::getenv("NB"))
    size.neighbors = std::atoi(std::getenv("NB"));
  if (std::getenv("WD"))
    size.width = std::atof(std::getenv("WD"));
  return [&graph, size, search = StencilSearch<dim>(graph)](const Index site, const unsigned int attempt,
                                                            Stencil<dim> &stencil) mutable
  {
    // A corner or an edge may need the second, wider stencil.
    if (attempt > 1)
      return false;
    const double width = size.width * (attempt == 0 ? 1 : 1.4);
    stencil.frame = natural_frame(graph, site);
    for (const auto &neighbor : search.nearest(site, stencil.frame, size.neighbors * (2 + attempt) / 2))
      stencil.add(graph.node(neighbor.site), graph.point(neighbor.site),
                  std::exp(-neighbor.squared_distance / (width * width)));
    stencil.weights[0] = center_weight;
    return true;
  };
}

template StencilRule<2> patch_stencils(const SiteGraph<2> &, unsigned int);
template StencilRule<3> patch_stencils(const SiteGraph<3> &, unsigned int);
} // namespace dmlpg::internal
