#include "mesh_input/flatten.h"

#include "base/text.h"
#include "mesh/mesh_topology.h"
#include "mesh_input/rounded_plane.h"

#include <boost/pending/disjoint_sets.hpp>
#include <fmt/format.h>

#include <map>
#include <set>

namespace dmlpg::internal
{
namespace
{
/** Faces whose normals differ by less than 50 degrees must lie in one plane, as `Symmetry` has it. */
constexpr double cosine_within_plane = 0.643;

/** A move that is small beside every edge on the boundary cannot take a feature away. */
constexpr double harmless_share_of_edge = 0.05;

template <int dim>
class Flattener
{
public:
  explicit Flattener(MeshData &mesh) : mesh(mesh)
  {
    for (const Entity &face : find_outer_faces<dim>(mesh))
      faces.push_back(make_face(face));
  }

  Rounding rounding_of_vertices() const
  {
    std::vector<std::array<double, 3>> points;
    for (const Face &face : faces)
      for (const Index vertex : face.vertices)
        points.push_back(mesh.points[vertex]);
    return Rounding(points);
  }

  /** If rounding shows on the planes of symmetry, it would show in the stresses on the other planes too. */
  void find_planes(const std::vector<Section> &symmetries, const double scale, const Rounding &rounding)
  {
    for (const Section &boundary : symmetries)
      add_planes(select(boundary, scale), rounding, true);
    if (std::ranges::none_of(faces, &Face::is_uneven))
      return;
    std::vector<Index> others;
    for (Index face = 0; face < faces.size(); ++face)
      if (!faces[face].is_uneven)
        others.push_back(face);
    add_planes(others, rounding, false);
  }

  double shortest_edge() const
  {
    double shortest = std::numeric_limits<double>::max();
    for (const Face &face : faces)
      for (std::size_t a = 1; a < face.vertices.size(); ++a)
        shortest = std::min(shortest, position(face.vertices[a]).distance(position(face.vertices[a - 1])));
    return shortest;
  }

  /** Returns the longest way that a point has moved. */
  double flatten() { return put_on_planes<dim>(std::move(planes), find_held_coordinates(), mesh.points); }

private:
  struct Face
  {
    std::vector<Index> vertices; // Sorted.
    std::vector<Index> points;   // With those of a curved cell.
    Tensor<1, dim> normal;
    bool is_uneven = false;
  };

  Point<dim> position(const Index point) const { return mesh_point<dim>(mesh, point); }

  Face make_face(const Entity &entity) const
  {
    Face face{entity_vertices(mesh, entity)};
    const auto &shapes = LagrangeShapes<dim>::get(mesh.is_simplex, mesh.geometry_degree);
    const std::span<const Index> points = cell_points(mesh, entity.cell);
    for (unsigned int i = 0; i < points.size(); ++i)
      if ((shapes.carrier(i) & ~entity.vertices) == 0)
        face.points.push_back(points[i]);

    const auto arm = [&](const Index point) { return position(point) - position(face.vertices[0]); };
    if constexpr (dim == 2)
      face.normal = cross_product_2d(arm(face.vertices[1]));
    else
      face.normal = cross_product_3d(arm(face.vertices[1]), arm(face.vertices[2]));
    const Index inner = points[std::countr_one(entity.vertices)];
    face.normal /= std::copysign(face.normal.norm(), -(face.normal * arm(inner)));
    std::ranges::sort(face.vertices);
    return face;
  }

  std::set<std::vector<Index>> entities_named(const std::vector<std::string> &names) const
  {
    std::set<std::vector<Index>> entities;
    for (const std::string &name : names)
      for (const MeshData::Set &set : mesh.sets)
        if (fold(set.label.name) == fold(name) || (set.label.id && std::to_string(*set.label.id) == name))
          for (Index entity = 0; entity < set.entities.size(); ++entity)
          {
            std::vector<Index> vertices(set.entities[entity].begin(), set.entities[entity].end());
            std::ranges::sort(vertices);
            entities.insert(std::move(vertices));
          }
    return entities;
  }

  std::vector<Index> select(const Section &boundary, const double scale) const
  {
    const std::set<std::vector<Index>> named = entities_named(names_of_boundary(boundary));
    const Expression condition = boundary.is_set("Condition")
                                     ? boundary.field("Condition", Section::Variables::position_and_normal)
                                     : Expression(0);
    std::vector<Index> selected;
    for (Index face = 0; face < faces.size(); ++face)
    {
      const auto is_satisfied = [&](const Index vertex)
      { return condition.value<dim>(scale * position(vertex), faces[face].normal) == 1; };
      if (named.contains(faces[face].vertices) || std::ranges::all_of(faces[face].vertices, is_satisfied))
        selected.push_back(face);
    }
    return selected;
  }

  std::vector<std::vector<Index>> split_at_creases(const std::vector<Index> &selected) const
  {
    boost::disjoint_sets_with_storage<> groups(faces.size());
    std::map<Index, std::vector<Index>> faces_of_vertex;
    for (const Index face : selected)
      for (const Index vertex : faces[face].vertices)
      {
        for (const Index other : faces_of_vertex[vertex])
          if (faces[face].normal * faces[other].normal > cosine_within_plane)
            groups.union_set(face, other);
        faces_of_vertex[vertex].push_back(face);
      }
    std::map<Index, std::vector<Index>> members;
    for (const Index face : selected)
      members[groups.find_set(face)].push_back(face);
    std::vector<std::vector<Index>> surfaces;
    surfaces.reserve(members.size());
    for (auto &[root, surface] : members)
      surfaces.push_back(std::move(surface));
    return surfaces;
  }

  /** A plane of symmetry that is even by chance may still be askew to the others, and so hold a free body. */
  void add_planes(const std::vector<Index> &selected, const Rounding &rounding, const bool takes_even_ones)
  {
    for (const std::vector<Index> &surface : split_at_creases(selected))
    {
      std::set<Index> points;
      for (const Index face : surface)
        points.insert(faces[face].points.begin(), faces[face].points.end());
      RoundedPlane<dim> plane({points.begin(), points.end()}, mesh.points, rounding);
      const bool is_uneven = plane.is_uneven_by_rounding(mesh.points);
      if (is_uneven || (takes_even_ones && plane.height(mesh.points, plane.normal) <= plane.round_off))
        planes.push_back(std::move(plane));
      for (const Index face : surface)
        faces[face].is_uneven = faces[face].is_uneven || is_uneven;
    }
  }

  /** A face that lies exactly in a plane such as x = 0 stays there, for conditions and axes rely on it. */
  HeldCoordinates find_held_coordinates() const
  {
    HeldCoordinates held;
    for (const Face &face : faces)
      for (unsigned int d = 0; d < dim; ++d)
      {
        const auto is_level = [&](const Index point)
        { return mesh.points[point][d] == mesh.points[face.points[0]][d]; };
        if (!face.is_uneven && std::ranges::all_of(face.points, is_level))
          for (const Index point : face.points)
            held.emplace(point, d);
      }
    return held;
  }

  MeshData &mesh;
  std::vector<Face> faces;
  std::vector<RoundedPlane<dim>> planes;
};

template <int dim>
void flatten_in_dimension(MeshData &mesh, const std::vector<Section> &symmetries, const double scale,
                          const std::optional<Rounding> &given)
{
  Flattener<dim> flattener(mesh);
  flattener.find_planes(symmetries, scale, given ? *given : flattener.rounding_of_vertices());
  const double harmless = harmless_share_of_edge * flattener.shortest_edge(), farthest = flattener.flatten();
  if (farthest > 0)
    (farthest > harmless ? mesh.warnings : mesh.notices)
        .push_back(fmt::format(
            "the faces with Symmetry are plane to the digits that the file holds. "
            "Nodes were moved onto such planes, by up to {:.1g}.{}",
            farthest,
            farthest > harmless ? " That may change the shape. Export the mesh with more digits." : ""));
}
} // namespace

void flatten_symmetry_faces(MeshData &mesh, const std::vector<Section> &boundaries, const double scale,
                            const std::optional<Rounding> &rounding)
{
  std::vector<Section> symmetries;
  std::ranges::copy_if(boundaries, std::back_inserter(symmetries),
                       [](const Section &boundary)
                       { return boundary.is_set("Symmetry") && boundary.flag("Symmetry"); });
  if (symmetries.empty())
    return;
  (mesh.dim == 2 ? flatten_in_dimension<2> : flatten_in_dimension<3>)(mesh, symmetries, scale, rounding);
}

std::vector<std::string> names_of_boundary(const Section &boundary)
{
  if (boundary.is_set("Names"))
    return boundary.list("Names");
  return boundary.is_set("Condition") ? std::vector<std::string>() : std::vector{boundary.name()};
}
} // namespace dmlpg::internal
