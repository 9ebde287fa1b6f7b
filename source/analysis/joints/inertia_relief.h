#pragma once

#include "base/gram.h"
#include "physics/boundaries/free_motion.h"
#include "space/nodal_space.h"
#include <dmlpg/solver/operator.h>

namespace dmlpg::internal
{
/** The motions as nodal vectors. */
template <int dim>
std::vector<NodalVector> nodal_motions(const FreeMotions<dim> &motions, const NodalSpace<dim> &space);

/** A free body takes the acceleration a = R (Rᵀ M R)⁻¹ Rᵀ f in its free motions R. All calls communicate. */
template <int dim>
class InertiaRelief
{
public:
  /** The space must outlive it. */
  InertiaRelief(const NodalSpace<dim> &space, const Operator &mass);

  /** Adds -M a, and returns its resultant about the centre of mass. */
  Resultant<dim> balance(NodalVector &loads) const;

  /** Takes out the mean of each motion, weighted by the mass. */
  void centre(NodalVector &values) const;

private:
  /** Σ x_k × vectors[k], with (Rᵀ M R) x = testsᵀ given. */
  NodalVector project(const std::vector<NodalVector> &tests, const NodalVector &given,
                      const std::vector<NodalVector> &vectors) const;

  const NodalSpace<dim> &space;
  std::vector<NodalVector> motions, momenta;
  Gram masses;
  Resultant<dim> body;
};
} // namespace dmlpg::internal
