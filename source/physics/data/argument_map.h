#pragma once

#include "mesh/piece_points.h"
#include "parameters/expression_program.h"

namespace dmlpg::internal
{
/**
 * The position and the normal at any reference point of one face or cell after another. It interpolates them
 * at second order in closed form, which is many times faster than Mesh::map().
 */
template <int dim>
class ArgumentMap
{
public:
  explicit ArgumentMap(const Mesh<dim> &mesh);

  void reinit(const Entity &entity);

  Formula::Arguments operator()(const Point<dim> &reference_point) const;

  /** At the entity's vertices. */
  std::span<const Formula::Arguments> vertices() const { return std::span(at_nodes).first(n_vertices); }

  /** Holds the whole entity. */
  Formula::Box box() const;

private:
  double shape(unsigned int node, const Point<dim> &reference_point) const;

  const Mesh<dim> &mesh;
  const LagrangeShapes<dim> &shapes;
  CellPoints<dim> points;
  Entity current{no_index, 0};
  unsigned int n_vertices = 0;
  std::vector<unsigned int> nodes; // Those on the entity, its vertices first.
  std::vector<Formula::Arguments> at_nodes;
};

/** Widens a box around some points of a curved shape by what may bulge out between them. */
inline void allow_for_bulge(const double share, Formula::Box &box)
{
  for (Interval &side : box)
    side = {side.low - share * side.width(), side.high + share * side.width()};
}

/** That share, for the nodes or the Gauss points of a whole cell. */
inline constexpr double largest_bulge = 0.25;

inline void include(const Formula::Arguments &point, Formula::Box &box)
{
  for (unsigned int v = 0; v < point.size(); ++v)
    box[v].include(point[v]);
}
} // namespace dmlpg::internal
