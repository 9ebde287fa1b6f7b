#pragma once

#include "discretization/joints/joint_traces.h"
#include "solver/block_matrix.h"
#include <memory>

namespace dmlpg::internal
{
/** What the joints' terms depend on beside the loads. */
struct JointState
{
  enum class Point : std::uint8_t
  {
    open,
    closed,
    pinned // Open, but a spring keeps a part from moving freely.
  };

  std::vector<Point> points;       // Only those of contacts count.
  std::vector<double> shortenings; // For each joint. Only those of bolts count.
};

/**
 * The joints' terms in the weak form, by Nitsche's method. With the jump J less the gap, the traction T and
 * the penalty γ, a joint passes the force
 *
 *     a = S (γ J - T)   and adds   ∫ a(u) · J(v) - Π (a(u) + T(u)) · T(v) / γ.
 *
 * The second term is zero for the true solution, and makes the form symmetric. A tie has S = Π = 1, a
 * conductance h has S = h / (h + γ), and a contact has Π = n ⊗ n, and S = Π or 0 (Chouly, Hild and Renard,
 * 2015). A foundation is a plain spring.
 */
template <int dim>
class JointTerms : public std::enable_shared_from_this<JointTerms<dim>>
{
public:
  using Patch = typename JointTraces<dim>::Patch;

  JointTerms(const Space<dim> &space, const Method<dim> &method, const Form<dim> &form);

  const JointTraces<dim> &traces() const { return maps; }

  /** Contacts are closed where they touch. */
  JointState at_rest() const;

  /** The operator of the volume with the joints. That of the elements alone gets only the elements' terms.
   * Communicates. */
  Operator added_to(const Operator &volume, const JointState &state) const;

  /** The traces of no displacement, under the loads of a form; or with gaps and bolts alone if that is null.
   */
  Traces<dim> offsets(const Form<dim> *form, const JointState &state) const;

  /** What these add to the right-hand side. Communicates. */
  NodalVector loads(const Traces<dim> &offsets, const JointState &state, bool has_surplus = true) const;

  /** The force a, for a point's whole trace. */
  Tensor<1, dim> force(const Patch &patch, Index point, const JointState &state,
                       const Trace<dim> &trace) const;

  /** What a contact's pressure would be if the point were closed. */
  double trial_pressure(const Patch &patch, const Index point, const Trace<dim> &trace) const
  {
    return (patch.penalty * trace.jump - trace.traction) * maps.points()[point].normal;
  }

  /** Calls `use(patch, point)` for the points of one kind of joint. */
  template <typename Use>
  void for_points_of(const typename Joint<dim>::Kind kind, const Use &use) const
  {
    for (const Patch &patch : maps.patches())
      for (Index point = patch.points.begin; point < patch.points.end && maps.joint(patch).kind == kind;
           ++point)
        use(patch, point);
  }

private:
  /** The weight times the factors of J(v) and T(v). */
  Trace<dim> dual(const Patch &patch, Index point, const JointState &state, const Trace<dim> &trace) const;
  Traces<dim> duals(Traces<dim> traces, const JointState &state) const;

  std::map<Index, std::vector<Index>> couplings() const;
  void integrate(const Patch &patch, const JointState &state, std::vector<double> &matrix) const;
  BlockMatrix assemble(const BlockMatrix &volume, const JointState &state) const;

  JointTraces<dim> maps;
  std::vector<Tensor<1, dim>> closures; // The diagonal of S at each point, but for contacts.
};
} // namespace dmlpg::internal
