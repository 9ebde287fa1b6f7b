#pragma once

#include "discretization/joints/face_samples.h"
#include "discretization/symmetric/blend.h"

namespace dmlpg::internal
{
/** (E - I) u on the faces of joints, for trials and tests alike. The samples must outlive it. Communicates.
 */
template <int dim>
std::unique_ptr<const FaceFunctions<dim>> make_blend_on_faces(std::shared_ptr<const Blend<dim>> blend,
                                                              const FaceSamples<dim> &samples);
} // namespace dmlpg::internal
