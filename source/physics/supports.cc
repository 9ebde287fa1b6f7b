#include "physics/supports.h"

#include "physics/given_constraints.h"

#include <fmt/format.h>

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
/** A direction within this angle of those already held is no new one. */
constexpr double smallest_angle = 1e-3;

/** Adds a direction to a projector, and returns its part that was free, or zero if it was held already. */
template <int dim>
Tensor<1, dim> extend_projector(Tensor<2, dim> &projector, const Tensor<1, dim> &direction)
{
  const Tensor<1, dim> free_part = direction - projector * direction;
  const double square = free_part.norm_square();
  if (square < smallest_angle * smallest_angle)
    return {};
  projector += dealii::outer_product(free_part, free_part / square);
  return free_part;
}

/** Makes an axis that is held, or free, up to round-off exactly so. */
template <int dim>
void snap_to_axes(NodeSupport<dim> &support)
{
  for (unsigned int i = 0; i < dim; ++i)
  {
    const Tensor<1, dim> row = std::round(support.fixed[i][i]) * Point<dim>::unit_vector(i);
    if ((support.fixed[i] - row).norm_square() > 1e-20)
      continue;
    for (unsigned int j = 0; j < dim; ++j)
      support.fixed[i][j] = support.fixed[j][i] = row[j];
    support.value[i] *= row[i];
  }
}

/** The last of the constraints repeats directions of those before it, which have made `support`. */
template <int dim>
void check_agreement(const Problem<dim> &problem, const std::span<const NodeConstraint<dim>> constraints,
                     const NodeSupport<dim> &support, const Point<dim> &x)
{
  const NodeConstraint<dim> &last = constraints.back();
  const double implied = last.direction * support.value;
  const double gap = std::abs(implied - last.value);
  const double misalignment = (last.direction - support.fixed * last.direction).norm();
  double tolerance = (1e-9 + misalignment) * support.value.norm();
  if (gap <= tolerance)
    return;

  const NodeConstraint<dim> *rival = &constraints.front();
  for (const NodeConstraint<dim> &constraint : constraints)
  {
    const double overlap = std::abs(constraint.direction * last.direction);
    if (overlap > 0)
      tolerance += value_uncertainty(problem, constraint, x);
    if (&constraint != &last && overlap > std::abs(rival->direction * last.direction))
      rival = &constraint;
  }
  if (gap <= tolerance)
    return;

  std::string quantity = problem.model->vocabulary().value;
  if (problem.n_components() > 1)
    quantity += " along " +
                (last.component < 0 ? describe<dim>(last.direction) : std::string(1, "xyz"[last.component]));
  const BoundaryPart<dim> &part = problem.boundaries[last.boundary];
  throw InputError(
      part.location,
      fmt::format("the boundaries \"{}\" and \"{}\" conflict at {}: they prescribe {:.10g} and {:.10g} for "
                  "the {}. Make the values agree where the boundaries meet{}.",
                  problem.boundaries[rival->boundary].name, part.name, describe<dim>(x), implied, last.value,
                  quantity, problem.n_components() > 1 ? ", or leave one \"free\"" : ""));
}

template <int dim>
NodeSupport<dim> combine(const Problem<dim> &problem, const std::span<const NodeConstraint<dim>> constraints,
                         const Point<dim> &x)
{
  NodeSupport<dim> support{constraints.front().node};
  for (std::size_t h = 0; h < constraints.size(); ++h)
    if (!add_constraint(support, constraints[h].direction, constraints[h].value) &&
        !problem.boundaries[constraints[h].boundary].yields)
      check_agreement(problem, constraints.first(h + 1), support, x);
  snap_to_axes(support);
  return support;
}

/** The constraints' sizes, relative within each dimension. An edge has none beside a face that holds the same
 * way.
 */
template <int dim>
std::vector<double> reaction_weights(const std::span<const NodeConstraint<dim>> constraints)
{
  std::vector<double> weights(constraints.size());
  Tensor<2, dim> held;
  for (unsigned int dimension = dim; dimension-- > 0;)
  {
    const Tensor<2, dim> held_by_larger = held;
    double largest = 0;
    for (const NodeConstraint<dim> &constraint : constraints)
      if (constraint.dimension == dimension)
        largest = std::max(largest, constraint.size);
    for (std::size_t h = 0; h < constraints.size(); ++h)
      if (constraints[h].dimension == dimension &&
          (constraints[h].direction - held_by_larger * constraints[h].direction).norm() >= smallest_angle)
      {
        weights[h] = constraints[h].size / largest;
        extend_projector(held, constraints[h].direction);
      }
  }
  return weights;
}

/** Writes the force as Σ λ_h d_h with the least Σ λ_h² / w_h, as parallel springs would share it. */
template <int dim>
void share_force(const std::span<const NodeConstraint<dim>> constraints, const Tensor<2, dim> &fixed,
                 const Tensor<1, dim> &force, const Point<dim> &x, std::vector<Reaction<dim>> &reactions)
{
  const auto add = [&](const Index boundary, const Tensor<1, dim> &share)
  {
    reactions[boundary].force += share;
    reactions[boundary].moment += cross<dim>(x, share);
  };
  if (std::ranges::count(constraints, constraints.front().boundary, &NodeConstraint<dim>::boundary) ==
      std::ssize(constraints))
  {
    add(constraints.front().boundary, fixed * force);
    return;
  }
  const std::vector<double> weights = reaction_weights(constraints);
  Tensor<2, dim> stiffness = -fixed; // Unit springs in the free directions make it invertible.
  for (unsigned int i = 0; i < dim; ++i)
    stiffness[i][i] += 1;
  for (std::size_t h = 0; h < constraints.size(); ++h)
    stiffness += weights[h] *
                 dealii::outer_product(fixed * constraints[h].direction, fixed * constraints[h].direction);
  const Tensor<1, dim> stretch = dealii::invert(stiffness) * (fixed * force);
  for (std::size_t h = 0; h < constraints.size(); ++h)
    add(constraints[h].boundary,
        weights[h] * (constraints[h].direction * stretch) * (fixed * constraints[h].direction));
}
} // namespace

template <int dim>
bool add_constraint(NodeSupport<dim> &support, const Tensor<1, dim> &direction, const double value)
{
  const Tensor<1, dim> free_part = extend_projector(support.fixed, direction);
  const double square = free_part.norm_square();
  if (square > 0)
    support.value += (value - direction * support.value) / square * free_part;
  return square > 0;
}

template <int dim>
Supports<dim>::Supports(const Problem<dim> &problem, const NodeLayout<dim> &layout)
    : n_boundaries(problem.boundaries.size()), constraint_starts{0}
{
  if (problem.given && problem.given->degree == layout.degree())
  {
    supported = problem.given->supports;
    const std::vector<NodeConstraint<dim>> of_boundaries = collect_node_constraints(problem, layout);
    for (const NodeSupport<dim> &support : supported)
    {
      // What no boundary holds goes to one more, as if the node were held on its own.
      constraints.insert(
          constraints.end(),
          std::ranges::lower_bound(of_boundaries, support.node, {}, &NodeConstraint<dim>::node),
          std::ranges::upper_bound(of_boundaries, support.node, {}, &NodeConstraint<dim>::node));
      for (unsigned int c = 0; c < problem.n_components(); ++c)
        constraints.push_back(
            {support.node, Index(n_boundaries), Point<dim>::unit_vector(c), 0, int(c), no_index, 0, 1});
      for (NodeConstraint<dim> &constraint : std::span(constraints).subspan(constraint_starts.back()))
        if (const Tensor<1, dim> held = support.fixed * constraint.direction; held.norm() > smallest_angle)
          constraint.direction = held / held.norm(); // That of an oblique support.
      points.push_back(layout.node(support.node));
      constraint_starts.push_back(constraints.size());
    }
    return;
  }

  constraints = collect_node_constraints(problem, layout);
  for (std::size_t end = 1; end <= constraints.size(); ++end)
    if (end == constraints.size() || constraints[end].node != constraints[end - 1].node)
    {
      const std::span<const NodeConstraint<dim>> at_node(constraints.data() + constraint_starts.back(),
                                                         constraints.data() + end);
      supported.push_back(combine(problem, at_node, layout.node(at_node.front().node)));
      points.push_back(layout.node(at_node.front().node));
      constraint_starts.push_back(end);
    }
}

template <int dim>
const NodeSupport<dim> *Supports<dim>::find(const Index node) const
{
  const auto found = std::ranges::lower_bound(supported, node, {}, &NodeSupport<dim>::node);
  return found != supported.end() && found->node == node ? &*found : nullptr;
}

template <int dim>
std::vector<Reaction<dim>> Supports<dim>::reactions(const std::span<const Tensor<1, dim>> nodal_forces,
                                                    const std::span<const double> displacements) const
{
  AssertDimension(nodal_forces.size(), supported.size());
  std::vector<Reaction<dim>> result(n_boundaries + 1);
  for (std::size_t k = 0; k < points.size(); ++k)
  {
    Point<dim> x = points[k];
    for (unsigned int c = 0; c < dim && !displacements.empty(); ++c)
      x[c] += displacements[std::size_t(supported[k].node) * dim + c];
    share_force<dim>(
        {constraints.data() + constraint_starts[k], constraints.data() + constraint_starts[k + 1]},
        supported[k].fixed, nodal_forces[k], x, result);
  }
  result.pop_back();
  return result;
}

template bool add_constraint(NodeSupport<2> &, const Tensor<1, 2> &, double);
template bool add_constraint(NodeSupport<3> &, const Tensor<1, 3> &, double);
template class Supports<2>;
template class Supports<3>;
} // namespace dmlpg::internal
