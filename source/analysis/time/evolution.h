#pragma once

#include <dmlpg/solver/operator.h>

#include <vector>

namespace dmlpg::internal
{
/** One implicit solve. The unknown u has the rate v = (u - values) / τ, and v has (v - rates) / τ. */
struct Stage
{
  double time = 0, tau = 0;
  NodalVector values;
  NodalVector rates; // For equations of second order.
  NodalVector guess; // Of u - values.
  bool has_good_guess = false;
};

/** The largest entry of some unknowns; and that once their level, or their rigid motion, is taken out. */
struct Extent
{
  double whole = 0, varying = 0;
};

/** Discrete equations R(t, u, u′, u″) = 0, as a scheme in time sees them. All ranks make the same calls. */
class Evolution
{
public:
  virtual ~Evolution() = default;

  /** The highest derivative. */
  virtual unsigned int order() const = 0;

  /** Whether each error only decays, as in heat. */
  virtual bool is_dissipative() const = 0;

  /** Whether u is the motion of a solid, whose strain may be a tiny part of it. */
  virtual bool is_motion_of_solid() const { return false; }

  /** Of u, or with `order` 1 of its rate. The supports need not hold. */
  virtual NodalVector initial(unsigned int order) const = 0;

  /** Zero but for the supports. */
  virtual NodalVector prescribed(double time) = 0;
  virtual NodalVector with_supports(NodalVector values, const NodalVector &prescribed) const = 0;

  /** Returns u - `values`. Throws a SolveError if it fails. */
  virtual NodalVector solve(const Stage &stage) = 0;

  /** The same, roughly, for a small error: without loads, and about the last solution. */
  virtual NodalVector solve_for_error(const Stage &stage) = 0;

  /** For a diffusion: the time in which a jump of the supports reaches the nodes beside them. Zero if
   * unknown. */
  virtual double time_of_spreading(const NodalVector &jump) const = 0;

  /** What a step between these values has missed of a law with a narrow peak in the unknowns, as extents().
   * Empty for none. */
  virtual std::vector<Extent> missed_change(const NodalVector & /*from*/, const NodalVector & /*to*/,
                                            double /*step*/) const
  {
    return {};
  }

  /** The fastest rate at which a source alone would make a small change of these values grow. */
  virtual double own_growth(const NodalVector & /*values*/) const { return 0; }

  /** For each group of unknowns that has a derivative. */
  virtual std::vector<Extent> extents(const NodalVector &values) const = 0;
};
} // namespace dmlpg::internal
