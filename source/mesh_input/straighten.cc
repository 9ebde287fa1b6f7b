#include "mesh_input/straighten.h"

#include "mesh/mesh_topology.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
// Of the straight cell's Jacobian. The margin covers what happens between the sample points.
constexpr double smallest_jacobian_share = 0.05;
constexpr unsigned int straightening_steps = 4;

/** Of the cell's diameter. The middle of a quarter circle lies 0.21 chords off, and that of another edge
 * about 0.5. */
constexpr double largest_true_bulge = 0.3;

template <int dim>
std::vector<Point<dim>> sample_lattice(const bool is_simplex)
{
  constexpr unsigned int n = 4;
  std::vector<Point<dim>> points;
  for (unsigned int k = 0; k <= (dim == 3 ? n : 0); ++k)
    for (unsigned int j = 0; j <= n; ++j)
      for (unsigned int i = 0; i <= n; ++i)
        if (!is_simplex || i + j + k <= n)
        {
          const std::array<unsigned int, 3> steps = {i, j, k};
          Point<dim> &point = points.emplace_back();
          for (unsigned int d = 0; d < dim; ++d)
            point[d] = double(steps[d]) / n;
        }
  return points;
}

template <int dim>
class Straightener
{
public:
  explicit Straightener(MeshData &mesh) : mesh(mesh), steps_left(mesh.points.size(), straightening_steps) {}

  bool is_inverted(const Index cell) const
  {
    const std::span<const Index> points = cell_points(mesh, cell);
    if (!is_curved(points))
      return false;
    for (unsigned int q = 0; q < samples.size(); ++q)
      if (map_determinant<dim>(mesh, points, curved_at_samples, q) <=
          smallest_jacobian_share * std::max(0., map_determinant<dim>(mesh, points, hats_at_samples, q)))
        return true;
    return false;
  }

  /** Whether a node lies too far off for the cell to follow a curved face. */
  bool has_stray_node(const Index cell) const
  {
    const std::span<const Index> points = cell_points(mesh, cell);
    double diameter = 0, bulge = 0;
    for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
      for (unsigned int b = 0; b < a; ++b)
        diameter =
            std::max(diameter, mesh_point<dim>(mesh, points[a]).distance(mesh_point<dim>(mesh, points[b])));
    for (unsigned int i = mesh.vertices_per_cell(); i < points.size(); ++i)
      bulge = std::max(
          bulge,
          interpolate_point<dim>(mesh, points, hats_at_nodes, i).distance(mesh_point<dim>(mesh, points[i])));
    return bulge > largest_true_bulge * diameter;
  }

  /** Returns whether any point could still move. */
  bool relax(const Index cell)
  {
    const std::span<const Index> points = cell_points(mesh, cell);
    bool has_moved = false;
    for (unsigned int i = mesh.vertices_per_cell(); i < points.size(); ++i)
      if (unsigned int &steps = steps_left[points[i]]; steps > 0)
      {
        const Point<dim> straight = interpolate_point<dim>(mesh, points, hats_at_nodes, i);
        const Tensor<1, dim> bulge = mesh_point<dim>(mesh, points[i]) - straight;
        mesh.points[points[i]] = to_coordinates<dim>(straight + (steps - 1.) / steps * bulge);
        --steps;
        has_moved = true;
      }
    return has_moved;
  }

private:
  bool is_curved(const std::span<const Index> points) const
  {
    const double size = mesh_point<dim>(mesh, points[0]).distance_square(mesh_point<dim>(mesh, points[1]));
    for (unsigned int i = mesh.vertices_per_cell(); i < points.size(); ++i)
      if (interpolate_point<dim>(mesh, points, hats_at_nodes, i)
              .distance_square(mesh_point<dim>(mesh, points[i])) > 1e-20 * size)
        return true;
    return false;
  }

  MeshData &mesh;
  std::vector<unsigned int> steps_left;
  const LagrangeShapes<dim> &hats = LagrangeShapes<dim>::get(mesh.is_simplex, 1);
  const LagrangeShapes<dim> &curved = LagrangeShapes<dim>::get(mesh.is_simplex, 2);
  std::vector<Point<dim>> samples = sample_lattice<dim>(mesh.is_simplex);
  ShapeTable<dim> hats_at_nodes{hats, curved.support_points()};
  ShapeTable<dim> hats_at_samples{hats, samples};
  ShapeTable<dim> curved_at_samples{curved, samples};
};
} // namespace

template <int dim>
void straighten_inverted_cells(MeshData &mesh)
{
  Straightener<dim> straightener(mesh);
  std::vector<bool> is_changed(mesh.n_cells());
  for (Index cell = 0; cell < is_changed.size(); ++cell)
    if (straightener.has_stray_node(cell) && straightener.is_inverted(cell))
    {
      mesh.warnings.push_back(fmt::format(
          "the cell at {} has a mid-side node far from its edge. If the file lists the nodes in another "
          "order than its format has, the body is wrong. Compare its mass or its picture with yours.",
          describe<dim>(mesh_point<dim>(mesh, cell_points(mesh, cell)[0]))));
      break;
    }

  for (bool has_moved = true; has_moved;)
  {
    has_moved = false;
    for (Index cell = 0; cell < is_changed.size(); ++cell)
      while (straightener.is_inverted(cell) && straightener.relax(cell))
        is_changed[cell] = has_moved = true;
  }

  const auto first = std::find(is_changed.begin(), is_changed.end(), true);
  if (first != is_changed.end())
    mesh.notices.push_back(fmt::format(
        "{} curved cell(s) were inverted or nearly so, and were straightened as far as needed. One is at {}. "
        "Smaller cells there would follow the boundary better.",
        std::count(first, is_changed.end(), true),
        describe<dim>(mesh_point<dim>(mesh, cell_points(mesh, first - is_changed.begin())[0]))));
}

template void straighten_inverted_cells<2>(MeshData &);
template void straighten_inverted_cells<3>(MeshData &);
} // namespace dmlpg::internal
