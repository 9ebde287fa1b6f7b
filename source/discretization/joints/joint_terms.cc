#include "discretization/joints/joint_terms.h"

#include "base/dense_kernel.h"
#include "solver/operator_parts.h"

namespace dmlpg::internal
{
namespace
{
using AddProduct = std::function<void(NodalVector &, const NodalVector &)>;

struct PetrovJointCorrection final : Correction
{
  void vmult_add(NodalVector &result, const NodalVector &x) const override { add(result, x); }
  AddProduct add;
};

struct GalerkinJointCorrection final : GalerkinCorrection
{
  void vmult_add(NodalVector &result, const NodalVector &x) const override { add(result, x); }
  bool is_symmetric() const override { return true; }
  AddProduct add;
};

template <typename Kind>
std::shared_ptr<const Correction> correction_by(AddProduct add)
{
  const auto correction = std::make_shared<Kind>();
  correction->add = std::move(add);
  return correction;
}
} // namespace

template <int dim>
JointTerms<dim>::JointTerms(const Space<dim> &space, const Method<dim> &method, const Form<dim> &form)
    : maps(space, method, form), closures(maps.points().size())
{
  maps.space().problem().ranks.all_or_none(
      [&]
      {
        for (const Patch &patch : maps.patches())
          for (Index point = patch.points.begin; point < patch.points.end; ++point)
          {
            const Joint<dim> &joint = maps.joint(patch);
            const Tensor<1, dim> given =
                joint.stiffness ? joint.stiffness(maps.points()[point].x, maps.points()[point].normal)
                                : Tensor<1, dim>();
            for (unsigned int c = 0; c < dim; ++c)
              closures[point][c] = !joint.stiffness       ? 1
                                   : joint.n_sides() == 1 ? given[c]
                                                          : given[c] / (given[c] + patch.penalty);
          }
      });
}

template <int dim>
JointState JointTerms<dim>::at_rest() const
{
  JointState state{std::vector(maps.points().size(), JointState::Point::closed),
                   std::vector<double>(maps.space().problem().assembly->joints.size())};
  if (!maps.space().problem().assembly->find(Joint<dim>::Kind::contact))
    return state;
  const Traces<dim> gaps = offsets(nullptr, state);
  for_points_of(Joint<dim>::Kind::contact,
                [&](const Patch &patch, const Index point)
                {
                  if (trial_pressure(patch, point, gaps[point]) < 0)
                    state.points[point] = JointState::Point::open;
                });
  return state;
}

template <int dim>
Traces<dim> JointTerms<dim>::offsets(const Form<dim> *form, const JointState &state) const
{
  Traces<dim> traces = form != nullptr ? maps.of_loads(*form) : Traces<dim>(maps.points().size());
  for_points_of(Joint<dim>::Kind::contact,
                [&](const Patch &patch, const Index point)
                {
                  const auto &interference = maps.joint(patch).interference;
                  const typename Mortar<dim>::Pair &pair = maps.points()[point];
                  traces[point].jump = ((interference ? interference(pair.x) : 0) - pair.gap) * pair.normal;
                });
  for_points_of(Joint<dim>::Kind::bolt, [&](const Patch &patch, const Index point)
                { traces[point].jump = -state.shortenings[patch.joint] * maps.joint(patch).axis; });
  return traces;
}

template <int dim>
Tensor<1, dim> JointTerms<dim>::force(const Patch &patch, const Index point, const JointState &state,
                                      const Trace<dim> &trace) const
{
  if (maps.joint(patch).kind != Joint<dim>::Kind::contact)
    return dealii::schur_product(closures[point],
                                 Tensor<1, dim>(patch.penalty * trace.jump - trace.traction));
  return (state.points[point] == JointState::Point::closed ? trial_pressure(patch, point, trace) : 0) *
         maps.points()[point].normal;
}

template <int dim>
Trace<dim> JointTerms<dim>::dual(const Patch &patch, const Index point, const JointState &state,
                                 const Trace<dim> &trace) const
{
  const typename Mortar<dim>::Pair &pair = maps.points()[point];
  const Tensor<1, dim> passed = force(patch, point, state, trace);
  Trace<dim> result{pair.weight * passed, -pair.weight / patch.penalty * (passed + trace.traction)};
  const Joint<dim> &joint = maps.joint(patch);
  if (joint.kind != Joint<dim>::Kind::contact)
    return result;

  result.traction = (result.traction * pair.normal) * pair.normal;
  if (state.points[point] == JointState::Point::pinned)
  {
    // It is as stiff as the whole face would be.
    const FaceShape<dim> &face = joint.mortar.sides[0][patch.overlap->faces[0]];
    result.jump = patch.penalty * face.area * maps.space().problem().mesh->measure(face.middle.point) *
                  (trace.jump * pair.normal) * pair.normal;
  }
  return result;
}

template <int dim>
Traces<dim> JointTerms<dim>::duals(Traces<dim> traces, const JointState &state) const
{
  for (const Patch &patch : maps.patches())
    for (Index point = patch.points.begin; point < patch.points.end; ++point)
      traces[point] = dual(patch, point, state, traces[point]);
  return traces;
}

template <int dim>
NodalVector JointTerms<dim>::loads(const Traces<dim> &offsets, const JointState &state,
                                   const bool has_surplus) const
{
  NodalVector forces = maps.space().partition().vector();
  if (std::ranges::any_of(offsets, [](const Trace<dim> &trace)
                          { return trace.jump != Tensor<1, dim>() || trace.traction != Tensor<1, dim>(); }))
    maps.add_forces(duals(offsets, state), has_surplus ? maps.of_method : maps.of_elements, forces);
  return forces *= -1;
}

template <int dim>
std::map<Index, std::vector<Index>> JointTerms<dim>::couplings() const
{
  std::map<Index, std::vector<Index>> columns;
  for (const Patch &patch : maps.patches())
  {
    std::vector<Index> nodes = maps.nodes_of(patch), merged;
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    for (const Index node : nodes)
      if (maps.space().partition().owned().contains(node))
      {
        std::vector<Index> &row = columns[node];
        merged.clear();
        std::ranges::set_union(row, nodes, std::back_inserter(merged));
        row.swap(merged);
      }
  }
  return columns;
}

/** Bᵀ L B, with the traces B of the shape functions and the law L of each point. */
template <int dim>
void JointTerms<dim>::integrate(const Patch &patch, const JointState &state,
                                std::vector<double> &matrix) const
{
  thread_local std::vector<double> traces, weighted;
  maps.tabulate(patch, traces);
  const unsigned int n = maps.space().partition().n_components(), size = maps.nodes_of(patch).size() * n,
                     width = dense::padded(size);
  weighted.assign(traces.size(), 0);
  for (unsigned int p = 0; p < patch.points.size(); ++p)
    for (unsigned int from = 0; from < 2 * n; ++from)
    {
      Trace<dim> unit;
      (from < n ? unit.jump : unit.traction)[from % n] = 1;
      const Trace<dim> law = dual(patch, patch.points.begin + p, state, unit);
      for (unsigned int to = 0; to < 2 * n; ++to)
        if (const double factor = (to < n ? law.jump : law.traction)[to % n]; factor != 0)
          dense::add_multiple(size, factor, &traces[(2 * n * p + from) * width],
                              &weighted[(2 * n * p + to) * width]);
    }
  matrix.assign(size * width, 0);
  if (!traces.empty())
    dense::multiply({size, unsigned(traces.size() / width), width}, {traces.data(), 1, width},
                    {weighted.data(), width}, {matrix.data(), width});
}

template <int dim>
BlockMatrix JointTerms<dim>::assemble(const BlockMatrix &volume, const JointState &state) const
{
  BlockMatrix matrix = volume.with_more_columns(couplings());
  const IndexRange owned = matrix.partition().owned();
  const unsigned int n = matrix.block_size();

  // The threads integrate a batch of patches, and then share its rows.
  constexpr Index batch_size = 256, n_shares = 8;
  std::vector<std::vector<double>> matrices(batch_size);
  std::vector<std::vector<Index>> nodes(batch_size);
  const auto add_rows = [&](const Index k, const unsigned int a)
  {
    const unsigned int width = dense::padded(nodes[k].size() * n);
    for (unsigned int b = 0; b < nodes[k].size(); ++b)
      for (unsigned int c = 0, position = matrix.position(nodes[k][a], nodes[k][b]); c < n; ++c)
        dense::add_multiple(n, 1, &matrices[k][(a * n + c) * width + b * n],
                            matrix.row(nodes[k][a], c) + position * n);
  };
  for (Index first = 0; first < maps.patches().size(); first += batch_size)
  {
    const std::span<const Patch> batch =
        std::span(maps.patches())
            .subspan(first, std::min<std::size_t>(batch_size, maps.patches().size() - first));
    for_each_piece({0, Index(batch.size())}, 8,
                   [&](const IndexRange piece)
                   {
                     for (Index k = piece.begin; k < piece.end; ++k)
                       if (std::ranges::any_of(nodes[k] = maps.nodes_of(batch[k]),
                                               [&](const Index node) { return owned.contains(node); }))
                         integrate(batch[k], state, matrices[k]);
                   });
    for_each_piece({0, n_shares}, 1,
                   [&](const IndexRange share)
                   {
                     for (Index k = 0; k < batch.size(); ++k)
                       for (unsigned int a = 0; a < nodes[k].size(); ++a)
                         if (nodes[k][a] % n_shares == share.begin && owned.contains(nodes[k][a]))
                           add_rows(k, a);
                   });
  }
  return matrix;
}

template <int dim>
Operator JointTerms<dim>::added_to(const Operator &volume, const JointState &state) const
{
  OperatorParts parts = volume.parts();
  Assert(!parts.has_own_matrix() && parts.factor == 1, dealii::ExcNotImplemented());
  parts.elements = parts.matrix = assemble(parts.matrix, state);
  if (maps.has_surplus() && !parts.corrections.empty())
  {
    // The terms of the surplus with the elements, and for Galerkin's method all the others that it has.
    const AddProduct add =
        [this, self = this->shared_from_this(), state](NodalVector &result, const NodalVector &x)
    {
      maps.add_forces(duals(maps.of_values(x, maps.of_surplus), state), maps.of_method, result);
      if (maps.tests_with_surplus())
        maps.add_forces(duals(maps.of_values(x, maps.of_elements), state), maps.of_surplus, result);
    };
    parts.corrections.emplace_back(1, maps.tests_with_surplus() ? correction_by<GalerkinJointCorrection>(add)
                                                                : correction_by<PetrovJointCorrection>(add));
  }
  return Operator(std::move(parts));
}

template class JointTerms<2>;
template class JointTerms<3>;
} // namespace dmlpg::internal
