#pragma once

#include <dmlpg/base/registry.h>
#include <dmlpg/forms/form.h>
#include <dmlpg/solver/inverse.h>

namespace dmlpg
{
namespace internal
{
template <int dim>
class Computation;
}

/** A load case, or a combination of them. */
struct LoadCase
{
  std::string name;            // Empty if the file names no case.
  std::vector<double> factors; // Of a combination: one for each load case. Otherwise empty.
  RightHandSide right_hand_side;
};

/** A problem as one method has discretized it. It does not tell which method that is. All ranks make the same
 * calls. */
template <int dim>
class DiscreteProblem
{
public:
  virtual ~DiscreteProblem() = default;

  /** The load cases, of which there is at least one, and then their combinations. */
  virtual const std::vector<LoadCase> &cases() const = 0;

  /** K: the materials' law, with the films. */
  virtual const Operator &stiffness() const = 0;

  /** ∫ ρ v · u. Throws an InputError unless all materials have a `Density`. */
  virtual const Operator &mass() = 0;

  /** The tangent of a form of your own. Throws an InputError if the form breaks its contract. */
  virtual Operator linearize(const Form<dim> &form) = 0;

  /** That of K, which all analyses share. */
  virtual Inverse &stiffness_inverse() = 0;
  virtual std::unique_ptr<Inverse> invert(const Operator &matrix) = 0;

  /**
   * A state to post-process, under a name of its own. It gets peaks, probes, a field file and pictures as a
   * load case does, but no reactions. Its stress has the thermal strain of the case with this position.
   */
  virtual void add_frame(const std::string &name, const NodalVector &values, unsigned int load_case) = 0;

  /** A number for the tables, and for the run's `quantities` in `results.json`. */
  virtual void add_quantity(const std::string &name, double value) = 0;
  virtual void warn(const std::string &message) = 0;

  /** For dmlpg itself. */
  virtual internal::Computation<dim> &definition() = 0;
};

/**
 * Something to find out about a problem, such as its deflection or its modes. It works on operators alone, so
 * it serves every Method. Those that `Analyses` in the `Study` section names run after the statics, for each
 * method and mesh. Their own parameters stand in that section too.
 */
template <int dim>
class Analysis : public Plugin
{
public:
  static constexpr const char *plugin_kind = "analysis";

  virtual void run(DiscreteProblem<dim> &problem) const = 0;
};
} // namespace dmlpg

/** Registers a class template that derives from Analysis<dim>. */
#define DMLPG_REGISTER_ANALYSIS(Class, name, description)                                                    \
  DMLPG_INTERNAL_REGISTER(Class, Class<2>, Class<3>, name, description)
