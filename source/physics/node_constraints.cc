#include "physics/node_constraints.h"

#include "physics/boundaries/entity_shape.h"
#include "physics/boundaries/normals.h"

#include <numeric>

namespace dmlpg::internal
{
namespace
{
/** Of the body's size. It lets coordinates with seven digits pass. */
constexpr double position_tolerance = 1e-6;

template <int dim>
class ConstraintCollector
{
public:
  ConstraintCollector(const Problem<dim> &problem, const NodeLayout<dim> &layout)
      : problem(problem), layout(layout), latest(layout.size(), no_index)
  {
  }

  void add_prescribed(const Index boundary)
  {
    const BoundaryPart<dim> &part = problem.boundaries[boundary];
    if (std::ranges::none_of(part.prescribed, [](const auto &function) { return bool(function); }))
      return;
    std::optional<NodalNormals<dim>> normals;
    if (part.uses_normal)
      normals.emplace(layout, part.entities);

    for (NodeConstraint<dim> constraint : held_nodes(boundary, {}))
    {
      if (normals)
      {
        constraint.normal = normals->at_node.at(constraint.node);
        constraint.normal_uncertainty = normals->uncertainty;
      }
      for (constraint.component = 0; constraint.component < dim; ++constraint.component)
        if (const auto &function = part.prescribed[constraint.component])
        {
          constraint.direction = Point<dim>::unit_vector(constraint.component);
          constraint.value = function(layout.node(constraint.node), constraint.normal);
          constraints.push_back(constraint);
        }
    }
  }

  void add_symmetry(const Index boundary)
  {
    const BoundaryPart<dim> &part = problem.boundaries[boundary];
    if (part.is_symmetry)
      std::ranges::copy(held_nodes(boundary, symmetry_normals(layout.mesh(), part)),
                        std::back_inserter(constraints));
  }

  void add_slide(const Index boundary)
  {
    if (!problem.boundaries[boundary].is_sliding)
      return;
    for (const auto &[node, face, normal, size] :
         slide_normals(layout, problem.boundaries[boundary].entities))
      constraints.push_back({node, boundary, normal, 0, -1, face.cell, dim - 1, size});
  }

  /** A counting sort, which keeps the order at each node. */
  std::vector<NodeConstraint<dim>> sorted() const
  {
    std::vector<Index> starts(layout.size() + 1);
    for (const NodeConstraint<dim> &constraint : constraints)
      ++starts[constraint.node + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<NodeConstraint<dim>> result(constraints.size());
    for (const NodeConstraint<dim> &constraint : constraints)
      result[starts[constraint.node]++] = constraint;
    return result;
  }

private:
  /** A constraint with the value zero for each node of a boundary, or more where its entities differ in kind.
   */
  std::vector<NodeConstraint<dim>> held_nodes(const Index boundary,
                                              const std::vector<Tensor<1, dim>> &directions)
  {
    const std::vector<Entity> &entities = problem.boundaries[boundary].entities;
    std::vector<NodeConstraint<dim>> found;
    for (std::size_t e = 0; e < entities.size(); ++e)
    {
      const Entity &entity = entities[e];
      const Tensor<1, dim> direction = directions.empty() ? Tensor<1, dim>() : directions[e];
      const EntityShape<dim> shape(layout.mesh(), entity);
      const double size = shape.size() / shape.nodes().size();
      const std::span<const Index> nodes = layout.cell_nodes(entity.cell);
      for (unsigned int i = 0; i < nodes.size(); ++i)
        if (layout.is_on(entity, i))
        {
          Index &k = latest[nodes[i]];
          if (k == no_index || found[k].direction != direction || found[k].dimension != entity.dimension())
          {
            k = found.size();
            found.push_back({nodes[i], boundary, direction, 0, -1, entity.cell, entity.dimension()});
          }
          found[k].size += size;
        }
    }
    for (const NodeConstraint<dim> &constraint : found)
      latest[constraint.node] = no_index;
    return found;
  }

  const Problem<dim> &problem;
  const NodeLayout<dim> &layout;
  std::vector<Index> latest;
  std::vector<NodeConstraint<dim>> constraints;
};
} // namespace

template <int dim>
std::vector<NodeConstraint<dim>> collect_node_constraints(const Problem<dim> &problem,
                                                          const NodeLayout<dim> &layout)
{
  ConstraintCollector<dim> collector(problem, layout);
  const auto add_prescribed = [&](const auto &is_chosen)
  {
    for (Index b = 0; b < problem.boundaries.size(); ++b)
      if (is_chosen(problem.boundaries[b]))
        collector.add_prescribed(b);
  };
  add_prescribed([](const BoundaryPart<dim> &part) { return !part.yields && !part.uses_normal; });
  for (Index b = 0; b < problem.boundaries.size(); ++b)
    collector.add_symmetry(b);
  for (Index b = 0; b < problem.boundaries.size(); ++b)
    collector.add_slide(b);
  add_prescribed([](const BoundaryPart<dim> &part) { return !part.yields && part.uses_normal; });
  add_prescribed([](const BoundaryPart<dim> &part) { return part.yields; });
  return collector.sorted();
}

template <int dim>
double value_uncertainty(const Problem<dim> &problem, const NodeConstraint<dim> &constraint,
                         const Point<dim> &x)
{
  if (constraint.component < 0)
    return 0;
  const auto change = [&](const Point<dim> &point, const Tensor<1, dim> &normal)
  {
    try
    {
      return std::abs(
          problem.boundaries[constraint.boundary].prescribed[constraint.component](point, normal) -
          constraint.value);
    }
    catch (const InputError &)
    {
      return 0.; // A formula need not be finite away from its boundary.
    }
  };

  // The slope, not the value, gives the scale: sin(pi x) is all round-off along x = 1.
  const Mesh<dim> &mesh = *problem.mesh;
  double slope = 0;
  for (const Index node : mesh.cell_nodes(constraint.cell))
    if (const double distance = x.distance(mesh.node(node)); distance > 1e-9 * mesh.diameter())
      slope = std::max(slope, change(mesh.node(node), constraint.normal) / distance);

  double uncertainty = position_tolerance * mesh.diameter() * slope;
  for (unsigned int i = 0; i < dim; ++i)
    uncertainty += change(x, constraint.normal + (constraint.normal_uncertainty + position_tolerance) *
                                                     Point<dim>::unit_vector(i));
  return uncertainty;
}

template std::vector<NodeConstraint<2>> collect_node_constraints(const Problem<2> &, const NodeLayout<2> &);
template std::vector<NodeConstraint<3>> collect_node_constraints(const Problem<3> &, const NodeLayout<3> &);
template double value_uncertainty(const Problem<2> &, const NodeConstraint<2> &, const Point<2> &);
template double value_uncertainty(const Problem<3> &, const NodeConstraint<3> &, const Point<3> &);
} // namespace dmlpg::internal
