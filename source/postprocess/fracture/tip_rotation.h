#pragma once

#include "postprocess/fracture/tip_domain.h"
#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/**
 * The gradient of the rigid rotation that a domain takes part in: the mean of the skew part of ∇u. In a half
 * model, only the supports can tilt the plane of symmetry. All ranks call it.
 *
 * The exact integrals do not see a rotation, but it multiplies the error of the stress in the computed ones.
 * In a slender body it is many times the strain.
 */
template <int dim>
Tensor<2, 3> rotation_of_domain(const SolvedRun<dim> &run, const CrackFront &front, const TipDomain &domain);
} // namespace dmlpg::internal
