#include "physics/joints/part_solids.h"

#include "base/parallel.h"
#include "base/text.h"
#include "mesh/cracks/opening.h"
#include "mesh/mesh.h"
#include "mesh/mesh_topology.h"
#include "mesh_input/element_mesh.h"
#include "mesh_input/seams.h"
#include "physics/boundaries/selection.h"
#include "physics/groups.h"
#include "physics/joints/joint_keys.h"
#include <bit>
#include <fmt/format.h>
#include <map>
#include <set>

namespace dmlpg::internal
{
namespace
{
std::vector<std::string> regions_of_bolt(const Section &bolt)
{
  return bolt.is_set("Regions") ? bolt.list("Regions") : std::vector{bolt.name()};
}

/** Finds faces to cut, by the cells on their two sides. */
template <int dim>
class Cutter
{
public:
  explicit Cutter(MeshData &mesh) : mesh(mesh), solids(smallest_regions(mesh.regions, mesh.n_cells()))
  {
    std::vector<Index> vertices;
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      std::ranges::copy(cell_points(mesh, cell).first(mesh.vertices_per_cell()),
                        std::back_inserter(vertices));
    cells_of_vertex = places_of(vertices, mesh.points.size());
    for (Index &place : cells_of_vertex.entries)
      place /= mesh.vertices_per_cell();
  }

  /** Adds what lies between a joint's sides. */
  void add_joint(const ParameterFile &file, const Section &joint)
  {
    std::array<std::vector<bool>, 2> named{std::vector<bool>(mesh.n_cells()),
                                           std::vector<bool>(mesh.n_cells())};
    std::set<std::pair<Index, Index>> neighbours;
    for (unsigned int side = 0; side < 2; ++side)
      for (const std::string &name : names_of_side(joint, side))
      {
        if (condition_named(file, name)) // It finds only faces that are apart already.
          continue;
        if (names_solid(mesh.regions, mesh.sets, name))
          mark(name, joint.location(side_keys[side]), named[side]);
        else
          for (const MeshData::Set *set : sets_named(mesh, name, joint.location(side_keys[side])))
            add_inner_faces(set->entities, neighbours);
      }

    for (const auto &[first, second] : neighbours)
    {
      mesh.notices.push_back(fmt::format("{} and {} are not joined, since \"{}\" stands between them.",
                                         quote_label(mesh.regions[first].label),
                                         quote_label(mesh.regions[second].label), joint.name()));
      add_between([&, solid = first](const Index cell) { return solids[cell] == solid; },
                  [&, solid = second](const Index cell) { return solids[cell] == solid; });
    }
    add_between([&](const Index cell) { return bool(named[0][cell]); },
                [&](const Index cell) { return named[1][cell] && !named[0][cell]; });
  }

  /** Adds the faces that follow a bolt's plane, and keeps them as a set. */
  void add_bolt(const Section &bolt, const std::size_t n_alike)
  {
    const BoltPlane<dim> plane(bolt);
    std::vector<bool> is_bolt(mesh.n_cells());
    for (const std::string &name : regions_of_bolt(bolt))
      mark(name, bolt.location("Regions"), is_bolt);
    const auto on_side = [&](const bool is_ahead)
    {
      return [&, is_ahead](const Index cell)
      {
        return is_bolt[cell] &&
               plane.is_ahead(mean_of(cell_points(mesh, cell).first(mesh.vertices_per_cell()))) == is_ahead;
      };
    };
    add_between(on_side(false), on_side(true));
    if (cuts.size() == 0)
      bolt.fail("Point", fmt::format("the plane through {} does not cut the bolt \"{}\". Put the \"Point\" "
                                     "in the middle of its shank.",
                                     describe<dim>(plane.point), bolt.name()));
    if (const std::size_t n_shanks = keep_nearest_cut(plane.point); n_shanks > n_alike)
      mesh.warnings.push_back(fmt::format("The plane of the bolt \"{}\" cuts {} shanks, and only the one "
                                          "nearest to its Point has the preload. Give each a Bolt section.",
                                          bolt.name(), n_shanks));

    for (const Index vertex : cuts.entries)
      for (const Index cell : cells_of_vertex[vertex])
        if (!is_bolt[cell])
          bolt.fail(
              "Point",
              fmt::format(
                  "the bolt \"{}\" is joined to another solid at {}, where it is cut. Put the \"Point\" in "
                  "its free shank, put a \"Contact\" between the two, or use smaller cells.",
                  bolt.name(), describe<dim>(mesh_point<dim>(mesh, vertex))));
    mesh.sets.push_back({{name_of_cut(bolt)}, cuts});
  }

  void cut()
  {
    if (cuts.size() > 0 || !touching.empty())
      part_cells_at(cuts, touching, mesh);
  }

private:
  void mark(const std::string &name, const Location &where, std::vector<bool> &is_named) const
  {
    for (const MeshData::Region *region : regions_named(mesh, name, where))
      for (const Index cell : region->cells)
        is_named[cell] = true;
  }

  Point<dim> mean_of(const std::span<const Index> vertices) const
  {
    Point<dim> sum;
    for (const Index vertex : vertices)
      sum += mesh_point<dim>(mesh, vertex);
    return sum / double(vertices.size());
  }

  std::vector<Index> cells_with(const std::span<const Index> vertices) const
  {
    std::vector<Index> cells(cells_of_vertex[vertices[0]].begin(), cells_of_vertex[vertices[0]].end());
    for (const Index vertex : vertices)
      std::erase_if(cells,
                    [&](const Index cell) { return std::ranges::count(cells_of_vertex[vertex], cell) == 0; });
    return cells;
  }

  void add_inner_faces(const Graph &entities, std::set<std::pair<Index, Index>> &neighbours)
  {
    for (Index e = 0; e < entities.size(); ++e)
      if (const std::vector<Index> cells = cells_with(entities[e]);
          entities[e].size() >= dim && cells.size() == 2)
      {
        cuts.append(entities[e]);
        if (const auto [first, second] = std::minmax(solids[cells[0]], solids[cells[1]]);
            first != second && second != no_index)
          neighbours.emplace(first, second);
      }
  }

  void add_between(const std::function<bool(Index)> &is_first, const std::function<bool(Index)> &is_second)
  {
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      if (is_first(cell))
      {
        for (const VertexMask mask : reference_entities<dim>(mesh.is_simplex, dim - 1))
          if (const std::vector<Index> face = entity_vertices(mesh, {cell, mask});
              std::ranges::any_of(cells_with(face), is_second))
            cuts.append(face);
        // Solids that touch along a line share no face there.
        for (const Index vertex : cell_points(mesh, cell).first(mesh.vertices_per_cell()))
          for (const Index other : cells_of_vertex[vertex])
            if (is_second(other))
              touching.emplace_back(cell, other);
      }
  }

  /** The regions may have several bolts of one name. Returns their number. */
  std::size_t keep_nearest_cut(const Point<dim> &point)
  {
    Groups groups(cuts.size());
    std::map<Index, Index> first_faces;
    Index nearest = 0;
    for (Index face = 0; face < cuts.size(); ++face)
    {
      for (const Index vertex : cuts[face])
        groups.join(face, first_faces.try_emplace(vertex, face).first->second);
      if (mean_of(cuts[face]).distance(point) < mean_of(cuts[nearest]).distance(point))
        nearest = face;
    }
    const Graph all = std::exchange(cuts, {});
    for (const std::vector<Index> &members : groups.members())
      if (std::ranges::binary_search(members, nearest))
        for (const Index face : members)
          cuts.append(all[face]);
    touching.clear();
    return groups.members().size();
  }

  MeshData &mesh;
  std::vector<Index> solids;
  Graph cells_of_vertex, cuts;
  std::vector<std::pair<Index, Index>> touching;
};

template <int dim>
void part_in_dimension(const ParameterFile &file, MeshData &mesh)
{
  std::vector<Section> joints = file.sections("Tie");
  std::erase_if(joints, [](const Section &tie) { return read_placement<dim>(tie).moves(); });
  std::ranges::copy(file.sections("Contact"), std::back_inserter(joints));
  if (!joints.empty())
  {
    drop_seam_warnings(mesh); // The problem tells of those that no joint has.
    Cutter<dim> cutter(mesh);
    for (const Section &joint : joints)
      cutter.add_joint(file, joint);
    cutter.cut();
  }
  for (const Section &bolt : file.sections("Bolt"))
  {
    Cutter<dim> cutter(mesh);
    cutter.add_bolt(bolt, std::ranges::count(file.sections("Bolt"), regions_of_bolt(bolt), regions_of_bolt));
    cutter.cut();
  }
}
} // namespace

void part_solids(const ParameterFile &file, MeshData &mesh)
{
  mesh.dim == 2 ? part_in_dimension<2>(file, mesh) : part_in_dimension<3>(file, mesh);
}
} // namespace dmlpg::internal
