#pragma once

#include "physics/boundaries/free_motion.h"
#include "physics/joints/joint.h"
#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
enum class JointStage
{
  closed,    // All contacts hold.
  open,      // None does.
  tightening // Nor do the bolts along their axes.
};

/** How the joints and the rigid faces of a problem hold its pieces. */
template <int dim>
Ties<dim> ties_of_joints(const Problem<dim> &problem, JointStage stage);

/** The equation direction · (u₁ - Rᵀ u₂) = 0 at a point of a joint. */
template <int dim>
std::vector<typename Ties<dim>::Term> jump_terms(const Joint<dim> &joint,
                                                 const typename Mortar<dim>::Overlap &overlap,
                                                 const Point<dim> &x, const Tensor<1, dim> &direction);

/** Finds the motions that inertia has to balance, and holds them at as many points. Their reactions are zero.
 */
template <int dim>
void relieve_by_inertia(const Section &physics, Problem<dim> &problem);
} // namespace dmlpg::internal
