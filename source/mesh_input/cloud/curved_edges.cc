#include "mesh_input/cloud/curved_edges.h"

#include "mesh/mesh_topology.h"

namespace dmlpg::internal
{
namespace
{
using Direction = Tensor<1, 3>;

constexpr double plane_tolerance = 1e-4; // In radians. It lets coordinates with six digits pass.

Direction unit_direction(const Direction &vector)
{
  return vector.norm() > 0 ? vector / vector.norm() : vector;
}

Direction without_part_along(const Direction &vector, const Direction &unit)
{
  return vector - (vector * unit) * unit;
}

/** Of the arc that leaves the chord at the angle α: half the chord, times tan(α/2). */
Direction bulge_of_arc(const Direction &chord, const Direction &tangent)
{
  const Direction t = unit_direction(tangent), e = unit_direction(chord);
  return chord.norm() / 2 * without_part_along(t, e) / (1 + std::abs(t * e));
}

Direction agree_on_bulge(const std::vector<Direction> &proposals)
{
  if (proposals.empty() || proposals.front() * proposals.back() <= 0)
    return {};
  const auto [flatter, rounder] =
      std::ranges::minmax(proposals, {}, [](const Direction &bulge) { return bulge.norm(); });
  return (rounder - flatter).norm() < rounder.norm() / 2 ? (rounder + flatter) / 2 : flatter;
}

class SurfaceCurver
{
public:
  SurfaceCurver(const Cloud &cloud, const std::vector<Delaunay::Face> &faces)
      : cloud(cloud), faces(faces), vertices(cloud.points.size())
  {
    for (Index face = 0; face < faces.size(); ++face)
      for (unsigned int k = 0; k < cloud.dim; ++k)
      {
        vertices[faces[face].vertices[k]].faces.push_back(face);
        if (k == 0 || cloud.dim == 3)
          faces_of_edge[pair_key(faces[face].vertices[k], faces[face].vertices[(k + 1) % cloud.dim])]
              .push_back(face);
      }
    for (const auto &[key, around] : faces_of_edge)
      if (cloud.dim == 3 && is_sharp(around))
      {
        vertices[key >> 32].crease_neighbours.push_back(Index(key));
        vertices[Index(key)].crease_neighbours.push_back(key >> 32);
      }
    for (Index vertex = 0; vertex < vertices.size(); ++vertex)
      if (cloud.dim == 2 ? !is_sharp(vertices[vertex].faces)
                         : !vertices[vertex].faces.empty() && vertices[vertex].crease_neighbours.empty())
        find_normal(vertex);
  }

  std::unordered_map<std::uint64_t, Direction> bulges() const
  {
    std::unordered_map<std::uint64_t, Direction> found;
    for (const auto &[key, around] : faces_of_edge)
    {
      const Index a = key >> 32, b = Index(key);
      Direction bulge = agree_on_bulge(cloud.dim == 3 && is_sharp(around) ? along_crease(a, b)
                                                                          : over_surface(a, b, around));
      for (const Index face : around)
        if (is_on_plane(faces[face]))
          bulge = without_part_along(bulge, faces[face].normal);
      if (bulge.norm() > plane_tolerance / 8 * chord(a, b).norm())
        found[key] = bulge;
    }
    return found;
  }

private:
  struct Vertex
  {
    std::vector<Index> faces;
    std::vector<Index> crease_neighbours;
    std::optional<Direction> normal; // Where the surface is smooth.
    bool is_plane = false;
  };

  Direction chord(const Index from, const Index to) const
  {
    return to_point(cloud.points[to]) - to_point(cloud.points[from]);
  }

  /** The chord, inverted in the unit sphere. A sphere or circle through `from` thus becomes flat. */
  Direction inverted_chord(const Index from, const Index to) const
  {
    return chord(from, to) / chord(from, to).norm_square();
  }

  bool is_sharp(const std::vector<Index> &around) const
  {
    return around.size() != 2 || faces[around[0]].normal * faces[around[1]].normal < cosine_of_sharp_turn;
  }

  bool is_on_plane(const Delaunay::Face &face) const
  {
    return std::any_of(face.vertices.begin(), face.vertices.begin() + cloud.dim,
                       [&](const Index v) { return vertices[v].is_plane; });
  }

  /** The given one, if it fits the faces. Otherwise their mean, with weights that are exact on a sphere. */
  void find_normal(const Index index)
  {
    Vertex &vertex = vertices[index];
    Direction sum;
    for (const Index face : vertex.faces)
    {
      std::vector<Direction> sides;
      for (unsigned int k = 0; k < cloud.dim; ++k)
        if (faces[face].vertices[k] != index)
          sides.push_back(inverted_chord(index, faces[face].vertices[k]));
      sum += (cloud.dim == 2 ? sides[0] : cross_product_3d(sides[0], sides[1])).norm() * faces[face].normal;
    }
    const Direction mean = unit_direction(sum);
    double spread = 0;
    for (const Index face : vertex.faces)
      spread = std::max(spread, (faces[face].normal - mean).norm());
    vertex.is_plane = spread < plane_tolerance;
    const Direction given = to_point(cloud.normals[index]);
    vertex.normal = (given - mean).norm() < spread / 2 ? given : mean;
  }

  /** The tangents are those of the circles through three points of the crease in a row. */
  std::vector<Direction> along_crease(const Index a, const Index b) const
  {
    std::vector<Direction> proposals;
    for (const auto &[from, to] : {std::pair(a, b), std::pair(b, a)})
      if (const std::vector<Index> &next = vertices[from].crease_neighbours; next.size() == 2)
        if (const Index before = next[next[0] == to ? 1 : 0];
            unit_direction(chord(before, from)) * unit_direction(chord(from, to)) > cosine_of_sharp_turn)
          proposals.push_back(
              bulge_of_arc(chord(from, to), inverted_chord(from, to) - inverted_chord(from, before)));
    return proposals;
  }

  std::vector<Direction> over_surface(const Index a, const Index b, const std::vector<Index> &around) const
  {
    std::vector<Direction> proposals;
    const auto propose = [&](const Index from, const Index to, const Direction &normal)
    { proposals.push_back(bulge_of_arc(chord(from, to), without_part_along(chord(from, to), normal))); };
    for (const auto &[from, to] : {std::pair(a, b), std::pair(b, a)})
      if (const std::optional<Direction> &normal = vertices[from].normal)
        propose(from, to, *normal);
    if (!proposals.empty() || cloud.dim == 2)
      return proposals;

    // From crease to crease. On a sphere, the normals of two points are mirror images.
    for (const Index face : around)
      for (const Index apex : faces[face].vertices)
        if (const std::optional<Direction> &normal = vertices[apex].normal)
          propose(a, b, 2 * without_part_along(*normal, unit_direction(chord(apex, a))) - *normal);
    return proposals;
  }

  const Cloud &cloud;
  const std::vector<Delaunay::Face> &faces;
  std::vector<Vertex> vertices;
  std::unordered_map<std::uint64_t, std::vector<Index>> faces_of_edge;
};
} // namespace

std::unordered_map<std::uint64_t, Tensor<1, 3>> find_bulges(const Cloud &cloud,
                                                            const std::vector<Delaunay::Face> &surface)
{
  return SurfaceCurver(cloud, surface).bulges();
}
} // namespace dmlpg::internal
