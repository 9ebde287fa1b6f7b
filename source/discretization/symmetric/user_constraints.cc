#include "discretization/symmetric/user_constraints.h"

#include "physics/given_constraints.h"
#include "physics/node_constraints.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
[[noreturn]] void refuse_for_dmlpg6(const std::string &what)
{
  throw InputError(fmt::format("the weak form dmlpg6 does not take {}. Use dmlpg1.", what));
}

/** The problem's boundaries have the faces that are held along an axis. Any other support must be a vertex's.
 */
template <int dim>
void require_held_faces(const Problem<dim> &problem, const NodeLayout<dim> &layout)
{
  std::map<Index, Tensor<2, dim>> of_faces;
  for (const NodeConstraint<dim> &constraint : collect_node_constraints(problem, layout))
    of_faces[constraint.node][constraint.component][constraint.component] = 1;

  constexpr double round_off = 1e-10;
  for (const NodeSupport<dim> &support : problem.given->supports)
  {
    const bool is_vertex = layout.place(support.node).position < layout.mesh().vertices_per_cell();
    if (!is_vertex && (support.fixed - of_faces[support.node]).norm() > round_off)
      refuse_for_dmlpg6(fmt::format(
          "a constraint that is oblique, or holds neither a vertex nor a whole boundary face, as at {}",
          describe<dim>(layout.node(support.node))));
  }
}

/** Values that are linear along a face are known between its nodes. */
template <int dim>
void require_linear_values(const Problem<dim> &problem, const NodeLayout<dim> &layout)
{
  std::vector<Tensor<1, dim>> values(layout.size());
  double largest = 0;
  for (const NodeSupport<dim> &support : problem.given->supports)
    largest = std::max(largest, (values[support.node] = support.value).norm());

  constexpr double round_off = 1e-12;
  const ShapeTable<dim> hats(LagrangeShapes<dim>::get(layout.mesh().is_simplex(), 1),
                             layout.shapes().support_points());
  for (const NodeConstraint<dim> &constraint : collect_node_constraints(problem, layout))
  {
    const std::span<const Index> nodes = layout.cell_nodes(constraint.cell);
    const unsigned int k = std::ranges::find(nodes, constraint.node) - nodes.begin();
    double bend = values[constraint.node][constraint.component];
    for (unsigned int a = 0; a < hats.n_shapes(); ++a)
      bend -= hats.value(k, a) * values[nodes[a]][constraint.component];
    if (std::abs(bend) > round_off * largest)
      refuse_for_dmlpg6(fmt::format("constraints whose values are not linear along a face, as at {}, since "
                                    "it needs them between the nodes too",
                                    describe<dim>(layout.node(constraint.node))));
  }
}
} // namespace

template <int dim>
void check_constraints_between_nodes(const Problem<dim> &problem)
{
  if (!problem.given)
    return;
  if (!problem.given->hanging_nodes.empty())
    refuse_for_dmlpg6("hanging nodes");
  if (problem.given->has_ties())
    refuse_for_dmlpg6("periodic constraints, or others that tie nodes together");

  const NodeLayout<dim> &layout = *problem.mesh->layout(problem.given->degree);
  require_held_faces(problem, layout);
  require_linear_values(problem, layout);
}

template void check_constraints_between_nodes(const Problem<2> &);
template void check_constraints_between_nodes(const Problem<3> &);
} // namespace dmlpg::internal
