#include "output/view/sketch.h"

#include "mesh/cell_points.h"
#include "mesh/size_field.h"
#include <numeric>
#include <set>
#include <unordered_map>

namespace dmlpg::internal
{
namespace
{
/** The steps along an edge: on the surface, and inside a 3D body. */
struct Detail
{
  unsigned int surface, inside;
};

/** What they take once they are packed. */
constexpr double bytes_per_position = 7, bytes_per_index = 1.5;

/** SplitMix64's last step. Sums of such numbers tell points apart. */
std::uint64_t scrambled(std::uint64_t number)
{
  number += 0x9E3779B97F4A7C15;
  number = (number ^ number >> 30U) * 0xBF58476D1CE4E5B9;
  number = (number ^ number >> 27U) * 0x94D049BB133111EB;
  return number ^ number >> 31U;
}

/** Evenly spaced points of the reference cell. */
template <int dim>
class CellLattice
{
public:
  using Steps = std::array<int, dim>;

  CellLattice(const bool is_simplex, const int n_steps) : is_simplex(is_simplex), n_steps(n_steps)
  {
    const LagrangeShapes<dim> &hats = LagrangeShapes<dim>::get(is_simplex, 1);
    for (const Steps &steps : all_steps(n_steps + 1))
      if (!is_simplex || std::accumulate(steps.begin(), steps.end(), 0) <= n_steps)
      {
        places[steps] = points.size();
        Point<dim> &x = points.emplace_back();
        for (unsigned int i = 0; i < dim; ++i)
          x[i] = double(steps[i]) / n_steps;
        std::vector<unsigned int> &own = weights.emplace_back();
        for (unsigned int a = 0; a < hats.size(); ++a)
          own.push_back(std::lround(64 * hats.value(a, x)));
      }
  }

  /** Kuhn's simplices in so many steps, or their faces that lie on an entity with so many corners. */
  std::vector<unsigned int> simplices(const int count, const VertexMask entity,
                                      const std::size_t n_corners) const
  {
    std::vector<unsigned int> all;
    std::array<unsigned int, dim> axes;
    std::iota(axes.begin(), axes.end(), 0);
    for (const Steps &start : all_steps(count))
      do
      {
        std::vector<unsigned int> corners = path(start, axes, n_steps / count);
        std::erase_if(corners, [&](const unsigned int place) { return !is_on(entity, place); });
        if (corners.size() == n_corners)
          all.insert(all.end(), corners.begin(), corners.end());
      } while (std::ranges::next_permutation(axes).found);
    return all;
  }

  std::vector<Point<dim>> points;
  std::vector<std::vector<unsigned int>> weights; // Each point's hats, in whole numbers.

private:
  static std::vector<Steps> all_steps(const int count)
  {
    std::vector<Steps> all(dealii::Utilities::pow(count, dim));
    for (std::size_t k = 0; k < all.size(); ++k)
      for (std::size_t i = 0, rest = k; i < dim; ++i, rest /= count)
        all[k][i] = rest % count;
    return all;
  }

  /** One step along each axis. A simplex is the part x ≤ y ≤ z of the cube, sheared. Empty if it leaves that.
   */
  std::vector<unsigned int> path(Steps at, const std::array<unsigned int, dim> &axes, const int stride) const
  {
    std::vector<unsigned int> corners;
    for (unsigned int k = 0; k <= dim; ++k)
    {
      Steps steps;
      for (unsigned int i = 0; i < dim; ++i)
        steps[i] = stride * (at[i] - (is_simplex && i > 0 ? at[i - 1] : 0));
      if (!places.contains(steps))
        return {};
      corners.push_back(places.at(steps));
      if (k < dim)
        ++at[axes[k]];
    }
    return corners;
  }

  bool is_on(const VertexMask entity, const unsigned int place) const
  {
    for (unsigned int a = 0; a < weights[place].size(); ++a)
      if (weights[place][a] > 0 && (entity >> a & 1U) == 0)
        return false;
    return true;
  }

  bool is_simplex;
  int n_steps;
  std::map<Steps, unsigned int> places;
};

template <int dim>
std::vector<Entity> drawn_edges(const Mesh<dim> &mesh)
{
  std::set<Entity> edges(mesh.boundary_faces().begin(), mesh.boundary_faces().end());
  for (const typename Mesh<dim>::Set &set : mesh.sets())
    std::ranges::copy_if(set.entities, std::inserter(edges, edges.end()),
                         [](const Entity &entity) { return entity.dimension() == 1; });
  return {edges.begin(), edges.end()};
}

/** Vertices with the same key merge. */
template <int dim>
class Sketcher
{
public:
  Sketcher(const Problem<dim> &problem, const Detail detail, std::vector<std::uint64_t> keys)
      : problem(problem),
        mesh(*problem.mesh),
        detail(detail),
        lattice(mesh.is_simplex(), detail.surface),
        mapped(mesh, lattice.points),
        keys(std::move(keys))
  {
  }

  Sketch<dim> draw() &&
  {
    const VertexMask whole = (1U << mesh.vertices_per_cell()) - 1;
    std::vector<unsigned int> kept;
    if (dim == 2)
    {
      for (Index cell = 0; cell < mesh.n_cells(); ++cell)
        sketch.triangles.entities.push_back({cell, whole});
      sketch.segments.entities = drawn_edges(mesh);
    }
    else
    {
      sketch.triangles.entities = mesh.boundary_faces();
      for (const unsigned int place : lattice.simplices(detail.inside, whole, 4))
      {
        if (std::ranges::count(kept, place) == 0)
          kept.push_back(place);
        sketch.tetrahedra.push_back(std::ranges::find(kept, place) - kept.begin());
      }
    }

    for (Index cell = 0, facet = 0, edge = 0; cell < mesh.n_cells(); ++cell)
    {
      add_pieces(cell, 3, facet, sketch.triangles);
      add_pieces(cell, 2, edge, sketch.segments);
      if (dim == 3)
        add_unless_flat(cell, kept, 4, sketch.cells);
    }
    sketch.reference_points = lattice.points;
    return std::move(sketch);
  }

private:
  std::uint64_t key(const Index cell, const unsigned int place) const
  {
    std::uint64_t sum = scrambled(~std::uint64_t(problem.cell_materials[cell]));
    for (unsigned int a = 0; const Index vertex : mesh.cell_nodes(cell))
      sum += lattice.weights[place][a++] * keys[vertex];
    return sum;
  }

  bool add_unless_flat(const Index cell, const std::span<const unsigned int> places, const std::size_t least,
                       std::vector<Index> &corners)
  {
    own_keys.clear();
    for (const unsigned int place : places)
      own_keys.push_back(key(cell, place));
    std::size_t n_distinct = 0;
    for (auto own = own_keys.begin(); own != own_keys.end(); ++own)
      n_distinct += std::find(own_keys.begin(), own, *own) == own ? 1 : 0;
    if (n_distinct < least)
      return false;

    for (std::size_t k = 0; k < places.size(); ++k)
    {
      const auto [entry, is_new] = point_of_key.try_emplace(own_keys[k], sketch.points.size());
      corners.push_back(entry->second);
      if (!is_new)
        continue;
      if (mapped.cell() != cell)
        mapped.reinit(cell);
      sketch.points.push_back(mapped.point(places[k]));
      sketch.origins.push_back({cell, places[k]});
    }
    return true;
  }

  void add_pieces(const Index cell, const std::size_t n_corners, Index &next,
                  typename Sketch<dim>::Pieces &pieces)
  {
    for (; next < pieces.entities.size() && pieces.entities[next].cell == cell; ++next)
    {
      std::vector<unsigned int> &split = splits[pieces.entities[next].vertices];
      if (split.empty())
        split = lattice.simplices(detail.surface, pieces.entities[next].vertices, n_corners);
      for (std::size_t k = 0; k < split.size(); k += n_corners)
        if (add_unless_flat(cell, std::span(split).subspan(k, n_corners), n_corners, pieces.corners))
          pieces.entity_of.push_back(next);
    }
  }

  const Problem<dim> &problem;
  const Mesh<dim> &mesh;
  Detail detail;
  CellLattice<dim> lattice;
  CellPoints<dim> mapped;
  std::vector<std::uint64_t> keys, own_keys;
  std::unordered_map<std::uint64_t, Index> point_of_key;
  std::map<VertexMask, std::vector<unsigned int>> splits;
  Sketch<dim> sketch;
};

/**
 * Vertices merge within the boxes of a grid that is so many times as wide as their cells. Only those whose
 * normals are alike do, which keeps edges sharp and the two sides of a wall apart.
 */
template <int dim>
std::vector<std::uint64_t> keys_of_clusters(const Mesh<dim> &mesh, const double width)
{
  std::vector<Tensor<1, dim>> normals(mesh.n_nodes());
  EntityPoints<dim> middle(mesh, 1);
  for (const Entity &face : mesh.boundary_faces())
  {
    middle.reinit(face);
    for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
      if (face.has_vertex(a))
        normals[mesh.cell_nodes(face.cell)[a]] += middle.normal(0);
  }

  const std::vector<double> sizes = node_sizes(mesh);
  const double usual = std::accumulate(sizes.begin(), sizes.end(), 0.) / sizes.size();
  std::vector<std::uint64_t> keys;
  for (Index node = 0; node < mesh.n_nodes(); ++node)
  {
    const long level = std::lround(std::log2(sizes[node] / usual));
    std::uint64_t &key = keys.emplace_back(scrambled(level));
    for (unsigned int i = 0; i < dim; ++i)
    {
      key = scrambled(key + std::uint64_t(std::max(0., mesh.node(node)[i] - mesh.bounds().first[i]) /
                                          std::ldexp(width * usual, level)));
      key = scrambled(
          key + (normals[node].norm() > 0 ? std::lround(1.49 * normals[node][i] / normals[node].norm()) : 0));
    }
  }
  return keys;
}

template <int dim>
bool has_room(const Mesh<dim> &mesh, const Detail detail, const typename Sketch<dim>::Room room)
{
  const double n_triangles = (dim == 2 ? mesh.n_cells() : mesh.boundary_faces().size()) *
                             (mesh.is_simplex() ? 1. : 2.) * detail.surface * detail.surface;
  const double n_inside = dim == 2 ? 0 : mesh.n_nodes() * std::pow(detail.inside, 3);
  const double cell_size = dim == 2 ? 0 : LagrangeShapes<dim>::get(mesh.is_simplex(), detail.inside).size();
  return (n_triangles / 2 + n_inside) * (bytes_per_position + room.for_each_point) +
             bytes_per_index * (3 * n_triangles + cell_size * mesh.n_cells()) <
         room.bytes;
}
} // namespace

template <int dim>
bool Sketch<dim>::keeps_surface_nodes(const Mesh<dim> &mesh, const Room room)
{
  return has_room(mesh, {2, 1}, room);
}

template <int dim>
Sketch<dim> Sketch<dim>::of(const Problem<dim> &problem, const Room room)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const auto bytes_of = [&](const Sketch &sketch)
  {
    return sketch.points.size() * (bytes_per_position + room.for_each_point) +
           bytes_per_index *
               (sketch.triangles.corners.size() + sketch.segments.corners.size() + sketch.cells.size());
  };
  std::vector<std::uint64_t> keys(mesh.n_nodes());
  for (Index node = 0; node < mesh.n_nodes(); ++node)
    keys[node] = scrambled(node);

  // Only large cells show what lies between the nodes.
  const bool is_coarse = (dim == 2 ? mesh.n_cells() : mesh.boundary_faces().size()) < 1500;
  for (const Detail detail : {Detail{is_coarse ? 4U : 2U, 2}, Detail{2, 2}, Detail{2, 1}})
    if (has_room(mesh, detail, room))
      if (Sketch sketch = Sketcher<dim>(problem, detail, keys).draw(); bytes_of(sketch) < room.bytes)
        return sketch;

  Sketch sketch = Sketcher<dim>(problem, {1, 1}, keys).draw();
  for (double width = 1; bytes_of(sketch) > room.bytes && width < 1e3;)
  {
    width *= 1.1 * std::pow(bytes_of(sketch) / room.bytes, 1. / dim);
    sketch = Sketcher<dim>(problem, {1, 1}, keys_of_clusters(mesh, width)).draw();
    sketch.is_coarsened = true;
  }
  return sketch;
}

template struct Sketch<2>;
template struct Sketch<3>;
} // namespace dmlpg::internal
