#pragma once

#include <dmlpg/base/registry.h>
#include <dmlpg/discretization/boundary_value_problem.h>

namespace dealii
{
class ReductionControl;
}

namespace dmlpg
{
/**
 * A method that solves the static problem by itself. A Method gives operators instead, and so serves modes,
 * films, rings, ranks and any Analysis too.
 *
 * `Type` in a `Method` section chooses it. Its own parameters stand in that
 * section too. The program makes a new one for each problem and load case, calls setup(), assemble() and
 * solve() in turn and times them. From the solution it then derives errors, estimates, probes and pictures,
 * as for `fem`.
 *
 * Under MPI every rank solves the whole problem, so the vectors live on MPI_COMM_SELF. An exception in any
 * step fails this method and no other.
 */
template <int dim>
class Discretization : public Plugin
{
public:
  static constexpr const char *plugin_kind = "discretization";

  /** Numbers the unknowns. The problem outlives this object. */
  virtual void setup(const BoundaryValueProblem<dim> &problem) = 0;

  virtual void assemble() = 0;

  /** The control has the limits of the `Solver` section. Its last step is reported as the iterations. */
  virtual void solve(dealii::ReductionControl &control) = 0;

  /** FE_Q or FE_SimplexP on the problem's triangulation, once for each component. */
  virtual const dealii::DoFHandler<dim, dim> &dof_handler() const = 0;

  /** With the constrained values in place. */
  virtual const dealii::TrilinosWrappers::MPI::Vector &solution() const = 0;

  /** The stiffness times the solution, without constraints and loads. The reactions follow from it. */
  virtual void compute_forces(dealii::TrilinosWrappers::MPI::Vector &forces) const = 0;
};
} // namespace dmlpg

/** Registers a class template that derives from Discretization<dim>. */
#define DMLPG_REGISTER_DISCRETIZATION(Class, name, description)                                              \
  DMLPG_INTERNAL_REGISTER(Class, Class<2>, Class<3>, name, description)
