#include "analysis/increments/solid_run.h"

#include "analysis/computation.h"
#include "base/clock.h"
#include "discretization/corrected/node_fits.h"
#include "discretization/points/missed_yield.h"
#include "discretization/points/solid_field.h"
#include "discretization/reactions.h"
#include "physics/timeline.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Without the section `Time`, which has its own. */
constexpr double usual_path_tolerance = 1e-3;

/** Beyond this strain, in this share of the volume, Hooke's law and small strain are poor. */
constexpr double largest_small_strain = 0.1, noticeable_volume = 0.01;

/** Singular corners alone make up less of the volume than this. */
constexpr double hidden_volume = 0.03;

std::string in_percent(const double share)
{
  return fmt::format("{:.4g}% of the loads", 100 * share);
}
} // namespace

template <int dim>
SolidRoute route_of(const MethodChoice<dim> &method, const Problem<dim> &problem)
{
  if (!problem.solid_laws)
    return SolidRoute::linear;
  const SolidLaws<dim> &laws = *problem.solid_laws;
  const bool takes_forms = method.make_method && method.make_method()->takes_solid_forms();
  if (takes_forms && method.node_degree == 2 && !laws.mixed.empty())
    return SolidRoute::mixed;
  if (!laws.demand)
    return SolidRoute::linear;

  const bool would_lock = takes_forms && method.node_degree == 1 && !laws.mixed.empty();
  if (takes_forms && !would_lock && !laws.mixed_demand)
    return SolidRoute::in_displacements;
  const typename SolidLaws<dim>::Demand demand = laws.mixed_demand.value_or(*laws.demand);
  throw InputError(demand.location, fmt::format("{} does not work with the method \"{}\", which is {}{}. "
                                                "Take fem of degree 2, or dmlpg with its defaults.",
                                                demand.what, method.name, method.description,
                                                would_lock ? " and would lock" : ""));
}

template <int dim>
SolidRun<dim>::SolidRun(std::shared_ptr<const Problem<dim>> problem, const MethodChoice<dim> &choice,
                        const SolverSettings &settings)
    : posed(std::move(problem)),
      settings(settings),
      is_mixed(route_of(choice, *posed) == SolidRoute::mixed),
      method(choice.make_method()),
      nodes(*posed, method->node_degree(), method->trial_degree())
{
  if (is_mixed)
    nodes.relieve_of_volume();
  method->setup(view);
  equations = std::make_unique<SolidEquations<dim>>(view, *method, is_mixed);
  if (posed->solid_laws->in_displacements.empty())
    refuse_free_pressure();
  start_from_rest();
}

template <int dim>
void SolidRun<dim>::start_from_rest()
{
  earlier_iterations = n_iterations();
  earlier_steps += path ? path->n_newton_steps : 0;
  if (path && !path->newton().guard_warning().empty())
    guard_warning = path->newton().guard_warning();
  path.emplace(*equations, method->vertex_fits(), settings,
               posed->timeline ? posed->timeline->stepping.tolerance : usual_path_tolerance);
}

/** Tries a uniform pressure in each piece of incompressible material. */
template <int dim>
void SolidRun<dim>::refuse_free_pressure()
{
  const SolidUnknowns<dim> &unknowns = equations->unknowns();
  const SiteGraph<dim> &graph = *nodes.sites();
  const auto is_incompressible = [&](const Index site)
  { return posed->solid_laws->is_incompressible[posed->material_section(graph.cell_of(site))]; };
  SolidState state = equations->at_rest();
  PointTangents tangents;
  equations->evaluate(equations->at_rest(), state, &tangents, false);

  std::vector<bool> is_seen(graph.size());
  for (Index first = 0; first < graph.size(); ++first)
  {
    if (is_seen[first] || !is_incompressible(first))
      continue;
    NodalVector pressure = state.values, forces = pressure;
    is_seen[first] = true;
    for (std::vector<Index> open{first}; !open.empty();)
    {
      const Index site = open.back();
      open.pop_back();
      if (unknowns.pressures().owned().contains(site))
        pressure.begin()[unknowns.n_displacements() + unknowns.pressures().offset(site)] =
            1 / unknowns.scale(site);
      for (const Index neighbor : graph.neighbors(site))
        for (Index other = graph.sites_of(graph.node(neighbor)).begin;
             other < graph.sites_of(graph.node(neighbor)).end; ++other)
          if (!is_seen[other] && is_incompressible(other))
            is_seen[open.emplace_back(other)] = true;
    }
    equations->vmult(tangents, forces, pressure, false);
    const double on_all = forces.l2_norm();
    unknowns.keep_free(forces);
    if (forces.l2_norm() < 1e-7 * on_all)
      throw InputError(posed->solid_laws->mixed_demand.value().location,
                       fmt::format("supports enclose the incompressible material at {}, so nothing fixes its "
                                   "pressure. Free one of its faces, or give it a bulk modulus.",
                                   describe<dim>(graph.point(first))));
  }
}

template <int dim>
Solution<dim> SolidRun<dim>::solution(const std::shared_ptr<const Problem<dim>> &loaded,
                                      const std::optional<double> share)
{
  const Clock::time_point begin = Clock::now();
  const SolidUnknowns<dim> &unknowns = equations->unknowns();
  const SolidState &state = path.value().state();
  const NodalVector displacement = unknowns.displacement(state.values);
  Solution<dim> result{
      .field = make_solid_field(method->field(view, displacement), *equations, state, loaded, share),
      .n_nodes = nodes.partition().n_nodes(),
      .n_unknowns = unknowns.partition().n_unknowns(),
      .node_degree = nodes.degree(),
      .problem = share && *share < 1 ? with_share_of_loads(*loaded, *share) : loaded};
  if (const VertexFits<dim> *fits = method->vertex_fits())
    result.fitted_share = fitted_share(nodes, *fits);

  NodalVector loads = nodes.partition().vector(), forces = unknowns.displacement(state.forces);
  std::ranges::copy(state.loading[Loading::forces], loads.begin());
  const std::vector<double> moved =
      posed->solid_laws->is_finite ? nodes.partition().gather(displacement) : std::vector<double>();
  find_reactions(nodes,
                 {.internal = forces,
                  .loads = loads,
                  .lifting = unknowns.displacement(path->newton().largest_forces()),
                  .displacements = moved,
                  .has_own_loads = equations->has_follower_loads()},
                 result);
  tell_of_round_off(path->round_off, result);
  seconds_of_fields += seconds_since(begin);
  return result;
}

template <int dim>
std::vector<std::string> SolidRun<dim>::warnings_of_state() const
{
  const SolidLaws<dim> &laws = *posed->solid_laws;
  const PointBatches<dim> &batches = equations->batches();
  const SolidState &state = path.value().state();
  double volume = 0, overstrained = 0, softened = 0;
  for (Index b = 0; b < batches.cells().size() && !laws.is_linear(); ++b)
    for (unsigned int q = 0, section = posed->material_section(batches[b].cell); q < batches[b].size; ++q)
    {
      const SolidPoint<dim> point = equations->point_of(state, b, q);
      const Tensor<2, 3> &h = point.gradient,
                         strain = (h + dealii::transpose(h) +
                                   (laws.is_finite ? 1. : 0.) * dealii::transpose(h) * h) /
                                  2;
      volume += batches.weight(batches[b], q);
      overstrained += laws.is_for_small_strain[section] && strain.norm() > largest_small_strain
                          ? batches.weight(batches[b], q)
                          : 0;
      if (const double flow =
              laws.is_plastic
                  ? state.histories[std::size_t(b) * batches[b].size + q].equivalent_plastic_strain
                  : 0;
          flow > 0)
        softened += equations->forms()[section]->yield_stress(point, flow) <
                            equations->forms()[section]->yield_stress(point, 0.99 * flow)
                        ? 1
                        : 0;
    }

  std::vector<std::string> warnings;
  if (path->newton().has_doubted_stability())
    warnings.emplace_back("The iterative solver could not tell whether each state is stable, so the body may "
                          "buckle sooner than this shows. Set Solver/Type = direct.");
  if (posed->ranks.sum(overstrained) > noticeable_volume * posed->ranks.sum(volume))
    warnings.emplace_back(
        laws.is_finite ? "The strain exceeds 10%, and a law from Young's modulus and Poisson's ratio is only "
                         "for small strain at large rotation. For rubber, give a Strain energy."
                       : "The strain exceeds 10%, but plasticity here is for small strain. It leaves out how "
                         "the body thins, necks and turns.");
  if (share_of_hidden_yield(*equations, state) > hidden_volume)
    warnings.emplace_back("The body yields between the quadrature points, which miss it. So the plastic "
                          "strain, the residual stress and a limit load may be far off. Use more cells "
                          "across the wall: four or more where it bends.");
  if (posed->ranks.sum(softened) > 0)
    warnings.emplace_back("The Yield stress falls as the body flows. The flow may then gather in a band that "
                          "is one cell wide, and the result depend on the mesh.");
  return warnings;
}

template <int dim>
Solution<dim> SolidRun<dim>::load(const std::shared_ptr<const Problem<dim>> &loaded,
                                  const std::function<void(Solution<dim>)> &show)
{
  const SolidLaws<dim> &laws = *posed->solid_laws;
  if (!path.value().state().values.all_zero() || path->n_newton_steps > 0)
    start_from_rest();
  std::optional<Solution<dim>> latest;
  const auto after_increment = [&](const double share)
  {
    if (show && !laws.is_linear())
    {
      latest = solution(loaded, share);
      latest->load_share = share;
      show(*latest);
    }
  };
  const auto [share, cause] =
      path.value().follow({.end = loading(*loaded),
                           .longest = laws.is_linear() ? 1 : 1. / laws.fewest_increments,
                           .name = in_percent,
                           .after_increment = after_increment});

  if (!latest)
    after_increment(share);
  Solution<dim> result = latest ? *latest : solution(loaded, share);
  if (!laws.is_linear())
    result.load_share = share;
  if (!cause.empty())
    result.stop = fmt::format("it stopped at {}: {}. The results are those of the last state that converged.",
                              in_percent(share), cause);
  std::ranges::move(warnings_of_state(), std::back_inserter(result.warnings));
  return result;
}

template <int dim>
Instant<dim> SolidRun<dim>::go_on(const std::shared_ptr<const Problem<dim>> &loaded, const double from,
                                  const double to, double &seconds)
{
  const Clock::time_point begin = Clock::now();
  // A jump takes as many increments as a steady load does.
  const SolidLaws<dim> &laws = *posed->solid_laws;
  const bool is_jump = from == to, is_last = to == posed->timeline->stepping.end;
  const auto [share, cause] =
      path.value().follow({.end = loading(*loaded),
                           .longest = is_jump && !laws.is_linear() ? 1. / laws.fewest_increments : 1,
                           .behind = is_jump ? 0 : std::min(from / (to - from), 20.),
                           .is_last = is_last});
  seconds += seconds_since(begin);
  const double time = std::lerp(from, to, share);
  if (!cause.empty() && !is_jump)
    set_time(*posed, time);
  Solution<dim> result = solution(loaded, cause.empty() ? std::optional(1.) : std::nullopt);
  if (!cause.empty())
    result.stop = fmt::format(
        "it stopped at the time {:.6g}{}: {}. The results are those of the last state that converged.", time,
        is_jump ? fmt::format(", at {:.4g}% of the jump in the loads", 100 * share) : "", cause);
  for (std::string &warning : warnings_of_state())
    if (std::ranges::count(warnings_so_far, warning) == 0)
      warnings_so_far.push_back(std::move(warning));
  return {.time = time, .frames = {std::move(result)}};
}

template <int dim>
void SolidRun<dim>::finish(Solution<dim> &first) const
{
  const std::string &of_guard =
      path.value().newton().guard_warning().empty() ? guard_warning : path->newton().guard_warning();
  std::vector<std::string> warnings =
      of_guard.empty() ? method->warnings()
                       : std::vector{of_guard + (posed->solid_laws->is_linear()
                                                     ? ""
                                                     : " The strain that they gave until then stays.")};
  std::ranges::copy(warnings_so_far, std::back_inserter(warnings));
  first.warnings.insert(first.warnings.begin(), warnings.begin(), warnings.end());
  if (!posed->solid_laws->is_linear())
    first.quantities = {{"newton_steps", earlier_steps + path->n_newton_steps}};
}

template SolidRoute route_of(const MethodChoice<2> &, const Problem<2> &);
template SolidRoute route_of(const MethodChoice<3> &, const Problem<3> &);
template class SolidRun<2>;
template class SolidRun<3>;
} // namespace dmlpg::internal
