#include "mesh_input/gmsh/graded_sizes.h"

#include "mesh/size_field.h"
#include "parameters/expression_program.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace dmlpg::internal
{
namespace
{
/** Gmsh's own edges are up to about twice the size that it is asked for. */
constexpr double missed_size_ratio = 3;

/** In sizes. A sample may lie some cells outside of the body. */
constexpr double missed_sample_distance = 6;

double mean_edge_length(const ElementMesh &mesh, const Index element)
{
  const auto &edges = topology_of(mesh.shapes[element]).edges;
  double sum = 0;
  for (const auto &[a, b] : edges)
  {
    const auto &start = mesh.points[mesh.nodes[element][a]], &end = mesh.points[mesh.nodes[element][b]];
    sum += std::hypot(end[0] - start[0], end[1] - start[1], end[2] - start[2]);
  }
  return sum / edges.size();
}
} // namespace

GradedSizes::GradedSizes(Expression formula, const MeshData &coarse)
    : formula(std::move(formula)), dim(coarse.dim), samples(sample_sizes(this->formula, coarse))
{
  std::map<int, std::vector<PointTree::Coordinates>> places;
  for (const SizeSample &sample : samples.steep)
  {
    places[std::ilogb(sample.size)].push_back(sample.point);
    octaves[std::ilogb(sample.size)].sizes.push_back(sample.size);
  }
  for (auto &[exponent, octave] : octaves)
    octave.tree.emplace(places[exponent]);
}

double GradedSizes::operator()(const std::array<double, 3> &point) const
{
  const std::array<double, 3> x = {point[0], point[1], dim == 3 ? point[2] : 0};
  double size = std::min(size_if_valid(formula, x), largest());
  for (const auto &[exponent, octave] : octaves)
    if (std::ldexp(1., exponent) < size)
    {
      const PointTree::Neighbour nearest = octave.tree->nearest(x, 1)[0];
      size = std::min(size, octave.sizes[nearest.point] + size_slope * nearest.distance);
    }
  return std::max(size, std::min(least(), largest()));
}

std::string GradedSizes::fingerprint() const
{
  return fmt::format("{} {} {} {} {}", formula.definition().text, samples.n_nodes, samples.least.size,
                     fmt::join(samples.least.point, " "), samples.steep.size());
}

void GradedSizes::check_can_be_met() const
{
  if (samples.least.size < least_size_share * samples.diameter)
    throw InputError(location(),
                     fmt::format("Element size falls to {:.2g} at {}, and no cell can be below {:.2g}, a "
                                 "millionth of the body. Give it a floor, as in max(0.01, ...).",
                                 samples.least.size, describe_place(samples.least.point, dim),
                                 least_size_share * samples.diameter));
  if (samples.unresolved)
    throw InputError(
        location(), fmt::format("Element size falls to {:.2g} in thin zones, such as at {}, which would take "
                                "too many cells to trace. Use larger sizes there, or shorter zones.",
                                samples.unresolved->size, describe_place(samples.unresolved->point, dim)));
}

std::optional<std::string> GradedSizes::find_miss(const ElementMesh &mesh, const double scale,
                                                  const double factor) const
{
  const auto miss = [&](const std::array<double, 3> &point, const double size)
  {
    return fmt::format("the cells at {} are far larger than the {:.2g} that Element size asks for",
                       describe_place(point, dim), factor * size);
  };
  std::vector<PointTree::Coordinates> vertices;
  std::vector<double> sizes(mesh.points.size());
  for (Index element = 0; element < mesh.shapes.size(); ++element)
  {
    if (topology_of(mesh.shapes[element]).dim != dim)
      continue;
    SizeSample largest_wanted{.size = 0};
    for (const Index vertex : mesh.vertices(element))
    {
      const auto [x, y, z] = mesh.points[vertex];
      const std::array<double, 3> point = {scale * x, scale * y, dim == 3 ? scale * z : 0};
      if (sizes[vertex] == 0)
      {
        sizes[vertex] = (*this)(point);
        vertices.push_back(point);
      }
      if (sizes[vertex] > largest_wanted.size)
        largest_wanted = {point, sizes[vertex]};
    }
    if (scale * mean_edge_length(mesh, element) > missed_size_ratio * factor * largest_wanted.size)
      return miss(largest_wanted.point, largest_wanted.size);
  }
  const PointTree tree(vertices);
  for (const SizeSample &sample : samples.steep)
    if (tree.nearest(sample.point, 1)[0].distance >
        missed_sample_distance * std::max(factor, 1.) * sample.size)
      return miss(sample.point, sample.size);
  return std::nullopt;
}

std::optional<std::string> GradedSizes::doubt() const
{
  if (!samples.unsearched)
    return std::nullopt;
  return fmt::format("the search for the fine zones of Element size stopped early, as at {}. One that is "
                     "narrower than {:.2g} may be missed there.",
                     describe_place(samples.unsearched->point, dim), samples.unsearched->size);
}

const Location &GradedSizes::location() const
{
  return formula.definition().location;
}
} // namespace dmlpg::internal
