#include "analysis/time/linear_evolution.h"

#include "analysis/time/initial_values.h"
#include "discretization/reactions.h"
#include "forms/forms.h"
#include "forms/some_loads.h"
#include "mesh/cell_points.h"
#include "solver/coupled/coupled_operator.h"
#include "solver/round_off.h"

namespace dmlpg::internal
{
namespace
{
/** Of what a stage adds to its guess. A good one leaves about the error of a scheme of first order. */
constexpr double after_good_guess = 1e-3, after_other_guess = 1e-8, for_an_error = 1e-3;

/** A step that is halved often goes back. */
constexpr std::size_t most_kept_matrices = 2;

/** Of the time, over that in which the stiffness acts between two nodes. Below it, round-off cannot move a
 * free body. */
constexpr double longest_harmless_time = 1e9;
} // namespace

template <int dim>
LinearEvolution<dim>::StageMatrix::StageMatrix(const double tau, const Operator &matrix,
                                               Computation<dim> &computation, const SolverSettings &settings,
                                               const bool is_guarded)
    : tau(tau),
      solver(matrix, computation.nodes(), settings, is_guarded),
      repeated(solver, computation.nodes().constraints())
{
}

template <int dim>
LinearEvolution<dim>::LinearEvolution(Computation<dim> &computation)
    : computation(computation),
      timeline(*computation.problem().timeline),
      constraints(computation.nodes().constraints()),
      problem(computation.shared_problem()),
      equilibrium(make_equilibrium(*problem)),
      stiffness(computation.stiffness()),
      side(computation.cases().front().right_hand_side),
      films(film_state())
{
  if (order() == 0)
    return;
  capacity = make_capacity(*problem);
  mass = computation.linearize_own(*capacity).tangent;
  rigid_motions = RigidMotions(computation.nodes(), false);
  if (const double length = std::pow(timeline.stepping.end, order()) /
                            time_of_spreading(noise(computation.nodes().partition()));
      problem->n_rigid_modes > 0 && length > longest_harmless_time)
  {
    if (!stiffness.parts().has_own_matrix()) // Its test functions do not sum to one.
      (free_motions = RigidMotions(computation.nodes(), true)).weigh(*mass);
    drift = free_motions.size() < problem->n_rigid_modes ? std::min(1e-16 * length, 1.) : 0;
  }
  if (order() == 2 && !(stiffness.parts().is_self_adjoint() && mass->parts().is_self_adjoint()))
    throw InputError("inertia does not work with this method. Its matrices are not symmetric, so some of its "
                     "modes could grow without bound. Take Type = fem, or dmlpg with Weak form = dmlpg6.");

  // One step over the whole time shows the guard a solution of the right kind.
  if (stiffness.parts().fits)
  {
    const double end = timeline.stepping.end;
    RightHandSide whole = side;
    whole.loads.add(1 / end, *mass * initial(0));
    Solver(stage_operator(end), computation.nodes(), computation.settings(), true).solve_statics({whole}, {});
  }
  are_fits_settled = true;
}

template <int dim>
NodalVector LinearEvolution<dim>::initial(const unsigned int derivative) const
{
  timeline.set_clock(0);
  return values_at_start<dim>(computation.nodes(),
                              derivative == 0 ? timeline.initial_value : timeline.initial_rate,
                              [&](const Index cell, const Point<dim> &x)
                              { return timeline.capacities.at(problem->material_section(cell))(x); });
}

template <int dim>
std::vector<double> LinearEvolution<dim>::film_state() const
{
  std::vector<double> values;
  EntityPoints<dim> points(*problem->mesh, 2);
  for (const BoundaryPart<dim> &part : problem->boundaries)
    for (const Entity &face : std::span(part.entities).first(part.film ? part.entities.size() : 0))
    {
      points.reinit(face);
      for (unsigned int q = 0; q < points.size(); ++q)
        values.push_back(part.film(points.point(q), points.normal(q), face.cell));
    }
  return values;
}

template <int dim>
void LinearEvolution<dim>::take_loads_of(std::shared_ptr<const Problem<dim>> heated)
{
  equilibrium = make_equilibrium(*heated);
  problem = std::move(heated);
  volume_state.reset();
  if (problem->conduction && problem->exact)
    boundary_state.reset();
}

template <int dim>
NodalVector LinearEvolution<dim>::prescribed(const double time)
{
  set_time(*problem, time);

  return prescribe ? prescribe(time) : computation.nodes().prescribed_values(*problem);
}

template <int dim>
void LinearEvolution<dim>::update_data(const double time)
{
  set_time(*problem, time);
  const auto has_changed =
      [](std::optional<std::vector<double>> &kept, const typename Timeline<dim>::State &state)
  {
    const std::vector<double> now = state();
    return std::exchange(kept, now) != now;
  };
  const auto loads = [&](const typename SomeLoads<dim>::Place place)
  { return computation.method().loads(computation.space(), SomeLoads<dim>(*equilibrium, place)); };

  const bool has_new_volume = has_changed(volume_state, timeline.volume_state),
             has_new_boundary = has_changed(boundary_state, timeline.boundary_state);
  if (has_new_volume)
    volume_loads = loads(SomeLoads<dim>::in_volume);
  if (has_new_boundary)
  {
    if (std::vector<double> now = film_state(); now != films)
    {
      films = std::move(now);
      stiffness = computation.with_joints(computation.linearize_own(*equilibrium).tangent);
      forgotten_iterations = iterations();
      matrices.clear();
    }
    boundary_loads = loads(SomeLoads<dim>::on_boundaries);
    side.prescribed = prescribed(time);
  }
  if (has_new_volume || has_new_boundary)
  {
    (side.loads = volume_loads) += boundary_loads;
    if (computation.joints())
      side.loads += computation.loads_of_joints(*equilibrium);
  }
}

template <int dim>
NodalVector LinearEvolution<dim>::with_supports(NodalVector values, const NodalVector &held) const
{
  constraints.keep_free(values);
  constraints.distribute(values += held);
  return values;
}

template <int dim>
double LinearEvolution<dim>::factor_on_mass(const double tau) const
{
  return (order() == 1 ? 1 : 1 / tau + timeline.mass_damping) / tau;
}

template <int dim>
NodalVector LinearEvolution<dim>::stored_rates(const Stage &stage, NodalVector change) const
{
  change *= factor_on_mass(stage.tau);
  if (order() == 2)
    change.add(-1 / stage.tau, stage.rates);
  return change;
}

template <int dim>
Operator LinearEvolution<dim>::stage_operator(const double tau) const
{
  if (order() == 0)
    return stiffness;
  return (1 + timeline.stiffness_damping / tau) * stiffness + factor_on_mass(tau) * mass.value();
}

template <int dim>
typename LinearEvolution<dim>::StageMatrix &LinearEvolution<dim>::matrix_for(const double tau)
{
  const auto kept = std::ranges::find_if(matrices, [&](const StageMatrix &one)
                                         { return std::abs(one.tau - tau) < 1e-9 * tau; });
  if (kept != matrices.end())
  {
    if (kept != matrices.begin()) // It is no guess for this time.
      kept->last_change.reset();
    matrices.splice(matrices.begin(), matrices, kept);
    return matrices.front();
  }
  if (matrices.size() == most_kept_matrices)
  {
    forgotten_iterations += matrices.back().iterations();
    matrices.pop_back();
  }

  // Cubes and balls have no cheap iteration.
  constexpr std::size_t largest_own_factors = dim == 2 ? 300000 : 30000;
  SolverSettings settings = computation.settings();
  if (settings.type == SolverSettings::Type::automatic && stiffness.parts().collocation_weights &&
      stiffness.size() < largest_own_factors)
    settings.type = SolverSettings::Type::direct;
  StageMatrix &made =
      matrices.emplace_front(tau, stage_operator(tau), computation, settings, !are_fits_settled);

  const Stepping &stepping = timeline.stepping;
  constexpr double solves_of_a_step = 4;
  if (std::abs(tau / implicit_share - stepping.step) < 1e-6 * tau || order() == 0)
    made.repeated.expect_solves(solves_of_a_step *
                                (stepping.step > 0 ? stepping.end / stepping.step : stepping.n_outputs));
  return made;
}

template <int dim>
NodalVector LinearEvolution<dim>::internal_forces(const bool of_elements, const Stage &stage,
                                                  const NodalVector &change, double *energy) const
{
  NodalVector strained = stage.values;
  strained.add(1 + timeline.stiffness_damping / stage.tau, change);
  strained = free_motions.removed_from(strained);
  NodalVector forces = (of_elements ? elements_of(stiffness) : stiffness) * strained;
  if (energy != nullptr)
    *energy = std::abs(forces * strained);
  if (order() == 0)
    return forces;

  if (const NodalVector stored = stored_rates(stage, change); !stored.all_zero())
    forces += (of_elements ? elements_of(mass.value()) : mass.value()) * stored;
  return forces;
}

template <int dim>
bool LinearEvolution<dim>::reuse_last_change(const Stage &stage, StageMatrix &matrix) const
{
  if (order() != 1 || !stage.has_good_guess || !matrix.has_one_lifting || free_motions.size() > 0 ||
      !matrix.solver.is_near_elements())
    return false;
  const auto with_product = [&](const NodalVector &values)
  {
    typename StageMatrix::Known known{values, product_with(matrix.solver.operator_parts()) * values};
    constraints.condense(known.forces);
    return known;
  };
  typename StageMatrix::Known &guess =
      matrix.last_change ? *matrix.last_change : matrix.last_change.emplace(with_product(stage.guess));

  NodalVector reached = stage.values;
  reached += guess.values;
  NodalVector missing = with_supports(reached, side.prescribed);
  const double round_off = 1e-13 * missing.linfty_norm();
  if ((missing -= reached).linfty_norm() <= round_off)
    return true;

  const typename StageMatrix::Known &lifting =
      matrix.lifting ? *matrix.lifting : matrix.lifting.emplace(with_product(missing));
  const double share = missing * lifting.values / lifting.values.norm_sqr();
  guess.values.add(share, lifting.values);
  guess.forces.add(share, lifting.forces);
  missing.add(-share, lifting.values);
  return matrix.has_one_lifting = missing.linfty_norm() <= 10 * round_off;
}

template <int dim>
NodalVector LinearEvolution<dim>::solve(const Stage &stage)
{
  update_data(stage.time);
  StageMatrix &matrix = matrix_for(stage.tau);
  NodalVector held = side.prescribed;
  if (!are_fits_settled && stiffness.parts().fits)
  {
    // The guard judges a solver's first solution, so that must not be zero.
    are_fits_settled = !side.loads.all_zero() || !held.all_zero();
    return (are_fits_settled ? matrix.solver.solve(side) : held) -= stage.values;
  }

  const bool reuses = reuse_last_change(stage, matrix);
  NodalVector change = reuses ? matrix.last_change.value().values
                              : with_supports(NodalVector(stage.guess) += stage.values, held) -= stage.values;
  NodalVector residual = side.loads;
  double energy = 0;
  residual -= internal_forces(false, stage, reuses ? computation.space().vector() : change, &energy);
  largest_energy = std::max(largest_energy, energy);
  if (reuses)
    residual -= matrix.last_change.value().forces;
  if (matrix.solver.collocates())
  {
    held.scale(stiffness.parts().collocation_weights.value());
    residual += held;
  }

  const SolverSettings &settings = computation.settings();
  const double accuracy = !settings.stops_early  ? settings.tolerance
                          : stage.has_good_guess ? after_good_guess
                                                 : after_other_guess;
  const Iterate found = matrix.repeated.solve(residual, {accuracy, std::sqrt(largest_energy)});
  change += found.values;
  if (free_motions.size() > 0)
    change.add(1 / factor_on_mass(stage.tau),
               free_motions.answer_to(NodalVector(side.loads) -= mass.value() * stored_rates(stage, change)));
  if (!reuses)
    matrix.last_change.reset();
  else
  {
    constraints.condense(residual);
    matrix.last_change = {change, (residual -= found.imbalance) += matrix.last_change.value().forces};
  }
  return change;
}

template <int dim>
NodalVector LinearEvolution<dim>::solve_for_error(const Stage &stage)
{
  // The elements are near enough. A diffusion needs no more than one cycle of their multigrid.
  constexpr unsigned int most_cycles = 30;
  const ElementInverse &elements = matrix_for(stage.tau).solver.elements();
  const Constraints of_elements = constraints.of_elements();
  NodalVector forces = internal_forces(true, stage, stage.guess);
  of_elements.condense(forces);
  NodalVector change = is_dissipative() ? product_with(elements) * forces
                                        : elements.estimate(forces, for_an_error, most_cycles);
  of_elements.keep_free(change);
  of_elements.distribute(change);
  return NodalVector(stage.guess) -= change;
}

template <int dim>
std::vector<Extent> LinearEvolution<dim>::extents(const NodalVector &values) const
{
  return {{values.linfty_norm(), rigid_motions.removed_from(values).linfty_norm()}};
}

template <int dim>
double LinearEvolution<dim>::time_of_spreading(const NodalVector &jump) const
{
  return jump * (elements_of(mass.value()) * jump) / (jump * (elements_of(stiffness) * jump));
}

template <int dim>
Solution<dim> LinearEvolution<dim>::solution(const Motion &motion)
{
  NodalVector strained = motion.values, rates = order() == 2 ? motion.accelerations : motion.rates;
  if (order() == 2)
  {
    strained.add(timeline.stiffness_damping, motion.rates);
    rates.add(timeline.mass_damping, motion.rates);
  }
  const NodalVector forces = stiffness * free_motions.removed_from(strained),
                    stored = mass ? *mass * rates : rates;
  const Storage<dim> storage{
      mass ? *capacity : *equilibrium, rates, stored,
      mass ? (elements_of(*mass) * motion.values).l1_norm() / std::pow(timeline.stepping.end, order()) : 0};
  StageMatrix &last =
      matrices.empty() ? matrix_for(implicit_share * timeline.stepping.step) : matrices.front();
  return computation.recover(problem, {*equilibrium, stiffness, last.solver.elements(), side, motion.values,
                                       forces, mass ? &storage : nullptr});
}

template <int dim>
double LinearEvolution<dim>::energy(const Motion &motion) const
{
  const NodalVector strained = free_motions.removed_from(motion.values);
  return (motion.rates * (mass.value() * motion.rates) + strained * (stiffness * strained)) / 2;
}

template <int dim>
double LinearEvolution<dim>::round_off(const Motion &motion) const
{
  return order() > 0 ? drift
                     : RoundOff(stiffness, constraints)
                           .of_solution(motion.values, stiffness * motion.values, side, nullptr, true);
}

template <int dim>
unsigned int LinearEvolution<dim>::iterations() const
{
  return std::transform_reduce(matrices.begin(), matrices.end(), forgotten_iterations, std::plus(),
                               std::mem_fn(&StageMatrix::iterations));
}

template class LinearEvolution<2>;
template class LinearEvolution<3>;
} // namespace dmlpg::internal
