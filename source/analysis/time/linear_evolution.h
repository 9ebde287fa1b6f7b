#pragma once

#include "analysis/computation.h"
#include "analysis/time/rigid_motions.h"
#include "analysis/time/schemes.h"
#include "physics/timeline.h"
#include "solver/repeated_solver.h"

#include <list>

namespace dmlpg::internal
{
/** K u = f, M u′ + K u = f, or M u″ + (α M + β K) u′ + K u = f. The loads, the supports and the films may
 * change. */
template <int dim>
class LinearEvolution final : public Evolution
{
public:
  /** The computation is assembled, and must outlive it. */
  explicit LinearEvolution(Computation<dim> &computation);

  unsigned int order() const override { return timeline.order; }
  bool is_dissipative() const override { return timeline.order == 1; }
  bool is_motion_of_solid() const override { return timeline.order == 2; }
  NodalVector initial(unsigned int order) const override;
  NodalVector prescribed(double time) override;
  NodalVector with_supports(NodalVector values, const NodalVector &prescribed) const override;
  NodalVector solve(const Stage &stage) override;
  NodalVector solve_for_error(const Stage &stage) override;
  std::vector<Extent> extents(const NodalVector &values) const override;
  double time_of_spreading(const NodalVector &jump) const override;

  /** Takes the loads of the same body at another temperature from now on. */
  void take_loads_of(std::shared_ptr<const Problem<dim>> heated);

  /** For the motion of the last solve. */
  Solution<dim> solution(const Motion &motion);
  double energy(const Motion &motion) const;
  double round_off(const Motion &motion) const;

  /** Replaces the supports' values, which a user's constraints hold fixed. */
  std::function<NodalVector(double time)> prescribe;

  unsigned int iterations() const;

private:
  /** The matrix of the stages of one τ. */
  struct StageMatrix
  {
    StageMatrix(double tau, const Operator &matrix, Computation<dim> &computation,
                const SolverSettings &settings, bool is_guarded);
    unsigned int iterations() const { return solver.iterations() + repeated.n_iterations; }

    double tau;
    Solver solver;
    RepeatedSolver repeated;

    /** Vectors with their products. The last change is the next guess, and the supports mostly move in one
     * shape. */
    struct Known
    {
      NodalVector values, forces;
    };
    std::optional<Known> last_change, lifting;
    bool has_one_lifting = true;
  };

  void update_data(double time);
  std::vector<double> film_state() const;
  double factor_on_mass(double tau) const;
  Operator stage_operator(double tau) const;
  StageMatrix &matrix_for(double tau);

  /** Makes `last_change` a guess that meets the supports, mostly without a product. False if that does not
   * pay. */
  bool reuse_last_change(const Stage &stage, StageMatrix &matrix) const;

  /** What the mass acts on. */
  NodalVector stored_rates(const Stage &stage, NodalVector change) const;

  /** The forces of stiffness, damping and storage, for u = `stage.values` + change. */
  NodalVector internal_forces(bool of_elements, const Stage &stage, const NodalVector &change,
                              double *energy = nullptr) const;

  Computation<dim> &computation;
  const Timeline<dim> &timeline;
  const Constraints &constraints;
  std::shared_ptr<const Problem<dim>> problem;
  std::unique_ptr<const Form<dim>> equilibrium, capacity;
  Operator stiffness;
  std::optional<Operator> mass;
  RigidMotions rigid_motions;

  /** Those that only the mass holds, if it is so small that the round-off of K would brake them. They are
   * kept out of K. */
  RigidMotions free_motions;
  double drift = 0; // The relative error that such round-off leaves in any others.

  RightHandSide side;
  NodalVector volume_loads, boundary_loads;
  std::optional<std::vector<double>> volume_state, boundary_state;
  std::vector<double> films;

  std::list<StageMatrix> matrices; // The last used comes first.
  unsigned int forgotten_iterations = 0;
  bool are_fits_settled = false;
  double largest_energy = 0;
};
} // namespace dmlpg::internal
