#include "mesh_input/stl/comparison.h"

#include "mesh/mesh_topology.h"

#include <fmt/format.h>

#include <unordered_map>

namespace dmlpg::internal
{
namespace
{
/** Relative. A smaller difference is within the digits of the format. */
constexpr double unnoticed_difference = 1e-6;

/** Relative. Mass and stiffness are off by as much as the volume, and the force of a pressure as its area. */
constexpr double tolerated_volume = 0.005, tolerated_area = 0.02;

/** Exact for the volume of a quadratic cell. */
constexpr unsigned int comparison_degree = 3;

double volume_of_cells(const MeshData &mesh)
{
  const dealii::Quadrature<3> rule = reference_rule<3>(true, comparison_degree);
  const ShapeTable<3> table(LagrangeShapes<3>::get(true, mesh.geometry_degree), rule.get_points());
  double volume = 0;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (unsigned int q = 0; q < rule.size(); ++q)
      volume += rule.weight(q) * map_determinant<3>(mesh, cell_points(mesh, cell), table, q);
  return volume;
}

/** The areas of the quadratic triangles on the boundary. */
class CurvedAreas
{
public:
  explicit CurvedAreas(const MeshData &mesh) : mesh(mesh)
  {
    const LagrangeShapes<3> &shapes = LagrangeShapes<3>::get(true, 2);
    for (const Entity &face : find_outer_faces<3>(mesh))
    {
      const std::span<const Index> points = cell_points(mesh, face.cell);
      for (unsigned int i = mesh.vertices_per_cell(); i < points.size(); ++i)
        middles[middle_key(points.first(mesh.vertices_per_cell()), shapes.carrier(i), true)] = points[i];
    }
  }

  double operator()(const std::span<const Index> vertices) const
  {
    std::array<Index, 6> points{};
    for (unsigned int a = 0; a < 3; ++a)
    {
      points[a] = vertices[a];
      points[3 + a] = middles.at(pair_key(vertices[a], vertices[(a + 1) % 3]));
    }
    double area = 0;
    for (unsigned int q = 0; q < rule.size(); ++q)
    {
      std::array<Tensor<1, 3>, 2> tangents;
      for (unsigned int i = 1; i < points.size(); ++i)
        for (unsigned int d = 0; d < 2; ++d)
          tangents[d] +=
              table.gradient(q, i)[d] * (mesh_point<3>(mesh, points[i]) - mesh_point<3>(mesh, points[0]));
      area += rule.weight(q) * cross_product_3d(tangents[0], tangents[1]).norm();
    }
    return area;
  }

private:
  const MeshData &mesh;
  std::unordered_map<std::uint64_t, Index> middles;
  dealii::Quadrature<2> rule = reference_rule<2>(true, comparison_degree);
  ShapeTable<2> table{LagrangeShapes<2>::get(true, 2), rule.get_points()};
};

std::map<long, double> areas_by_number(const MeshData &mesh)
{
  const CurvedAreas area_of(mesh);
  std::map<long, double> areas;
  for (const MeshData::Set &set : mesh.sets)
    for (Index entity = 0; set.label.id && entity < set.entities.size(); ++entity)
      areas[*set.label.id] += area_of(set.entities[entity]);
  return areas;
}
} // namespace

void compare_with_facets(const FacetedSolid &solid, const StlNumbering &numbering, MeshData &mesh)
{
  std::map<long, double> meshed_areas = areas_by_number(mesh);
  double area = 0, meshed_area = 0, of_worst = 0;
  Index worst = 0;
  for (Index face = 0; face < numbering.faces.size(); ++face)
  {
    double own = 0;
    for (const Index facet : solid.faces.members[face])
      own += solid.surface.area_vector(facet).norm();
    area += own;
    meshed_area += meshed_areas[numbering.faces[face]];
    if (const double change = meshed_areas[numbering.faces[face]] / own - 1;
        std::abs(change) > std::abs(of_worst))
    {
      of_worst = change;
      worst = face;
    }
  }
  const double of_volume = volume_of_cells(mesh) / solid.bodies.volume - 1;
  if (std::max(std::abs(of_volume), std::abs(of_worst)) <= unnoticed_difference)
    return;

  const std::string text = fmt::format(
      "the mesh differs from the facets by {:+.2g}% in volume and {:+.2g}% in area. Face {}, through {}, "
      "differs most, by {:+.2g}% in area.",
      100 * of_volume, 100 * (meshed_area / area - 1), numbering.faces[worst],
      describe<3>(solid.surface.center(solid.faces.members[worst].front())), 100 * of_worst);
  if (std::abs(of_volume) > tolerated_volume || std::abs(of_worst) > tolerated_area)
    mesh.warnings.push_back(text + " Raise Cells per circle, or lower Element size.");
  else
    mesh.notices.push_back(text);
}
} // namespace dmlpg::internal
