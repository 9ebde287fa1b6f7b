#include "mesh/cracks/opening.h"

#include "mesh/mesh_topology.h"

#include <set>

namespace dmlpg::internal
{
namespace
{
/** The vertices of an entity, sorted. */
using VertexTuple = std::vector<Index>;

VertexTuple sorted_tuple(const std::span<const Index> vertices)
{
  VertexTuple tuple(vertices.begin(), vertices.end());
  std::ranges::sort(tuple);
  return tuple;
}

Graph to_graph(const std::set<VertexTuple> &tuples)
{
  Graph graph;
  for (const VertexTuple &tuple : tuples)
    graph.append(tuple);
  return graph;
}

/** Changes `mesh`, and looks up cells in a copy of them as they were. */
class Opener
{
public:
  explicit Opener(MeshData &mesh)
      : mesh(mesh),
        closed_cells(mesh.cells),
        face_masks(mesh.dim == 2 ? reference_entities<2>(mesh.is_simplex, 1)
                                 : reference_entities<3>(mesh.is_simplex, 2)),
        cells_of_point(mesh.points.size())
  {
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      for (const Index point : closed_points(cell))
        cells_of_point[point].push_back(cell);
  }

  /** Returns the inner faces of the set, which is given faces first if it only lists their nodes. */
  std::set<VertexTuple> add_cuts(MeshData::Set &set)
  {
    const Graph &entities = set.entities;
    if (std::ranges::adjacent_find(entities.starts, [&](const std::size_t begin, const std::size_t end)
                                   { return end - begin >= mesh.dim; }) == entities.starts.end())
      span_faces(set);

    std::set<VertexTuple> inner;
    for (Index e = 0; e < entities.size(); ++e)
      if (entities[e].size() >= mesh.dim && cells_with(entities[e]).size() == 2)
        inner.insert(sorted_tuple(entities[e]));
    cuts.insert(inner.begin(), inner.end());
    return inner;
  }

  void part_cells(std::vector<std::pair<Index, Index>> cell_pairs = {})
  {
    for (const VertexTuple &face : cuts)
    {
      const std::vector<Index> sides = cells_with(face);
      cell_pairs.emplace_back(sides[0], sides[1]);
    }
    std::set<Index> points;
    for (const auto &[first, second] : cell_pairs)
      for (const Index point : closed_points(first))
        if (std::ranges::count(closed_points(second), point) > 0)
          points.insert(point);
    for (const Index point : points)
      give_each_side_a_twin(point);
  }

  /** Gives a set its entities on all sides of the cuts, but for some. */
  void renew(Graph &entities, const std::set<VertexTuple> &left_out = {}) const
  {
    std::set<VertexTuple> all;
    for (Index e = 0; e < entities.size(); ++e)
      if (!left_out.contains(sorted_tuple(entities[e])))
        all.merge(images(entities[e]));
    entities = to_graph(all);
  }

  /** What has become of an entity, on each side of the cuts. */
  std::set<VertexTuple> images(const std::span<const Index> vertices) const
  {
    std::set<VertexTuple> found;
    for (const Index cell : cells_with(vertices))
    {
      VertexTuple image;
      for (const Index vertex : vertices)
        image.push_back(mesh.cells[slot(cell, vertex)]);
      found.insert(sorted_tuple(image));
    }
    if (found.empty())
      found.insert(sorted_tuple(vertices)); // The Mesh will say that it is on no cell.
    return found;
  }

private:
  std::span<const Index> closed_points(const Index cell) const
  {
    return {closed_cells.data() + std::size_t(cell) * mesh.points_per_cell(), mesh.points_per_cell()};
  }

  /** Where the cell had the point in MeshData::cells. */
  std::size_t slot(const Index cell, const Index point) const
  {
    return &*std::ranges::find(closed_points(cell), point) - closed_cells.data();
  }

  std::vector<Index> cells_with(const std::span<const Index> vertices) const
  {
    AssertIndexRange(vertices[0], cells_of_point.size());
    std::vector<Index> cells = cells_of_point[vertices[0]];
    for (const Index vertex : vertices)
      std::erase_if(cells,
                    [&](const Index cell) { return std::ranges::count(closed_points(cell), vertex) == 0; });
    return cells;
  }

  VertexTuple face_of(const Index cell, const VertexMask mask) const
  {
    VertexTuple face;
    for (unsigned int bits = mask; bits != 0; bits &= bits - 1)
      face.push_back(closed_points(cell)[std::countr_zero(bits)]);
    return sorted_tuple(face);
  }

  void span_faces(MeshData::Set &set) const
  {
    const std::set<Index> members(set.entities.entries.begin(), set.entities.entries.end());
    std::set<VertexTuple> faces;
    for (const Index member : members)
      for (const Index cell : cells_of_point.at(member))
        for (const VertexMask mask : face_masks)
          if (const VertexTuple face = face_of(cell, mask); std::ranges::includes(members, face))
            faces.insert(face);
    if (!faces.empty())
      set.entities = to_graph(faces);
  }

  /** A side is a group of the point's cells that hang together by faces which are not cut. */
  void give_each_side_a_twin(const Index point)
  {
    std::set<Index> left(cells_of_point[point].begin(), cells_of_point[point].end());
    for (Index twin = point; !left.empty(); twin = mesh.points.size())
    {
      if (twin != point)
        mesh.points.push_back(std::array(mesh.points[point]));
      std::vector<Index> side{left.extract(left.begin()).value()};
      for (std::size_t next = 0; next < side.size(); ++next)
      {
        const Index cell = side[next];
        mesh.cells[slot(cell, point)] = twin;
        for (const VertexMask mask : face_masks)
          if (const VertexTuple face = face_of(cell, mask); !cuts.contains(face))
            for (const Index neighbor : cells_with(face))
              if (left.erase(neighbor) > 0)
                side.push_back(neighbor);
      }
    }
  }

  MeshData &mesh;
  const std::vector<Index> closed_cells;
  const std::vector<VertexMask> &face_masks;
  std::vector<std::vector<Index>> cells_of_point;
  std::set<VertexTuple> cuts;
};
} // namespace

std::vector<OpenedFaces> open_inner_faces(const std::vector<std::size_t> &sets, MeshData &mesh)
{
  Opener opener(mesh);
  std::vector<std::set<VertexTuple>> inner_faces(sets.size());
  for (std::size_t k = 0; k < sets.size(); ++k)
    inner_faces[k] = opener.add_cuts(mesh.sets.at(sets[k]));
  opener.part_cells();

  std::vector<OpenedFaces> outcomes(sets.size());
  std::vector<std::set<VertexTuple>> still_closed(mesh.sets.size());
  for (std::size_t k = 0; k < sets.size(); ++k)
  {
    for (const VertexTuple &face : inner_faces[k])
      if (opener.images(face).size() == 1)
        still_closed[sets[k]].insert(face);
    outcomes[k].n_closed = still_closed[sets[k]].size();
    outcomes[k].n_opened = inner_faces[k].size() - outcomes[k].n_closed;
  }

  for (std::size_t s = 0; s < mesh.sets.size(); ++s)
    opener.renew(mesh.sets[s].entities, still_closed[s]);
  return outcomes;
}

void part_cells_at(const Graph &faces, const std::vector<std::pair<Index, Index>> &cell_pairs, MeshData &mesh)
{
  Opener opener(mesh);
  MeshData::Set cuts{{}, faces};
  opener.add_cuts(cuts);
  opener.part_cells(cell_pairs);
  for (MeshData::Set &set : mesh.sets)
    opener.renew(set.entities);
}
} // namespace dmlpg::internal
