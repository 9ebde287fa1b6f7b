#include "mesh/size_field.h"

#include "mesh/mesh_topology.h"

#include <queue>

namespace dmlpg::internal
{
namespace
{
template <int dim>
std::vector<SizeField::Coordinates> node_coordinates(const Mesh<dim> &mesh)
{
  std::vector<SizeField::Coordinates> points(mesh.n_nodes());
  std::ranges::transform(mesh.nodes(), points.begin(), to_coordinates<dim>);
  return points;
}

/** The vertices of simplices that fill a cell. In a cube, each walks along the axes in another order. */
template <int dim>
std::vector<std::array<unsigned int, 4>> filling_simplices(const bool is_simplex)
{
  if (is_simplex)
    return {{0, 1, 2, 3}};
  if (dim == 2)
    return {{0, 1, 3}, {0, 2, 3}};
  return {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}};
}
} // namespace

template <int dim>
std::vector<double> node_sizes(const Mesh<dim> &mesh)
{
  std::vector<double> sizes(mesh.n_nodes());
  const std::vector<VertexMask> &edges = reference_entities<dim>(mesh.is_simplex(), 1);
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (const VertexMask edge : edges)
    {
      const Index a = mesh.cell_nodes(cell)[std::countr_zero(edge)];
      const Index b = mesh.cell_nodes(cell)[std::bit_width(edge) - 1];
      const double length = mesh.node(a).distance(mesh.node(b));
      sizes[a] += length;
      sizes[b] += length;
    }
  for (Index node = 0; node < mesh.n_nodes(); ++node)
    sizes[node] /= dim * mesh.node_cells(node).size();
  return sizes;
}

template <int dim>
void limit_slope(const Mesh<dim> &mesh, std::vector<double> &sizes)
{
  AssertDimension(sizes.size(), mesh.n_nodes());
  // Dijkstra's search from all nodes at once.
  using Entry = std::pair<double, Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> front;
  for (Index node = 0; node < mesh.n_nodes(); ++node)
    if (std::isfinite(sizes[node]))
      front.emplace(sizes[node], node);
  while (!front.empty())
  {
    const auto [size, node] = front.top();
    front.pop();
    if (size > sizes[node])
      continue;
    for (const Index cell : mesh.node_cells(node))
      for (const Index other : mesh.cell_nodes(cell))
        if (sizes[other] > size)
          if (const double limit = size + size_slope * mesh.node(node).distance(mesh.node(other));
              limit < sizes[other])
            front.emplace(sizes[other] = limit, other);
  }
}

template <int dim>
SizeField::SizeField(const Mesh<dim> &mesh, std::vector<std::vector<double>> layers)
    : n_corners(dim + 1),
      body_diameter(mesh.diameter()),
      layers(std::move(layers)),
      points(node_coordinates(mesh)),
      tree(points),
      simplices_of_node(mesh.n_nodes())
{
  const std::vector<std::array<unsigned int, 4>> parts = filling_simplices<dim>(mesh.is_simplex());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (const std::array<unsigned int, 4> &part : parts)
    {
      Simplex simplex{};
      Tensor<2, 3> axes;
      axes[2][2] = 1;
      for (unsigned int a = 0; a <= dim; ++a)
        simplex.nodes[a] = mesh.cell_nodes(cell)[part[a]];
      for (unsigned int a = 0; a < dim; ++a)
        for (unsigned int d = 0; d < dim; ++d)
          axes[d][a] = points[simplex.nodes[a + 1]][d] - points[simplex.nodes[0]][d];
      if (determinant(axes) == 0) // The vertices of a curved cell may lie in a plane.
        continue;
      simplex.inverse = invert(axes);
      for (unsigned int a = 0; a <= dim; ++a)
        simplices_of_node[simplex.nodes[a]].push_back(simplices.size());
      simplices.push_back(simplex);
    }
}

std::array<double, 4> SizeField::hats(const Index simplex, const Coordinates &x) const
{
  const Coordinates &origin = points[simplices[simplex].nodes[0]];
  const Tensor<1, 3> others = simplices[simplex].inverse * Point<3>(x[0] - origin[0], x[1] - origin[1],
                                                                    n_corners == 4 ? x[2] - origin[2] : 0);
  return {1 - others[0] - others[1] - others[2], others[0], others[1], others[2]};
}

Index SizeField::locate(const Coordinates &x) const
{
  constexpr double on_the_rim = -1e-3;
  double best = std::ranges::min(hats(last, x));
  const auto try_around = [&](const Index node)
  {
    for (const Index simplex : simplices_of_node[node])
      if (best < on_the_rim)
        if (const double least = std::ranges::min(hats(simplex, x)); least > best)
        {
          best = least;
          last = simplex;
        }
  };
  if (best < on_the_rim)
    for (const PointTree::Neighbour &near : tree.nearest({x[0], x[1], n_corners == 4 ? x[2] : 0}, n_corners))
      try_around(near.point);
  return last;
}

double SizeField::operator()(const Coordinates &x) const
{
  const Index simplex = locate(x);
  const std::array<double, 4> weights = hats(simplex, x);
  double size = std::numeric_limits<double>::infinity();
  for (const std::vector<double> &layer : layers)
  {
    double sum = 0, total_weight = 0, cone = INFINITY;
    for (unsigned int a = 0; a < n_corners; ++a)
    {
      const Index node = simplices[simplex].nodes[a];
      if (weights[a] > 0)
      {
        sum += weights[a] * layer[node];
        total_weight += weights[a];
      }
      cone = std::min(cone,
                      layer[node] + size_slope * std::hypot(x[0] - points[node][0], x[1] - points[node][1]));
    }
    // In 2D the edge between the tips of two funnels is no funnel.
    const bool has_points = n_corners == 3 && &layer != layers.data();
    size = std::min(size, has_points ? std::max(cone, sum / total_weight) : sum / total_weight);
  }
  return size;
}

template std::vector<double> node_sizes(const Mesh<2> &);
template std::vector<double> node_sizes(const Mesh<3> &);
template void limit_slope(const Mesh<2> &, std::vector<double> &);
template void limit_slope(const Mesh<3> &, std::vector<double> &);
template SizeField::SizeField(const Mesh<2> &, std::vector<std::vector<double>>);
template SizeField::SizeField(const Mesh<3> &, std::vector<std::vector<double>>);
} // namespace dmlpg::internal
