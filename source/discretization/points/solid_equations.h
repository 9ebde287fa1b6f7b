#pragma once

#include "base/scratch.h"
#include "discretization/points/loading.h"
#include "discretization/points/point_functions.h"
#include "discretization/points/solid_unknowns.h"
#include "physics/solid_forms/solid_laws.h"

#include <dmlpg/discretization/method.h>

namespace dmlpg::internal
{
/** A solid at one loading, in equilibrium or on the way to it. */
struct SolidState
{
  NodalVector values;
  Loading loading;

  NodalVector forces;             // The internal ones, and what a pressure has lost by following the surface.
  std::vector<double> channels;   // By batch, a row for each.
  std::vector<History> histories; // At the points of the cells, if the solid is plastic.
  double path_error = 0;          // Of the step that led here, relative to the stress.
};

/** The laws' tangents at the points, times the weights. */
struct PointTangents
{
  Scratch<double> cells;     // By batch, a row for each entry of the lower triangle.
  std::vector<double> faces; // By point, component and channel.
};

/**
 * The residual Tᵀ W f(B u) of a solid's laws, and the product of its Jacobian Tᵀ W f′ B, which is not
 * assembled. The channels of u at a point are its gradient, then any hoop strain, and then any pressure.
 *
 * A state's channels are those of the state before, plus B times the change. So fits can be dropped on the
 * way, and no strain jumps. All ranks make the same calls.
 */
template <int dim>
class SolidEquations
{
public:
  /** The method has been set up on the space. Both must outlive it. */
  SolidEquations(const Space<dim> &space, Method<dim> &method, bool is_mixed);

  const SolidUnknowns<dim> &unknowns() const { return numbering; }
  const PointBatches<dim> &batches() const { return points; }
  const Problem<dim> &problem() const { return numbering.nodes().problem(); }
  const SolidLaws<dim> &laws() const { return *problem().solid_laws; }
  const std::vector<SharedForm<dim>> &forms() const
  {
    return numbering.has_pressure() ? laws().mixed : laws().in_displacements;
  }
  const PointFunctions<dim> &displacement() const { return *of_displacement; }
  bool has_fits() const { return fits != nullptr && fits->n_dropped() < numbering.nodes().sites()->size(); }
  bool has_follower_loads() const;

  unsigned int n_channels() const { return law_channels.size(); }
  unsigned int n_strains() const { return dim * dim + (problem().has_hoop_strain() ? 1 : 0); }
  unsigned int n_entries() const { return n_channels() * (n_channels() + 1) / 2; }

  /** Of the problem or one that differs only in its data, at its clock's time. */
  Loading loading(const Problem<dim> &loaded) const;

  SolidState at_rest() const;

  /** Completes a state that has its values and its loading, with one step from the other. The tangents may be
   * null. Throws an OutOfRange. */
  void evaluate(const SolidState &from, SolidState &to, PointTangents *tangents, bool with_fits);

  void vmult(const PointTangents &tangents, NodalVector &result, const NodalVector &x, bool with_fits);

  /** As GuardedFits takes them. */
  std::vector<double> cell_works(const PointTangents &tangents, const NodalVector &x);

  /** After the guard: the pressure loses its fits where the displacement has. */
  void follow_dropped_fits();

  /** At a point of a batch. */
  SolidPoint<dim> point_of(const SolidState &state, Index b, unsigned int q) const;

  /** With zeros in place of its pressures. */
  SolidState without_pressure(SolidState state) const;

private:
  struct PathSums
  {
    double error = 0, stress = 0;
  };

  /** `work` turns the channels of x in a batch into weighted fluxes, or on a face into rows of sources. */
  template <typename Work>
  void sweep(const NodalVector &x, bool with_fits, NodalVector &result, const Work &work);
  void read(const NodalVector &x, bool with_fits);
  void evaluate_channels(Index b, double *rows) const;
  void test_fluxes(Index b, double *rows);

  /** They hold until this thread's next call. */
  std::span<const SolidResponse> respond(const SolidState &from, const SolidState &to, Index b) const;
  PathSums evaluate_cell(const SolidState &from, SolidState &to, Index b, double *rows,
                         PointTangents *tangents) const;
  void evaluate_face(const SolidState &to, Index b, double *rows, PointTangents *tangents) const;

  const Space<dim> &space;
  const Method<dim> &method;
  const VertexFits<dim> *fits;
  SolidUnknowns<dim> numbering;
  PointBatches<dim> points;
  std::optional<PointFunctions<dim>> of_displacement, of_pressure;
  std::vector<unsigned int> law_channels; // Of each of ours, in a SolidResponse.
  NodalVector pressures;                  // Those that are being evaluated.
};
} // namespace dmlpg::internal
