#pragma once

#include "discretization/corrected/vertex_fits.h"
#include "discretization/joints/face_samples.h"

namespace dmlpg::internal
{
/** p_T - I p_T on the faces of joints: what the trial function has beyond the elements'. All three must
 * outlive it. */
template <int dim>
std::unique_ptr<const FaceFunctions<dim>>
make_face_surplus(const NodalSpace<dim> &space, const VertexFits<dim> &fits, const FaceSamples<dim> &samples);
} // namespace dmlpg::internal
