#pragma once

#include "discretization/joints/joint_terms.h"
#include "discretization/solution.h"

namespace dmlpg::internal
{
/** Gives a solution the forces in its joints, and adds those of the foundations to its reactions. The traces
 * are those of its values and its offsets together. */
template <int dim>
void find_joint_results(const JointTerms<dim> &terms, const JointState &state, const Traces<dim> &traces,
                        Solution<dim> &solution);
} // namespace dmlpg::internal
