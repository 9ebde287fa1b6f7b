#include "mesh_input/gmsh/size_samples.h"

#include "mesh/mesh_topology.h"
#include "mesh/size_field.h"
#include "parameters/expression_program.h"

#include <fmt/format.h>

#include <deque>

namespace dmlpg::internal
{
namespace
{
/** A piece is searched no further if its sizes differ by less than this ratio, or if it spans so few cells.
 */
constexpr double even_size_ratio = 1.5, cells_across_a_piece = 4;

/** About a second. That traces a thin zone of 250,000 nodes. */
constexpr std::size_t most_bisections = 1000000;

/** Of the pieces that are left then, one in so many is searched for its least size. */
constexpr std::size_t stride_of_leftovers = 1000;

/** Enough to narrow each side of a box to round-off. */
constexpr unsigned int most_box_halvings = 150;

/** A simplex of the coarse mesh, with quadratic edges. */
template <int dim>
struct CurvedSimplex
{
  using Weights = std::array<double, dim + 1>; // Barycentric.

  Point<dim> map(const Weights &weights) const
  {
    Point<dim> x = corners[0];
    for (unsigned int a = 1; a <= dim; ++a)
    {
      x += weights[a] * (corners[a] - corners[0]);
      for (unsigned int b = 0; b < a; ++b)
        x += 4 * weights[a] * weights[b] * bulges[a][b];
    }
    return x;
  }

  double measure() const
  {
    Tensor<2, dim> axes;
    for (unsigned int d = 0; d < dim; ++d)
      axes[d] = corners[d + 1] - corners[0];
    return std::abs(determinant(axes)) / (dim == 2 ? 2 : 6);
  }

  std::array<Point<dim>, dim + 1> corners;
  std::array<std::array<Tensor<1, dim>, dim>, dim + 1> bulges; // From the chord, for b < a.
};

template <int dim>
std::vector<CurvedSimplex<dim>> curved_simplices(const MeshData &mesh)
{
  using Parts = std::vector<std::array<unsigned int, 4>>;
  const Parts parts_of_cube =
      dim == 2 ? Parts{{0, 1, 3, 0}, {0, 2, 3, 0}}
               : Parts{{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}};
  const LagrangeShapes<dim> &shapes = LagrangeShapes<dim>::get(mesh.is_simplex, mesh.geometry_degree);
  std::vector<CurvedSimplex<dim>> simplices;
  for (const std::array<unsigned int, 4> &part : mesh.is_simplex ? Parts{{0, 1, 2, 3}} : parts_of_cube)
  {
    std::vector<Point<dim>> middles;
    for (unsigned int a = 0; a <= dim; ++a)
      for (unsigned int b = 0; b < a; ++b)
        middles.push_back((shapes.support_points()[part[a]] + shapes.support_points()[part[b]]) / 2);
    const ShapeTable<dim> table(shapes, middles);
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    {
      CurvedSimplex<dim> &simplex = simplices.emplace_back();
      const std::span<const Index> points = cell_points(mesh, cell);
      for (unsigned int a = 0, edge = 0; a <= dim; ++a)
      {
        simplex.corners[a] = mesh_point<dim>(mesh, points[part[a]]);
        for (unsigned int b = 0; b < a; ++b)
          simplex.bulges[a][b] = interpolate_point<dim>(mesh, points, table, edge++) -
                                 (simplex.corners[a] + simplex.corners[b]) / 2;
      }
    }
  }
  return simplices;
}

template <int dim>
class SizeSampler
{
public:
  SizeSampler(const Expression &size, const MeshData &coarse)
      : size(size), formula(size.definition().formula), roots(curved_simplices<dim>(coarse))
  {
    Formula::Box box{};
    for (Index root = 0; root < roots.size(); ++root)
    {
      Piece piece{root, roots[root].measure(), {}};
      for (unsigned int a = 0; a <= dim; ++a)
      {
        piece.corners[a][a] = 1;
        include(roots[root].corners[a], box);
      }
      pieces.push_back(piece);
    }
    found.diameter = std::hypot(box[0].width(), box[1].width(), dim == 3 ? box[2].width() : 0.);
  }

  /** The large pieces come first, so that the count of nodes is fair wherever the search ends. */
  SizeSamples sample()
  {
    for (; !pieces.empty(); pieces.pop_front())
      visit(pieces.front());
    return std::move(found);
  }

private:
  using Weights = typename CurvedSimplex<dim>::Weights;

  struct Piece
  {
    Index root;
    double measure;
    std::array<Weights, dim + 1> corners;
  };

  struct Outline
  {
    std::array<Point<dim>, dim + 1> corners;
    Formula::Box box{};
    double width = 0;
    std::array<unsigned int, 2> longest_edge{};
  };

  static void include(const Point<dim> &x, Formula::Box &box)
  {
    for (unsigned int d = 0; d < dim; ++d)
      box[d].include(x[d]);
  }

  static Weights mean(const std::span<const Weights> places)
  {
    Weights sum{};
    for (const Weights &place : places)
      for (unsigned int a = 0; a <= dim; ++a)
        sum[a] += place[a] / places.size();
    return sum;
  }

  Outline outline_of(const Piece &piece) const
  {
    Outline outline;
    for (unsigned int a = 0; a <= dim; ++a)
    {
      const Point<dim> &x = outline.corners[a] = roots[piece.root].map(piece.corners[a]);
      include(x, outline.box);
      for (unsigned int b = 0; b < a; ++b)
      {
        // A curved piece lies within the hull of its corners and of these control points.
        const Point<dim> middle = roots[piece.root].map(mean(std::array{piece.corners[a], piece.corners[b]}));
        include(middle + (middle - (x + outline.corners[b]) / 2), outline.box);
        if (const double length = x.distance(outline.corners[b]); length > outline.width)
        {
          outline.width = length;
          outline.longest_edge = {a, b};
        }
      }
    }
    return outline;
  }

  SizeSample sample_at(const Point<dim> &x)
  {
    const double value = size.value(x);
    if (value <= 0)
      throw InputError(
          size.definition().location,
          fmt::format("Element size is {:g} at {}, but must be positive all over the body. Give it "
                      "a floor, as in max(0.01, ...).",
                      value, describe<dim>(x)));
    found.largest = std::max(found.largest, value);
    return {to_coordinates<dim>(x), value};
  }

  void visit(const Piece &piece)
  {
    const Outline outline = outline_of(piece);
    const SizeSample centre = sample_at(roots[piece.root].map(mean(piece.corners)));
    SizeSample least = centre;
    Interval sampled{centre.size, centre.size};
    for (const Point<dim> &corner : outline.corners)
    {
      // A corner may lie just outside the body, where a root of the distance from its surface has no value.
      if (std::isnan(formula.value(to_arguments<dim>(corner, {}))))
        continue;
      const SizeSample sample = sample_at(corner);
      sampled.include(sample.size);
      if (sample.size < least.size)
        least = sample;
    }

    const Interval range = formula.range(outline.box);
    const bool is_resolved = (range.low > 0 && range.high <= even_size_ratio * range.low) ||
                             outline.width <= cells_across_a_piece * range.low ||
                             outline.width < least_size_share * found.diameter;
    if (!is_resolved && n_bisections < most_bisections)
      return bisect(piece, outline.longest_edge);

    constexpr double nodes_per_cube = dim == 2 ? 1.15 : 0.75;
    found.n_nodes += nodes_per_cube * piece.measure / std::pow(centre.size, dim);
    if (is_resolved || n_leftovers++ % stride_of_leftovers == 0)
      descend(outline.box, range.low, least);
    if (least.size < found.least.size)
      found.least = least;
    if ((is_resolved ? range : sampled).width() > size_slope * outline.width)
      found.steep.push_back(least);
    if (!is_resolved && outline.width > 2 * cells_across_a_piece * least.size)
      found.unresolved = least;
    if (!is_resolved && !found.unsearched)
      found.unsearched = {centre.point, outline.width};
  }

  void bisect(const Piece &piece, const std::array<unsigned int, 2> &edge)
  {
    ++n_bisections;
    for (const unsigned int end : edge)
    {
      Piece half = piece;
      half.measure /= 2;
      half.corners[end] = mean(std::array{piece.corners[edge[0]], piece.corners[edge[1]]});
      pieces.push_back(half);
    }
  }

  /** Follows the lower half of the box, for a zone that is narrower than the cells that it asks for. */
  void descend(Formula::Box box, double bound, SizeSample &least) const
  {
    for (unsigned int step = 0; step < most_box_halvings && even_size_ratio * bound < least.size; ++step)
    {
      const unsigned int d = step % dim;
      Formula::Box upper = box;
      box[d].high = upper[d].low = (box[d].low + box[d].high) / 2;
      bound = formula.range(box).low;
      if (const double upper_bound = formula.range(upper).low; upper_bound < bound)
      {
        box = upper;
        bound = upper_bound;
      }
      std::array<double, 3> middle{};
      for (unsigned int axis = 0; axis < dim; ++axis)
        middle[axis] = (box[axis].low + box[axis].high) / 2;
      if (const double value = size_if_valid(size, middle); value < least.size)
        least = {middle, value};
    }
  }

  const Expression &size;
  const Formula &formula;
  std::vector<CurvedSimplex<dim>> roots;
  std::deque<Piece> pieces;
  std::size_t n_bisections = 0, n_leftovers = 0;
  SizeSamples found;
};
} // namespace

SizeSamples sample_sizes(const Expression &size, const MeshData &coarse)
{
  return coarse.dim == 2 ? SizeSampler<2>(size, coarse).sample() : SizeSampler<3>(size, coarse).sample();
}

double size_if_valid(const Expression &size, const std::array<double, 3> &point)
{
  const double value =
      size.definition().formula.value(to_arguments<3>(Point<3>(point[0], point[1], point[2]), {}));
  return value > 0 ? value : std::numeric_limits<double>::infinity();
}

std::string describe_place(const std::array<double, 3> &point, const unsigned int dim)
{
  const auto [x, y, z] = point;
  return dim == 2 ? describe<2>(Point<2>(x, y)) : describe<3>(Point<3>(x, y, z));
}
} // namespace dmlpg::internal
