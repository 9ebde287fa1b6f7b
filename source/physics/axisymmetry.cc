#include "physics/axisymmetry.h"

#include "mesh/node_layout.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** The faces on the axis, and the vertices there that lie on no such face. */
template <int dim>
std::vector<Entity> entities_on_axis(const Mesh<dim> &mesh, const double tolerance)
{
  std::vector<Entity> entities;
  std::vector<bool> is_taken(mesh.n_nodes());
  for (const Entity &face : mesh.boundary_faces())
  {
    std::vector<Index> nodes;
    for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
      if (face.has_vertex(a) && mesh.node(mesh.cell_nodes(face.cell)[a])[0] <= tolerance)
        nodes.push_back(mesh.cell_nodes(face.cell)[a]);
    if (nodes.size() < dim)
      continue;

    // An arc may have both its ends on the axis.
    const std::vector<Point<dim>> &corners = LagrangeShapes<dim>::get(mesh.is_simplex(), 1).support_points();
    const Point<dim> middle =
        (corners[std::countr_zero(face.vertices)] + corners[std::bit_width(face.vertices) - 1]) / 2;
    if (mesh.map(face.cell, middle).point[0] > tolerance)
      continue;
    entities.push_back(face);
    for (const Index node : nodes)
      is_taken[node] = true;
  }
  for (Index node = 0; node < mesh.n_nodes(); ++node)
    if (mesh.node(node)[0] <= tolerance && !is_taken[node])
      entities.push_back(*mesh.find_entity(std::array{node}));
  std::sort(entities.begin(), entities.end());
  return entities;
}
} // namespace

template <int dim>
double axis_tolerance(const Mesh<dim> &mesh, const Location &where)
{
  // It lets coordinates with seven digits pass.
  const double tolerance = 1e-7 * mesh.diameter();
  const Point<dim> innermost = std::ranges::min(mesh.layout(mesh.geometry_degree())->nodes(), {},
                                                [](const Point<dim> &x) { return x[0]; });
  if (innermost[0] < -tolerance)
    throw InputError(
        where,
        fmt::format(
            "the body crosses the axis: it reaches {}, but x is the radius. Mesh only the half with x ≥ 0.",
            describe<dim>(innermost)));
  return tolerance;
}

template <int dim>
void read_axisymmetry(const Section &physics, Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const bool is_asked_for = physics.equals("Plane", "axisymmetric");
  if (is_asked_for && dim == 3)
    physics.fail("Plane", "an axisymmetric body is meshed as its section in the x-y plane, but this mesh is "
                          "3D. Remove \"Plane\".");
  if (mesh.is_axisymmetric() && !is_asked_for)
    physics.fail(
        "Plane",
        "the mesh has axisymmetric elements. Add \"set Plane = axisymmetric\" to the section \"Physics\".");
  if (!is_asked_for)
    return;
  Assert(mesh.is_axisymmetric(), dealii::ExcMessage("The mesh must be marked; see asks_for_axisymmetry()."));

  if (problem.thickness != 1)
    physics.fail("Thickness",
                 "\"Thickness\" means nothing for an axisymmetric body, which is a whole ring. Remove it.");
  problem.thickness = 2 * std::numbers::pi;

  const double tolerance = axis_tolerance(mesh, physics.location("Plane"));
  BoundaryPart<dim> axis{.name = "the axis",
                         .location = physics.location("Plane"),
                         .entities = entities_on_axis(mesh, tolerance),
                         .is_implied = true};
  axis.prescribed[0] = [](const Point<dim> &, const Tensor<1, dim> &) { return 0.; };
  if (problem.has_hoop_strain() && !axis.entities.empty())
    problem.boundaries.push_back(std::move(axis));
}

template double axis_tolerance(const Mesh<2> &, const Location &);
template double axis_tolerance(const Mesh<3> &, const Location &);
template void read_axisymmetry(const Section &, Problem<2> &);
template void read_axisymmetry(const Section &, Problem<3> &);
} // namespace dmlpg::internal
