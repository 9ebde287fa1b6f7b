#include "postprocess/adaptive/resolution_goal.h"

#include "mesh/mesh_topology.h"
#include "mesh/piece_points.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/data/rough_data.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Cell sizes in radii of curvature: 12 cells around a circle are asked for, and 7 are enough. */
constexpr double wanted_per_radius = 0.52, most_per_radius = 0.9;

/** Towards the tip of a cone the radius shrinks with the cells. So cells that have been divided by the first
 * number may be the second number of radii wide. */
constexpr double deep_refinement = 16, most_per_radius_at_depth = 6;

/** A pass divides the cells at unresolved data by so much. */
constexpr double data_factor = 0.25;

/** In 2D small cells at a point cost next to nothing. These are shares of the local size, and degrees. */
template <int dim>
constexpr double most_size_at_suspect = dim == 2 ? 1. / 16 : 2;
template <int dim>
constexpr double most_bend_at_suspect = dim == 2 ? 1 : 5;

/** In 3D each edge between two such nodes gets cells this much smaller all along. */
template <int dim>
constexpr double least_tip_factor = dim == 2 ? 0 : 0.03;

/** Lowers the radii at the nodes of a face to those of its edges. With `both_ways`, it also counts where the
 * face bulges. */
template <int dim>
void add_radii(const Mesh<dim> &mesh, const CellPoints<dim> &points, const Entity &face, const bool both_ways,
               const std::vector<double> &sizes, std::vector<double> &radii)
{
  const LagrangeShapes<dim> &shapes = LagrangeShapes<dim>::get(mesh.is_simplex(), 2);
  for (unsigned int i = 0; i < shapes.size(); ++i)
    if (const VertexMask edge = shapes.carrier(i); std::popcount(edge) == 2 && (edge & ~face.vertices) == 0)
    {
      const std::array<unsigned int, 2> ends{unsigned(std::countr_zero(edge)),
                                             unsigned(std::bit_width(edge)) - 1};
      const Tensor<1, dim> chord = points.point(ends[1]) - points.point(ends[0]);
      // An arc over the chord c stands c² / 8r away from it.
      const double height =
          (points.point(i) - points.point(ends[0]) - chord / 2) * face_normal(points, face, i);
      const double radius = (chord.norm_square() + 4 * height * height) / (8 * std::abs(height));
      for (const unsigned int end : ends)
        // A small rounding of an outer edge raises no stress, and takes next to nothing from the body.
        if (const Index node = mesh.cell_nodes(face.cell)[end];
            both_ways || height < 0 || radius > sizes[node] / 2)
          radii[node] = std::min(radii[node], radius);
    }
}

template <int dim>
bool is_on_interface(const Problem<dim> &problem, const Entity &face)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const EntityShape<dim> shape(mesh, face);
  const auto is_across = [&](const Index cell)
  {
    return problem.material_law(cell) != problem.material_law(face.cell) &&
           std::ranges::all_of(shape.nodes(), [&](const Index node)
                               { return std::ranges::count(mesh.cell_nodes(cell), node) > 0; });
  };
  return problem.materials.size() > 1 && std::ranges::any_of(mesh.node_cells(shape.nodes()[0]), is_across);
}

template <int dim>
std::vector<double> radii_of_curvature(const ErrorMap<dim> &map)
{
  const Mesh<dim> &mesh = map.mesh;
  std::vector<double> radii(mesh.n_nodes(), INFINITY);
  CellPoints<dim> points(mesh, LagrangeShapes<dim>::get(mesh.is_simplex(), 2).support_points());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (const VertexMask vertices : reference_entities<dim>(mesh.is_simplex(), dim - 1))
      if (const Entity face{cell, vertices}; mesh.is_curved(cell))
        if (const bool is_outer = mesh.is_boundary_face(face);
            is_outer || is_on_interface(map.run.problem(), face))
        {
          if (points.cell() != cell)
            points.reinit(cell);
          add_radii(mesh, points, face, !is_outer, map.sizes, radii);
        }
  return radii;
}
} // namespace

template <int dim>
ResolutionGoal<dim>::ResolutionGoal(const ErrorMap<dim> &map, const SizeField &first_sizes)
    : map(map),
      first_sizes(first_sizes),
      wanted{std::vector<double>(map.sizes.size(), INFINITY), std::vector<double>(map.sizes.size(), INFINITY)}
{
}

template <int dim>
double ResolutionGoal<dim>::first_size(const Index node) const
{
  return first_sizes(to_coordinates<dim>(map.mesh.node(node)));
}

template <int dim>
void ResolutionGoal<dim>::judge_shape()
{
  const std::vector<double> radii = radii_of_curvature(map);
  std::pair<double, Index> worst{1, no_index};
  for (Index node = 0; node < radii.size(); ++node)
  {
    const double coarseness = map.sizes[node] / radii[node];
    const bool is_deep =
        coarseness > wanted_per_radius && map.sizes[node] < first_size(node) / deep_refinement;
    const double excess = coarseness / (is_deep ? most_per_radius_at_depth : most_per_radius);
    worst = std::max(worst, {excess, node});
    if (coarseness > 0)
      wanted.smooth[node] =
          std::min(wanted.smooth[node], excess > 1 ? wanted_per_radius / coarseness
                                                   : std::max(wanted_per_radius / coarseness, 1.));
    if (excess > 2)
      wanted.tips[node] =
          std::min(wanted.tips[node], std::max(wanted_per_radius / coarseness, least_tip_factor<dim>));
  }
  if (worst.second != no_index)
    reasons.push_back(fmt::format("the cells at {} are too large for the radius of {:.3g} there",
                                  describe<dim>(map.mesh.node(worst.second)), radii[worst.second]));
}

template <int dim>
bool ResolutionGoal<dim>::judge_data(const double tolerance)
{
  const std::size_t n_before = reasons.size();
  for (const UnresolvedData &data : map.run.problem().unresolved)
  {
    if (data.share <= std::min(tolerance, most_miss_of_law))
      continue;
    const std::string reason =
        fmt::format("the cells at {} are too large for {}",
                    describe<dim>(vertex_mean(map.mesh, data.cells.at(0))), data.subject);
    if (std::ranges::count(reasons, reason) == 0)
      reasons.push_back(reason);
    for (const Index cell : data.cells)
      for (const Index node : map.mesh.cell_nodes(cell))
        wanted.smooth[node] =
            std::min(wanted.smooth[node], data.share < 4 * most_miss_of_load ? 2 * data_factor : data_factor);
  }
  return reasons.size() == n_before;
}

template <int dim>
void ResolutionGoal<dim>::judge_suspects(const SingularPlaces<dim> &places)
{
  bool is_told = false;
  for (const SingularPlace<dim> &place : places.all())
  {
    const Suspect &first = place.chain[0];
    if (first.position || first.kind > Singularity::material_corner)
      continue; // It does not depend on the angles of the mesh.

    double size = 0, refinement = 0, bend = 0;
    for (const Index node : place.nodes)
    {
      size += map.sizes[node] / double(place.nodes.size());
      refinement += first_size(node) / map.sizes[node] / double(place.nodes.size());
    }
    for (const Suspect &suspect : place.chain)
      bend += suspect.bend / double(place.chain.size());
    const double excess = std::max({size / (most_size_at_suspect<dim> * place.local_size),
                                    bend / most_bend_at_suspect<dim>, bend > 0 ? 1.4 / refinement : 0});
    for (const Index node : place.nodes)
      if (excess > 0.5)
        wanted.tips[node] =
            std::min(wanted.tips[node], excess > 1 ? std::max(0.5 / excess, least_tip_factor<dim>) : 1);
    if (excess > 1 && !std::exchange(is_told, true))
      reasons.push_back(fmt::format("the cells are too large to tell whether the {} at {} is one",
                                    place.record.kind, describe<dim>(to_point<dim>(place.record.position))));
  }
}

template <int dim>
void ResolutionGoal<dim>::judge_zones(const SingularPlaces<dim> &places)
{
  constexpr double least_cells = 3, wanted_cells = 6; // In a radius.
  bool is_told = false;
  for (const SingularPlace<dim> &place : places.all())
    if (place.chain[0].kind == Singularity::load_jump)
      for (const Index node : place.nodes)
      {
        const double n_cells = place.record.radius / map.sizes[node];
        wanted.smooth[node] = std::min(wanted.smooth[node], n_cells / wanted_cells);
        if (!place.chain[0].position)
          wanted.tips[node] = std::min(wanted.tips[node], n_cells / wanted_cells);
        if (n_cells < least_cells && !std::exchange(is_told, true))
          reasons.push_back(fmt::format("the cells are too large for the {} at {}", place.record.kind,
                                        describe<dim>(to_point<dim>(place.record.position))));
      }
}

template <int dim>
void ResolutionGoal<dim>::ask(SizeFactors &factors) const
{
  for (Index node = 0; node < map.sizes.size(); ++node)
  {
    factors.smooth[node] = std::min(factors.smooth[node], wanted.smooth[node]);
    factors.tips[node] = std::min(factors.tips[node], wanted.tips[node]);
  }
}

template class ResolutionGoal<2>;
template class ResolutionGoal<3>;
} // namespace dmlpg::internal
