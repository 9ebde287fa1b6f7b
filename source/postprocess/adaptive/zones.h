#pragma once

#include "mesh/mesh.h"
#include "mesh/point_tree.h"

namespace dmlpg::internal
{
/** The surroundings of some points and edges, each of which belongs to a numbered place. Many threads may ask
 * at once. */
template <int dim>
class Zones
{
public:
  struct Nearest
  {
    double distance = INFINITY; // If nothing has been added.
    std::size_t place = 0;
  };

  void add(const Point<dim> &x, std::size_t place);

  /** An edge becomes a chain of segments, as far as may be no longer than `step`. */
  void add(const Mesh<dim> &mesh, const Entity &entity, double step, std::size_t place);

  Nearest operator()(const Point<dim> &x) const;

private:
  struct Segment
  {
    Point<dim> start, end;
    std::size_t place;
  };

  void add(const Segment &segment);

  std::vector<Segment> segments;
  PointTree middles;
};
} // namespace dmlpg::internal
