#pragma once

#include "space/constraints.h"

namespace dmlpg::internal
{
/** What a solver needs to know of a NodalSpace, in any dimension. */
struct Unknowns
{
  /** The linear elements on the same cells, which are a subspace. */
  struct LinearElements
  {
    Transfer hats;
    Constraints constraints;
  };

  virtual ~Unknowns() = default;

  virtual const Partition &partition() const = 0;
  virtual const Constraints &constraints() const = 0;
  virtual unsigned int dimension() const = 0;
  virtual unsigned int degree() const = 0;

  /**
   * How many times stiffer a solid is at most in stretching than in shear: 3.5 for steel, and 500 for rubber.
   * It magnifies each error of the volume, and so slows multigrid and upsets fits.
   */
  virtual double contrast() const = 0;

  /** Whether nearly all vertices lie on the surface, as in a sheet or a frame. */
  virtual bool is_thin() const = 0;

  virtual LinearElements linear_elements() const = 0;

  /** The fields that cost next to no energy, at this rank's vertices: one after the other. */
  virtual std::vector<std::vector<double>> smooth_fields() const = 0;

  /** The same fields at all of this rank's nodes. */
  virtual std::vector<NodalVector> rigid_motions() const = 0;

  /** A low estimate of the discretization's relative error in the flux of these values. Communicates. */
  virtual double roughness(const NodalVector &values) const = 0;

  /** From now on the trial functions are tied as those of finite elements are. */
  virtual void drop_trial_ties() = 0;
};
} // namespace dmlpg::internal
