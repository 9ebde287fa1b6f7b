#pragma once

#include "analysis/newton/newton.h"

namespace dmlpg::internal
{
/** A user's equations in time. Each stage is a problem for Newton's method. */
template <int dim>
class EquationEvolution final : public Evolution
{
public:
  /** The equations must outlive it. */
  EquationEvolution(DiscreteEquations<dim> &discrete, const SolverSettings &settings)
      : discrete(discrete), settings(settings)
  {
  }

  unsigned int order() const override;
  bool is_dissipative() const override { return false; }
  NodalVector initial(unsigned int order) const override;
  NodalVector prescribed(double time) override;
  NodalVector with_supports(NodalVector values, const NodalVector &prescribed) const override;
  NodalVector solve(const Stage &stage) override;
  NodalVector solve_for_error(const Stage &stage) override;
  double own_growth(const NodalVector &values) const override;
  std::vector<Extent> extents(const NodalVector &values) const override;
  double time_of_spreading(const NodalVector &jump) const override;
  std::vector<Extent> missed_change(const NodalVector &from, const NodalVector &to,
                                    double step) const override;

  std::optional<Newton<dim>> newton; // Of the last stage.
  unsigned int n_iterations = 0, n_newton_steps = 0;

private:
  DiscreteEquations<dim> &discrete;
  SolverSettings settings;
  double tau = 0; // Of the last stage.
};
} // namespace dmlpg::internal
