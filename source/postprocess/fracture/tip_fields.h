#pragma once

#include "postprocess/fracture/tip_frame.h"

namespace dmlpg::internal
{
/** An isotropic law. In plane stress, λ is that of the sheet. */
struct LameConstants
{
  double lambda = 0;
  double mu = 0;

  Tensor<2, 3> stress(const Tensor<2, 3> &gradient) const;

  /** J is the sum over the modes of this times K². */
  double release_per_square(const unsigned int mode) const
  {
    return mode == 2 ? 1 / (2 * mu) : (lambda + 2 * mu) / (4 * mu * (lambda + mu));
  }
};

/** A displacement that is the same all along the front, in the axes of a TipFrame::Place. */
struct TipField
{
  Tensor<2, 3> gradient;
  Tensor<2, 3> gradient_ahead; // Its derivative along axis 0.
  Tensor<2, 3> stress;
  Tensor<1, 3> divergence; // Of the stress. It comes from the bend of the front alone.
};

/** Williams' singular fields of the modes I, II and III, each with K = 1. */
std::array<TipField, 3> singular_fields(const LameConstants &law, const TipFrame::Place &place, double angle);

/**
 * The displacement `slope` times the height above the crack, with a turn by the angle `roll` about the front,
 * under a further constant stress.
 */
TipField uniform_field(const LameConstants &law, const TipFrame::Place &place, const Tensor<1, 3> &slope,
                       double roll, const Tensor<2, 3> &initial_stress);
} // namespace dmlpg::internal
