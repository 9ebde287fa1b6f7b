#include "physics/boundaries/normals.h"

#include "mesh/cell_points.h"
#include "mesh/faces/skin.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/groups.h"

#include <fmt/format.h>
#include <map>

namespace dmlpg::internal
{
namespace
{
/** Faces whose normals differ by less than 50 degrees are facets of one smooth surface. */
constexpr double cosine_of_crease = 0.643;

/** Of a plane's extent. It lets coordinates with six digits pass. */
constexpr double flatness_tolerance = 1e-4;

template <int dim>
std::vector<std::vector<Index>> smooth_surfaces(const Mesh<dim> &mesh, const std::vector<Entity> &faces,
                                                const std::vector<Tensor<1, dim>> &normals)
{
  // The faces at a node form a linked list, which needs only one face of each surface.
  struct Link
  {
    Index face;
    Index next;
  };
  std::vector<Link> links;
  std::vector<Index> first_links(mesh.n_nodes(), no_index);
  Groups surfaces(faces.size());
  for (Index face = 0; face < faces.size(); ++face)
  {
    const EntityShape<dim> shape(mesh, faces[face]);
    for (const Index node : shape.nodes())
    {
      Index link = first_links[node];
      while (link != no_index && normals[links[link].face] * normals[face] < cosine_of_crease)
        link = links[link].next;
      if (link != no_index)
        surfaces.join(face, links[link].face);
      else
        links.push_back({face, std::exchange(first_links[node], links.size())});
    }
  }
  return surfaces.members();
}

/** Calls `visit` with the points that define a face's shape. */
template <int dim, typename Visitor>
void visit_shape_points(const Mesh<dim> &mesh, const Entity &face, const Visitor &visit)
{
  const EntityShape<dim> shape(mesh, face);
  for (const Index node : shape.nodes())
    visit(mesh.node(node));
  if (!mesh.is_curved(face.cell))
    return;
  const auto &shapes = LagrangeShapes<dim>::get(mesh.is_simplex(), mesh.geometry_degree());
  for (unsigned int i = mesh.vertices_per_cell(); i < shapes.size(); ++i)
    if ((shapes.carrier(i) & ~face.vertices) == 0)
      visit(mesh.curved_points(face.cell)[i]);
}

template <int dim>
void check_flatness(const Mesh<dim> &mesh, const BoundaryPart<dim> &part, const std::vector<Index> &surface,
                    const Tensor<1, dim> &normal)
{
  const Point<dim> origin = mesh.node(EntityShape<dim>(mesh, part.entities[surface.front()]).nodes().front());
  double squared_extent = 0;
  double height = 0;
  for (const Index face : surface)
    visit_shape_points(mesh, part.entities[face],
                       [&](const Point<dim> &x)
                       {
                         squared_extent = std::max(squared_extent, (x - origin).norm_square());
                         height = std::max(height, std::abs((x - origin) * normal));
                       });
  if (normal.norm() == 0 || height > flatness_tolerance * std::sqrt(squared_extent))
    throw InputError(
        part.location,
        fmt::format("\"Symmetry\" needs plane faces, but the boundary \"{}\" is curved or bent on the "
                    "surface through {}. Give each plane its own section, or use \"Displacement\".",
                    part.name, describe<dim>(origin)));
}

/** Of unit length, and exactly along an axis or in a coordinate plane if it is so up to round-off. */
template <int dim>
Tensor<1, dim> clean_direction(Tensor<1, dim> direction)
{
  const double length = direction.norm();
  if (length == 0)
    return direction;
  for (unsigned int i = 0; i < dim; ++i)
    if (std::abs(direction[i]) < 1e-10 * length)
      direction[i] = 0;
  const double clean_length = direction.norm();
  for (unsigned int i = 0; i < dim; ++i)
    direction[i] /= clean_length;
  return direction;
}

/** The normal of a face at one of its reference points, from the gradient of the hats that vanish on it. */
template <int dim>
Tensor<1, dim> face_normal(const Mesh<dim> &mesh, const CellPoints<dim> &points, const Entity &face,
                           const unsigned int q)
{
  Tensor<1, dim> normal;
  for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
    if (!face.has_vertex(a))
      normal -= points.hat_gradient(q, a);
  // The mapping is singular where two curved edges meet in a straight line.
  return std::isfinite(normal.norm()) ? clean_direction(normal) : EntityShape<dim>(mesh, face).normal();
}
/** The faces of true planes. Unlike the facets of a curved surface, those have a vertex that they share with
 * no other. */
template <int dim>
std::vector<bool> faces_of_planes(const Mesh<dim> &mesh, const Skin<dim> &skin)
{
  const auto are_coplanar = [&](const Index first, const Index second)
  {
    return !skin[first].is_curved && !skin[second].is_curved &&
           (skin[first].middle.normal - skin[second].middle.normal).norm() < flatness_tolerance;
  };
  std::map<Index, std::vector<Index>> around;
  Groups patches(skin.size());
  for (Index face = 0; face < skin.size(); ++face)
  {
    for (const EntityShape<dim> shape(mesh, skin[face].entity); const Index node : shape.nodes())
      around[node].push_back(face);
    for (const Index other : skin.neighbors(face))
      if (are_coplanar(face, other))
        patches.join(face, other);
  }

  std::vector<bool> is_seed(skin.size()), is_plane(skin.size());
  for (const auto &entry : around)
    if (const std::vector<Index> &faces = entry.second;
        faces.size() >= 2 * (dim - 1) &&
        std::ranges::all_of(faces, [&](const Index face) { return are_coplanar(face, faces[0]); }))
      is_seed[faces[0]] = true;
  for (const std::vector<Index> &patch : patches.members())
    if (std::ranges::any_of(patch, [&](const Index face) { return bool(is_seed[face]); }))
      for (const Index face : patch)
        is_plane[face] = true;
  return is_plane;
}
} // namespace

template <int dim>
std::vector<Tensor<1, dim>> symmetry_normals(const Mesh<dim> &mesh, const BoundaryPart<dim> &part)
{
  std::vector<Tensor<1, dim>> normals;
  normals.reserve(part.entities.size());
  for (const Entity &face : part.entities)
    normals.push_back(EntityShape<dim>(mesh, face).normal());

  for (const std::vector<Index> &surface : smooth_surfaces(mesh, part.entities, normals))
  {
    Tensor<1, dim> area;
    for (const Index face : surface)
      area += EntityShape<dim>(mesh, part.entities[face]).size() * normals[face];
    const Tensor<1, dim> normal = clean_direction(area);
    check_flatness(mesh, part, surface, normal);
    for (const Index face : surface)
      normals[face] = normal;
  }
  return normals;
}

template <int dim>
std::vector<std::vector<Entity>> split_at_creases(const Mesh<dim> &mesh, const std::vector<Entity> &faces)
{
  std::vector<Tensor<1, dim>> normals(faces.size());
  std::ranges::transform(faces, normals.begin(),
                         [&](const Entity &face) { return EntityShape<dim>(mesh, face).normal(); });
  std::vector<std::vector<Entity>> surfaces;
  for (const std::vector<Index> &members : smooth_surfaces(mesh, faces, normals))
    std::ranges::transform(members, std::back_inserter(surfaces.emplace_back()),
                           [&](const Index face) { return faces[face]; });
  return surfaces;
}

template <int dim>
std::vector<SlideNormal<dim>> slide_normals(const NodeLayout<dim> &layout, const std::vector<Entity> &faces)
{
  // Faces within 5° of each other are one surface, and within 35° if their normals are only a guess. Planes
  // never are.
  constexpr double cosine_of_known = 0.996, cosine_of_guessed = 0.82;
  const Mesh<dim> &mesh = layout.mesh();
  const Skin<dim> skin(mesh, faces);
  const std::vector<bool> is_plane = faces_of_planes(mesh, skin);
  struct Sum
  {
    SlideNormal<dim> slide;
    Tensor<1, dim> known, guessed;
    bool has_plane = false;
    Tensor<1, dim> best() const { return clean_direction(known.norm() > 0 ? known : guessed); }
  };
  std::map<Index, std::vector<Sum>> sums;
  for (Index f = 0; f < skin.size(); ++f)
    for (unsigned int i = 0; i < layout.shapes().size(); ++i)
    {
      if (!layout.is_on(faces[f], i))
        continue;
      const Point<dim> origin = in_reference_cell<dim>(mesh.is_simplex(), faces[f].vertices, {});
      const typename FaceShape<dim>::Plane reference{
          origin,
          {{in_reference_cell<dim>(mesh.is_simplex(), faces[f].vertices, {1, 0}) - origin,
            in_reference_cell<dim>(mesh.is_simplex(), faces[f].vertices, {0, 1}) - origin}}};
      const Tensor<1, dim> given = skin.normal(
          f, skin[f].at(FacePoint(reference.coordinates(layout.shapes().support_points()[i] - origin))));
      const Tensor<1, dim> normal =
          std::isfinite(given.norm()) && !is_plane[f] ? given : skin[f].middle.normal;
      const bool is_known = skin.is_known(f) || is_plane[f];

      const Index node = layout.cell_nodes(faces[f].cell)[i];
      std::vector<Sum> &at_node = sums[node];
      auto sum = std::ranges::find_if(at_node,
                                      [&](const Sum &other)
                                      {
                                        if (other.has_plane && is_plane[f])
                                          return (other.best() - normal).norm() < 10 * flatness_tolerance;
                                        return other.best() * normal > (is_known && other.known.norm() > 0
                                                                            ? cosine_of_known
                                                                            : cosine_of_guessed);
                                      });
      if (sum == at_node.end())
        sum = at_node.insert(sum, {{node, faces[f], {}, 0}});
      sum->has_plane = sum->has_plane || is_plane[f];
      (is_known ? sum->known : sum->guessed) += normal / skin[f].size;
      sum->slide.size += skin[f].area / std::popcount(faces[f].vertices);
    }

  std::vector<SlideNormal<dim>> normals;
  for (const auto &entry : sums)
    for (const Sum &sum : entry.second)
      normals.emplace_back(sum.slide).normal = sum.best();
  return normals;
}

template <int dim>
NodalNormals<dim>::NodalNormals(const NodeLayout<dim> &layout, const std::vector<Entity> &faces)
{
  const Mesh<dim> &mesh = layout.mesh();
  CellPoints<dim> points(mesh, layout.shapes().support_points());
  for (const Entity &face : faces)
  {
    points.reinit(face.cell);
    const EntityShape<dim> shape(mesh, face);
    for (unsigned int i = 0; i < points.size(); ++i)
      if (layout.is_on(face, i))
      {
        const Tensor<1, dim> normal = face_normal(mesh, points, face, i);
        Tensor<1, dim> &sum = at_node[layout.cell_nodes(face.cell)[i]];

        // Both the turn within a curved face and the kink to the next one bound the error.
        for (const Tensor<1, dim> &other : {clean_direction(sum), shape.normal()})
          if (other * normal > cosine_of_crease)
            uncertainty = std::max(uncertainty, (other - normal).norm());

        const bool is_corner = dim == 3 && i < mesh.vertices_per_cell();
        sum += (is_corner ? shape.angle_at(mesh.cell_nodes(face.cell)[i]) : 1.) * normal;
      }
  }
  for (auto &[node, normal] : at_node)
    normal = clean_direction(normal);
}

template std::vector<Tensor<1, 2>> symmetry_normals(const Mesh<2> &, const BoundaryPart<2> &);
template std::vector<Tensor<1, 3>> symmetry_normals(const Mesh<3> &, const BoundaryPart<3> &);
template std::vector<SlideNormal<2>> slide_normals(const NodeLayout<2> &, const std::vector<Entity> &);
template std::vector<SlideNormal<3>> slide_normals(const NodeLayout<3> &, const std::vector<Entity> &);
template std::vector<std::vector<Entity>> split_at_creases(const Mesh<2> &, const std::vector<Entity> &);
template std::vector<std::vector<Entity>> split_at_creases(const Mesh<3> &, const std::vector<Entity> &);
template struct NodalNormals<2>;
template struct NodalNormals<3>;
} // namespace dmlpg::internal
