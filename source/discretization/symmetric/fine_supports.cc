#include "discretization/symmetric/fine_supports.h"

#include "mesh/piece_points.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/boundaries/normals.h"

namespace dmlpg::internal
{
namespace
{
/** At each node, the first support that holds a direction gives its value. */
template <int dim>
class FineSupportCollector
{
public:
  explicit FineSupportCollector(const FineSpace<dim> &space)
      : space(space),
        layout(*space.coarse().layout()),
        at_nodes(space.mesh(), layout.shapes().support_points())
  {
  }

  void add_symmetry(const BoundaryPart<dim> &part)
  {
    const std::vector<Tensor<1, dim>> normals = symmetry_normals(space.mesh(), part);
    for (std::size_t e = 0; e < part.entities.size(); ++e)
      for (const unsigned int i : owned_nodes_on(part.entities[e]))
        hold(part.entities[e].cell, i, normals[e], 0);
  }

  /** Between the nodes, a rigid or a curved sliding face moves as the elements do. */
  void add_slide_or_rigid(const BoundaryPart<dim> &part)
  {
    for (const Entity &face : part.entities)
    {
      const Tensor<1, dim> flat = EntityShape<dim>(space.mesh(), face).normal();
      for (const unsigned int i : owned_nodes_on(face))
        for (unsigned int c = 0; c < dim; ++c)
          hold(face.cell, i,
               part.is_rigid || space.mesh().is_curved(face.cell) ? Point<dim>::unit_vector(c) : flat, 0);
    }
  }

  void add_prescribed(const BoundaryPart<dim> &part)
  {
    for (unsigned int c = 0; c < dim; ++c)
      for (std::size_t e = 0; e < part.entities.size() && part.prescribed[c]; ++e)
        add_component(part, part.entities[e], c);
  }

  std::vector<NodeSupport<dim>> sorted() const
  {
    std::vector<NodeSupport<dim>> result;
    result.reserve(supports.size());
    for (const auto &entry : supports)
      result.push_back(entry.second);
    return result;
  }

private:
  void add_component(const BoundaryPart<dim> &part, const Entity &entity, const unsigned int c)
  {
    const std::vector<unsigned int> held = owned_nodes_on(entity);
    if (held.empty())
      return;

    const std::span<const Index> nodes = layout.cell_nodes(entity.cell);
    const bool has_normal = part.uses_normal && entity.dimension() == dim - 1;
    if (has_normal)
      at_nodes.reinit(entity.cell);
    std::vector<Tensor<1, dim>> normals(nodes.size());
    std::vector<double> values(nodes.size());
    for (unsigned int k = 0; k < nodes.size(); ++k)
      if (layout.is_on(entity, k))
      {
        normals[k] = has_normal ? face_normal(at_nodes, entity, k) : Tensor<1, dim>();
        values[k] = part.prescribed[c](layout.node(nodes[k]), normals[k]);
      }

    for (const unsigned int i : held)
    {
      Tensor<1, dim> normal;
      for (const auto &[k, share] : space.lattice().shares(i))
        normal += share * normals[k];
      const double value =
          part.prescribed[c](space.position(entity.cell, i), has_normal ? normal / normal.norm() : normal);
      double surplus = 0;
      for (const auto &[k, share] : space.lattice().shares(i))
        surplus += share * (value - values[k]);
      hold(entity.cell, i, Point<dim>::unit_vector(c), surplus);
    }
  }

  std::vector<unsigned int> owned_nodes_on(const Entity &entity) const
  {
    const Lattice<dim> &lattice = space.lattice();
    std::vector<unsigned int> found;
    for (unsigned int i = 0; i < lattice.size(); ++i)
      if (lattice.is_on(entity.vertices, i) && !lattice.is_quadratic_node(i) &&
          space.partition().owned().contains(space.nodes()->of_cell(entity.cell)[i]))
        found.push_back(i);
    return found;
  }

  void hold(const Index cell, const unsigned int i, const Tensor<1, dim> &direction, const double value)
  {
    const Index node = space.nodes()->of_cell(cell)[i];
    add_constraint(supports.try_emplace(node, NodeSupport<dim>{node}).first->second, direction, value);
  }

  const FineSpace<dim> &space;
  const NodeLayout<dim> &layout;
  CellPoints<dim> at_nodes;
  std::map<Index, NodeSupport<dim>> supports;
};
} // namespace

template <int dim>
std::vector<NodeSupport<dim>> fine_supports(const FineSpace<dim> &space,
                                            const std::span<const BoundaryPart<dim>> boundaries)
{
  FineSupportCollector<dim> collector(space);
  const auto add_prescribed = [&](const auto &is_chosen)
  {
    for (const BoundaryPart<dim> &part : boundaries)
      if (is_chosen(part))
        collector.add_prescribed(part);
  };

  // In the order of collect_node_constraints(), so that the same support rules at and between the nodes.
  space.partition().ranks().all_or_none(
      [&]
      {
        add_prescribed([](const BoundaryPart<dim> &part) { return !part.yields && !part.uses_normal; });
        for (const BoundaryPart<dim> &part : boundaries)
          if (part.is_symmetry)
            collector.add_symmetry(part);
        add_prescribed([](const BoundaryPart<dim> &part) { return !part.yields && part.uses_normal; });
        add_prescribed([](const BoundaryPart<dim> &part) { return part.yields; });
        for (const BoundaryPart<dim> &part : boundaries)
          if (part.is_sliding || part.is_rigid)
            collector.add_slide_or_rigid(part);
      });
  return collector.sorted();
}

template std::vector<NodeSupport<2>> fine_supports(const FineSpace<2> &, std::span<const BoundaryPart<2>>);
template std::vector<NodeSupport<3>> fine_supports(const FineSpace<3> &, std::span<const BoundaryPart<3>>);
} // namespace dmlpg::internal
