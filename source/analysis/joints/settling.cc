#include "analysis/joints/settling.h"

#include "analysis/joints/closing.h"
#include "base/log.h"
#include "solver/operator_parts.h"
#include "solver/round_off.h"
#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** The misfit at which the elements hand over, and at which it ends; and the residual until the first. */
constexpr double rough_misfit = 1e-3, final_misfit = 1e-5, rough_residual = 1e-6;

constexpr unsigned int most_contact_steps = 120;
} // namespace

template <int dim>
Settling<dim>::Settling(Computation<dim> &computation, const JointStage stage)
    : computation(computation),
      terms(*computation.joints()),
      assembly(*computation.problem().assembly),
      loose_parts(terms, stage)
{
  for (Index j = 0; j < assembly.joints.size() && stage == JointStage::tightening; ++j)
    if (assembly.joints[j]->kind == Joint<dim>::Kind::bolt)
      bolts.push_back(j);
}

template <int dim>
Traces<dim> Settling<dim>::traces_of(const NodalVector &values, const bool is_final) const
{
  return terms.traces().of_values(values,
                                  is_final ? JointTraces<dim>::of_method : JointTraces<dim>::of_elements);
}

template <int dim>
Gram::Vector Settling<dim>::bolt_forces(const JointState &state, const Traces<dim> &whole) const
{
  Gram::Vector forces(bolts.size());
  terms.for_points_of(Joint<dim>::Kind::bolt,
                      [&](const typename JointTerms<dim>::Patch &patch, const Index point)
                      {
                        forces[std::ranges::find(bolts, patch.joint) - bolts.begin()] -=
                            terms.traces().points()[point].weight *
                            (terms.force(patch, point, state, whole[point]) *
                             terms.traces().joint(patch).axis);
                      });
  return forces;
}

template <int dim>
void Settling<dim>::tighten(Solver &solver, const bool is_final, State &state)
{
  std::vector<RightHandSide> sides;
  std::vector<Traces<dim>> units;
  for (const Index bolt : bolts)
  {
    Traces<dim> &unit = units.emplace_back(traces.size());
    terms.for_points_of(Joint<dim>::Kind::bolt,
                        [&](const typename JointTerms<dim>::Patch &patch, const Index point) {
                          unit[point].jump = (patch.joint == bolt ? -1. : 0.) * assembly.joints[bolt]->axis;
                        });
    sides.push_back({terms.loads(unit, state.joints, is_final), computation.space().vector()});
  }
  sides.push_back(state.side);
  unit_answers = solver.solve(sides, unit_answers);
  state.values = unit_answers.back();

  Gram stiffness(bolts.size());
  for (std::size_t j = 0; j < bolts.size(); ++j)
    for (std::size_t i = 0;
         const double force : bolt_forces(state.joints, traces_of(unit_answers[j], is_final) + units[j]))
      stiffness(i++, j) = force;
  Gram::Vector missing = bolt_forces(state.joints, traces_of(state.values, is_final) + traces);
  for (std::size_t i = 0; i < bolts.size(); ++i)
    missing[i] = assembly.joints[bolts[i]]->preload - missing[i];

  for (std::size_t j = 0; const double more : stiffness.solve(missing))
  {
    state.joints.shortenings[bolts[j]] += more;
    state.values.add(more, unit_answers[j]);
    state.side.loads.add(more, sides[j++].loads);
  }
}

template <int dim>
void Settling<dim>::solve(const Form<dim> &form, const RightHandSide &side,
                          const typename LooseParts<dim>::Pins &pins, const bool is_final, State &state)
{
  for (const Index bolt : bolts)
    state.joints.shortenings[bolt] = 0;
  traces = terms.offsets(&form, state.joints);
  for (const auto &[point, clearance] : pins.clearances)
    traces[point].jump += clearance * terms.traces().points()[point].normal;
  state.side = side;
  state.side.loads += terms.loads(traces, state.joints, is_final);

  // Without a contact, one operator serves all.
  const bool has_contact = assembly.find(Joint<dim>::Kind::contact) != nullptr;
  const Operator matrix =
      !has_contact ? computation.stiffness()
                   : terms.added_to(is_final ? computation.stiffness() : elements_of(computation.stiffness()),
                                    state.joints);
  SolverSettings settings = computation.settings();
  settings.tolerance = std::max(settings.tolerance, is_final ? 0 : rough_residual);
  std::optional<Solver> own;
  Solver &solver = has_contact ? own.emplace(matrix, computation.nodes(), settings, true)
                               : computation.stiffness_inverse();

  const unsigned int before = solver.iterations();
  if (!bolts.empty())
    tighten(solver, is_final, state);
  else
    state.values = solver
                       .solve({state.side}, state.values.all_zero() ? std::vector<NodalVector>()
                                                                    : std::vector{state.values})
                       .front();
  computation.iterations += solver.iterations() - before;

  traces = traces_of(state.values, is_final) + terms.offsets(&form, state.joints);
  if (is_final)
  {
    state.forces = matrix * state.values;
    state.round_off = RoundOff(matrix, computation.nodes().constraints())
                          .of_solution(state.values, state.forces, state.side, &solver, true);
  }
}

template <int dim>
typename Settling<dim>::Misfit Settling<dim>::misfit(const State &state) const
{
  Misfit found;
  double sum = 0, worst = 0, stiffness = 0;
  terms.for_points_of(Joint<dim>::Kind::contact,
                      [&](const typename JointTerms<dim>::Patch &patch, const Index point)
                      {
                        const double pressure = terms.trial_pressure(patch, point, traces[point]),
                                     weight = std::abs(terms.traces().points()[point].weight);
                        stiffness += weight * patch.penalty;
                        if ((pressure > 0) == (state.joints.points[point] == JointState::Point::closed))
                          return;
                        const double energy = weight * pressure * pressure / patch.penalty;
                        sum += energy;
                        if (energy > worst)
                        {
                          worst = energy;
                          found = {0, point, &terms.traces().joint(patch)};
                        }
                      });

  // A part that only moves has no energy, and the solver's error then sets the scale.
  constexpr double least_energy_share = 1e-9;
  const double energy = state.values * (elements_of(computation.stiffness()) * state.values);
  found.size = sum > 0 ? std::sqrt(sum / std::max(energy, least_energy_share * stiffness *
                                                              std::pow(state.values.linfty_norm(), 2)))
                       : 0;
  return found;
}

template <int dim>
typename Settling<dim>::State Settling<dim>::settle(const Form<dim> &form, const RightHandSide &side,
                                                    const State *start)
{
  State state = start != nullptr ? *start : State{terms.at_rest(), computation.space().vector()};
  traces = traces_of(state.values, false) + terms.offsets(&form, state.joints);

  std::ranges::replace(state.joints.points, JointState::Point::pinned, JointState::Point::open);

  bool is_final = assembly.find(Joint<dim>::Kind::contact) == nullptr;
  Closing<dim> closing(terms);
  for (unsigned int step = 1;; ++step)
  {
    const typename LooseParts<dim>::Pins pins = loose_parts.pin(side.loads, traces, state.joints);
    solve(form, side, pins, is_final, state);
    state.idle_part = pins.idle_part;
    const Misfit found = misfit(state);
    if (!pins.bear_loads && is_final && found.size <= final_misfit)
      return state;
    if (step == most_contact_steps)
      throw SolveError(fmt::format(
          "{} does not settle in {} steps: it keeps opening and closing near {}. Use smaller cells there, or "
          "hold the part that rocks on it.",
          (found.worst_joint ? found.worst_joint : assembly.find(Joint<dim>::Kind::contact))->title(), step,
          describe<dim>(terms.traces().points()[found.worst_point].x)));

    if (pins.bear_loads)
      closing.land();
    else if (!is_final && found.size <= rough_misfit)
    {
      is_final = true;
      closing.restart();
    }
    const double closed_share = closing.choose(traces, found.size, state.joints);
    log::progress(fmt::format("  Contact step {}: {:.1f}% of the points closed, misfit {:.1e}", step,
                              100 * closed_share, found.size));
  }
}

template class Settling<2>;
template class Settling<3>;
} // namespace dmlpg::internal
