#include "postprocess/point_locator.h"

#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace dmlpg::internal
{
namespace
{
namespace geometry = boost::geometry;

// One kind of tree serves both dimensions, since Boost's is slow to compile.
using TreePoint = geometry::model::point<double, 3, geometry::cs::cartesian>;
using TreeBox = geometry::model::box<TreePoint>;
using TreeLeaf = std::pair<TreeBox, Index>;

// Cells in a row lie together, so a leaf holds several and the tree is built that much sooner.
constexpr Index cells_per_leaf = 8;

template <int dim>
struct Span
{
  Point<dim> low;
  Point<dim> high;

  void include(const Point<dim> &x)
  {
    for (unsigned int i = 0; i < dim; ++i)
    {
      low[i] = std::min(low[i], x[i]);
      high[i] = std::max(high[i], x[i]);
    }
  }

  Span widened(const double margin) const
  {
    Span wider = *this;
    for (unsigned int i = 0; i < dim; ++i)
    {
      wider.low[i] -= margin;
      wider.high[i] += margin;
    }
    return wider;
  }

  bool holds(const Point<dim> &x) const
  {
    for (unsigned int i = 0; i < dim; ++i)
      if (x[i] < low[i] || x[i] > high[i])
        return false;
    return true;
  }

  double diagonal() const { return low.distance(high); }

  TreeBox box() const
  {
    const auto convert = [](const Point<dim> &x) { return TreePoint(x[0], x[1], dim == 3 ? x[dim - 1] : 0); };
    return {convert(low), convert(high)};
  }
};

template <int dim>
Span<dim> cell_extent(const Mesh<dim> &mesh, const Index cell)
{
  const Point<dim> &first = mesh.node(mesh.cell_nodes(cell)[0]);
  Span<dim> extent{first, first};
  for (const Index node : mesh.cell_nodes(cell))
    extent.include(mesh.node(node));
  if (!mesh.is_curved(cell))
    return extent;
  for (const Point<dim> &x : mesh.curved_points(cell))
    extent.include(x);
  return extent.widened(0.15 * extent.diagonal()); // A curved side bulges beyond its points.
}

template <int dim>
Point<dim> clamp_to_cell(Point<dim> reference, const bool is_simplex)
{
  double sum = 0;
  for (unsigned int i = 0; i < dim; ++i)
    sum += reference[i];
  double clamped_sum = std::max(1 - sum, 0.);
  for (unsigned int i = 0; i < dim; ++i)
  {
    reference[i] = is_simplex ? std::max(reference[i], 0.) : std::clamp(reference[i], 0., 1.);
    clamped_sum += reference[i];
  }
  return is_simplex ? reference / clamped_sum : reference;
}
} // namespace

template <int dim>
struct PointLocator<dim>::Tree
{
  geometry::index::rtree<TreeLeaf, geometry::index::linear<16>> leaves;
};

template <int dim>
PointLocator<dim>::PointLocator(const Mesh<dim> &mesh) : mesh(&mesh)
{
  std::vector<TreeLeaf> leaves;
  for (Index first = 0; first < mesh.n_cells(); first += cells_per_leaf)
  {
    Span<dim> extent = cell_extent(mesh, first);
    for (Index cell = first + 1; cell < std::min(first + cells_per_leaf, mesh.n_cells()); ++cell)
    {
      const Span<dim> next = cell_extent(mesh, cell);
      extent.include(next.low);
      extent.include(next.high);
    }
    leaves.emplace_back(extent.box(), first);
  }
  tree = std::make_unique<Tree>(Tree{{leaves.begin(), leaves.end()}});
}

template <int dim>
PointLocator<dim>::~PointLocator() = default;

template <int dim>
std::vector<CellPoint<dim>> PointLocator<dim>::cells_near(const Point<dim> &x, const double radius) const
{
  std::vector<TreeLeaf> leaves;
  tree->leaves.query(geometry::index::intersects(Span<dim>{x, x}.widened(radius).box()),
                     std::back_inserter(leaves));

  std::vector<CellPoint<dim>> found;
  for (const auto &[box, first] : leaves)
    for (Index cell = first; cell < std::min(first + cells_per_leaf, mesh->n_cells()); ++cell)
      if (cell_extent(*mesh, cell).widened(radius).holds(x))
        if (const CellPoint<dim> nearest = project(cell, x); nearest.distance <= radius)
          found.push_back(nearest);
  std::ranges::sort(found, {}, [](const CellPoint<dim> &p) { return std::pair(p.distance, p.cell); });
  return found;
}

template <int dim>
std::vector<CellPoint<dim>> PointLocator<dim>::nearest_cells(const Point<dim> &x, const double reach) const
{
  for (const double share : {1e-6, 1e-2})
    if (auto found = cells_near(x, share * reach); !found.empty())
      return found;
  return cells_near(x, reach);
}

template <int dim>
CellPoint<dim> PointLocator<dim>::project(const Index cell, const Point<dim> &x) const
{
  const bool is_affine = mesh->is_simplex() && !mesh->is_curved(cell);
  const unsigned int max_iterations = is_affine ? 1 : 20;
  Point<dim> reference = reference_centre(*mesh);
  for (unsigned int iteration = 0; iteration < max_iterations; ++iteration)
  {
    const auto mapped = mesh->map(cell, reference);
    if (!(dealii::determinant(mapped.jacobian) > 0))
      break; // The mapping folds over outside the cell.
    const Point<dim> before = reference;
    reference += dealii::invert(mapped.jacobian) * (x - mapped.point);
    for (unsigned int i = 0; i < dim; ++i)
      reference[i] = std::clamp(reference[i], -0.5, 1.5);
    if (reference.distance(before) < 1e-8)
      break;
  }
  reference = clamp_to_cell(reference, mesh->is_simplex());
  return {cell, reference, mesh->map(cell, reference).point.distance(x), cell_extent(*mesh, cell).diagonal()};
}

template class PointLocator<2>;
template class PointLocator<3>;
} // namespace dmlpg::internal
