#include "study/adaptive/assessor.h"

#include "postprocess/adaptive/crack_goal.h"
#include "postprocess/adaptive/flux_change.h"
#include "postprocess/adaptive/resolution_goal.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Of the body's diameter: cells this small are far below any fillet that the mesh has not yet met. */
constexpr double pinpoint = 2e-4;

/** At a point that does not settle, the error stays this share of the flux. If it is unbounded, that grows so
 * much. */
constexpr double least_unsettled_share = 0.02, least_growth = 1.15;

/** In radii of its zone: a probe this near to a singular place lies on it. */
constexpr double on_the_place = 0.01;

/** For a peak on the slope of a singular place, which only has to be told apart from true peaks. */
constexpr double slope_tolerance = 0.05;

/** The error at a point varies more from mesh to mesh than the overall one, so it is planned lower. */
constexpr double local_aim = 0.8;

/** In tolerances. From an error above the first, a pass aims at the second, so that the next one can confirm
 * it. */
constexpr double too_far_to_confirm = 7, stepping_stone = 2.2;

/** On fewer cells an estimate may be blind all over, so the second mesh halves them all. */
constexpr Index fewest_trusted_cells = 100;

/** The sample of flux_change() may be so much too high. */
constexpr double noise_of_change = 1.5;

/** The cells in which a peak between the nodes could be the highest. */
std::vector<Index> highest_cells(const std::vector<double> &intensities, const double peak)
{
  std::vector<Index> cells;
  for (Index cell = 0; cell < intensities.size(); ++cell)
    if (intensities[cell] > 0.95 * peak)
      cells.push_back(cell);
  std::ranges::stable_sort(cells, {}, [&](const Index cell) { return -intensities[cell]; });
  cells.resize(std::min<std::size_t>(cells.size(), 100));
  return cells;
}
} // namespace

/** The work of one assessment. */
template <int dim>
class Assessor<dim>::Pass
{
public:
  Pass(Assessor &assessor, EvaluatedRun<dim> &run)
      : assessor(assessor),
        tolerances(assessor.tolerances),
        solved(run.solved),
        record(run.record),
        pass(record.pass.emplace()),
        words(run.solved->problem().model->vocabulary()),
        map(run),
        sizes(std::make_shared<const PassSizes<dim>>(PassSizes<dim>{map.mesh.nodes(), map.sizes})),
        places(map, tolerances.singular_radius, tolerances.peak.value_or(0.01), assessor.unsettled),
        overall(map, places, tolerances.overall.has_value()),
        resolution(map, *assessor.first_sizes),
        intensities(map.cell_intensities)
  {
    for (const SingularPlace<dim> &place : places.all())
      pass.singular_places.push_back(record_of(place));
    pass.singular_radius =
        places.all().empty() ? tolerances.singular_radius.value_or(0) : places.largest_radius();
  }

  Assessment<dim> assess(const bool has_other_frames)
  {
    move_peaks();
    judge_resolution();
    if (tolerances.overall)
      judge_overall(*tolerances.overall);
    if (tolerances.peak)
      judge_peak(*tolerances.peak);
    for (std::size_t p = 0; p < record.probes.size(); ++p)
      if (const std::optional<double> tolerance = tolerances.probes.at(p))
        judge_probe(record.probes[p], *tolerance);
    for (const CrackRecord &crack : record.cracks)
      if (const auto tolerance = tolerances.cracks.find(crack.name);
          tolerance != tolerances.cracks.end() && !crack.points.empty())
        judge_crack(crack, tolerance->second);

    if (record.round_off > tolerances.least())
    {
      result.shortfalls.clear();
      result.obstacles.push_back(
          fmt::format("No mesh can meet a tolerance of {:g}: round-off alone makes an error of about {:.2g}, "
                      "and more on smaller cells.",
                      tolerances.least(), record.round_off));
    }

    pass.is_converged = result.shortfalls.empty() && result.obstacles.empty();
    if (!result.shortfalls.empty() || has_other_frames)
      plan();
    // Sizes that are too optimistic would only creep up to the tolerance.
    if (result.excess > 1 && result.excess < 2 && !was_stepping_stone)
      assessor.aim = std::max(0.85 * assessor.aim, 0.3);
    return std::move(result);
  }

private:
  /** In a half model, the mesh shows a crack's front as the end of a support. */
  SingularRecord record_of(const SingularPlace<dim> &place) const
  {
    SingularRecord named = place.record;
    for (const CrackRecord &crack : record.cracks)
      for (const CrackPoint &point : crack.points)
        if (place.chain[0].kind == Singularity::support_end &&
            std::ranges::count(place.points, to_point<dim>(point.position)) > 0)
          named.kind = dim == 2 ? "crack tip" : "crack front";
    return named;
  }

  void move_peaks()
  {
    for (Index node = 0; node < map.mesh.n_nodes(); ++node)
      is_all_in_zone = is_all_in_zone && places.is_in_zone(node);
    if (is_all_in_zone)
      pass.singular_radius = 0;
    if (places.all().empty() || is_all_in_zone)
      return;
    const Exclusion<dim> is_left_out = places.exclusion();
    const FoundPeaks found = find_peaks(map.run, is_left_out);
    record.peaks = found.peaks;
    intensities = gather_cells(map.run.problem().ranks, map.mesh.n_cells(), found.intensity_by_cell);

    std::vector<double> in_zones(map.mesh.n_cells());
    for (Index node = 0; node < map.mesh.n_nodes(); ++node)
      for (const Index cell : places.is_in_zone(node) ? map.mesh.node_cells(node) : std::span<const Index>())
        in_zones[cell] = map.cell_intensities[cell];
    if (const Peak highest = search_cells<dim>(map.run, highest_cells(in_zones, std::ranges::max(in_zones)),
                                               std::not_fn(is_left_out));
        highest.value > 0)
      pass.excluded_peak = highest;
  }

  void judge_resolution()
  {
    resolution.judge_shape();
    const bool are_data_resolved = resolution.judge_data(tolerances.least());
    if (are_data_resolved && !assessor.were_data_resolved)
      assessor.largest_sizes =
          std::make_shared<SizeField>(map.mesh, std::vector<std::vector<double>>{map.sizes});
    assessor.were_data_resolved = are_data_resolved;
    if (dim == 2 || tolerances.peak) // Along edges that is dear, and only the peak depends on it.
      resolution.judge_suspects(places);
    if (dim == 2 && tolerances.peak)
      resolution.judge_zones(places);
    result.shortfalls = resolution.shortfalls();
    result.is_resolved = result.shortfalls.empty();
  }

  void compare(const std::string &subject, const double error, const double tolerance,
               const bool is_confirmed)
  {
    result.excess = std::max(result.excess, error / tolerance);
    if (!(error <= tolerance))
      result.shortfalls.push_back(
          fmt::format("the estimated error of {} is {:.3g}, above {:g}", subject, error, tolerance));
    else if (!is_confirmed)
      result.shortfalls.push_back(fmt::format("no finer mesh has confirmed {}", subject));
  }

  /** A really finer mesh shows the true error of the one before, and so how far the estimate can be trusted.
   */
  void judge_overall(const double tolerance)
  {
    Milestone &last = assessor.milestone;
    const double estimate = overall.error();
    if (!last.run)
      last = {solved, estimate};
    else if (estimate * least_refinement * least_refinement < last.error ||
             map.mesh.n_cells() > std::pow(least_refinement, dim) * last.run->mesh().n_cells())
    {
      const double change = flux_change(map, places, *last.run);
      const double doubt = change / std::max(noise_of_change * (last.error + estimate), 1e-3 * tolerance);
      last = {solved, estimate, std::max(doubt, 1.)};
    }

    const double error = estimate * last.doubt.value_or(1);
    compare("the " + spoken(words.flux), error, tolerance, last.doubt.has_value());
    overall_target = assessor.aim * tolerance / std::min(last.doubt.value_or(1), 3.);
    if (!last.doubt)
      largest_factor = estimate < 2 * overall_target ? confirming_factor : INFINITY;
    if (overall.leaves_out_zones())
      result.obstacles.push_back(
          fmt::format("No mesh can meet the Tolerance: a load or support on a point or a line makes the {} "
                      "singular, with an infinite error. More "
                      "than {:.3g} away from it, the estimated error is {:.3g}. Spread it over an area.",
                      spoken(words.flux), places.largest_radius(), estimate));
  }

  struct Verdict
  {
    double error;     // Relative.
    double target;    // For the estimate of the next pass.
    bool wants_finer; // Whatever the estimate says.
    bool is_near;     // The next pass may confirm it.
  };

  /** Fibres make the cells at a peak smaller, and carry errors further. */
  double reach() const { return surroundings<dim> * std::pow(map.anisotropy, dim == 2 ? 2 : 1); }

  void ask_to_confirm(const Verdict &verdict, const Point<dim> &x, SizeFactors &factors) const
  {
    ask_finer_around(map, x, reach(), verdict.wants_finer && verdict.is_near ? confirming_factor : 1,
                     factors);
  }

  /** The errors of far cells add to that of a number as the square of the overall one, as they do to the
   * energy. */
  Verdict judge_number(const std::string &subject, Sighting<dim> now, const double sensitivity,
                       const double tolerance)
  {
    const double local = now.estimate, far = sensitivity * std::pow(overall.error(), 2);
    now.estimate += far;
    now.sizes = sizes;
    now.reach = reach();
    std::vector<Sighting<dim>> &earlier = assessor.sightings[subject];
    const Confirmation confirmation = confirm<dim>(now, earlier, tolerance);
    const double estimate = confirmation.doubt * local + far;
    const double error = std::max(estimate, confirmation.error.value_or(0));
    compare(subject, error, tolerance, confirmation.error.has_value());
    result.numbers.push_back({subject, now.values, now.scale, tolerance});
    earlier.push_back(std::move(now));

    const bool is_far = estimate > too_far_to_confirm * tolerance;
    was_stepping_stone = was_stepping_stone ||
                         (earlier.size() > 1 && earlier.end()[-2].estimate > too_far_to_confirm * tolerance);
    const double aim = is_far ? stepping_stone : local_aim * assessor.aim;
    overall_target = std::min(overall_target, assessor.aim * std::sqrt(tolerance / 4 / sensitivity));
    return {error, aim * (tolerance - std::min(far, tolerance / 4)) / confirmation.doubt,
            error > tolerance || !confirmation.error, !is_far};
  }

  /** Far below any fillet, an error that has not fallen with the cells will never do so. */
  void watch(const std::string &subject, const Index node, const bool is_short)
  {
    if (!result.is_resolved)
      return;
    const WorstPlace now{map.mesh.node(node), map.sizes[node], map.point_errors[node],
                         map.intensity_at(node, map.cell_intensities)};
    std::vector<WorstPlace> &earlier = assessor.worst_places[subject];
    const auto old = std::ranges::find_if(earlier,
                                          [&](const WorstPlace &place)
                                          {
                                            return place.size > 8 * map.anisotropy * now.size &&
                                                   now.error > place.error / 2 &&
                                                   place.point.distance(now.point) < 3 * place.size;
                                          });
    if (is_short && now.size < pinpoint * map.mesh.diameter() && old != earlier.end() &&
        !places.exponent(node) && !places.is_in_shadow(node) &&
        now.error > least_unsettled_share * now.intensity)
      assessor.unsettled.push_back({now.point, now.intensity > least_growth * old->intensity});
    earlier.push_back(now);
  }

  void judge_peak(const double tolerance)
  {
    const std::string subject = "the largest " + spoken_intensity(words);
    if (is_all_in_zone)
    {
      result.obstacles.push_back(fmt::format("The whole body is within {:.3g} of singular places, so {} has "
                                             "no finite value. Set a smaller Singular radius.",
                                             places.largest_radius(), subject));
      return;
    }
    Peak &peak = record.peaks.intensity;
    if (const Peak between =
            search_cells<dim>(map.run, highest_cells(intensities, peak.value), places.exclusion());
        between.value > (1 + 1e-6) * peak.value)
      peak = between;

    const Point<dim> x = to_point<dim>(peak.position);
    const bool is_on_slope = places.is_on_slope(x);
    const double allowed = is_on_slope ? std::max(tolerance, slope_tolerance) : tolerance;
    PeakGoal<dim> goal(map, places, peak.value, intensities);
    const LocalError local = goal.error();
    const Verdict verdict = judge_number(
        subject, {{peak.value}, std::max(peak.value, map.mean_flux), local.error, {x}}, 1, allowed);
    watch(subject, local.worst_node, verdict.error > allowed);
    requests.push_back(
        [=, this, goal = std::move(goal)](SizeFactors &factors)
        {
          goal.ask(verdict.target, factors);
          if (verdict.wants_finer && verdict.is_near)
            goal.ask_finer(confirming_factor, allowed, factors);
          ask_to_confirm(verdict, x, factors);
        });

    if (!is_on_slope)
      pass.estimated_peak_error = verdict.error;
    else
      result.obstacles.push_back(fmt::format("No mesh can meet the Peak tolerance: the {} rises towards a "
                                             "singular place, where it has no definite value. The {:.4g} at "
                                             "{} is only what it has reached at a distance of {:.3g}. Model "
                                             "the fillet or the contact that the real part has there, "
                                             "or give a Probe a Tolerance.",
                                             spoken_intensity(words), peak.value, describe<dim>(x),
                                             places.distance_from_unbounded(x)));
  }

  void judge_probe(ProbeRecord &probe, const double tolerance)
  {
    const Point<dim> x = to_point<dim>(probe.computed.position);
    const bool is_scalar = map.run.problem().n_components() == 1;
    // A scalar is finite wherever its energy is.
    if ((is_scalar ? places.radii_from_concentrated(x) : places.radii_from_any(x)) < on_the_place)
    {
      result.obstacles.push_back(
          fmt::format("No mesh can meet the Tolerance of probe \"{}\": it lies on a singular place, where "
                      "the {} has no definite value. Move it away.",
                      probe.name, spoken(is_scalar ? words.value : words.flux)));
      return;
    }
    const std::string subject = fmt::format("probe \"{}\"", probe.name);
    PointGoal<dim> goal(map, probe, record.peaks.value.value);
    const LocalError local = goal.error();
    const Verdict verdict =
        judge_number(subject, {goal.values(), goal.scale(), local.error, {x}}, goal.sensitivity(), tolerance);
    probe.estimated_error = verdict.error;
    watch(subject, local.worst_node, verdict.error > tolerance);
    requests.push_back(
        [=, this, goal = std::move(goal)](SizeFactors &factors)
        {
          goal.ask(verdict.target, factors);
          ask_to_confirm(verdict, x, factors);
        });
  }

  void judge_crack(const CrackRecord &crack, const double tolerance)
  {
    CrackGoal<dim> goal(map, places, crack);
    const Verdict verdict =
        judge_number(fmt::format("K of the crack \"{}\"", crack.name),
                     {goal.values(), goal.scale(), goal.error(), goal.points(), true}, 1, tolerance);
    // A pass along a front has so many times the cells, and one at a tip hardly any more.
    const double least_factor = dim == 2 ? 0.02 : 0.3;
    const double factor = std::clamp(verdict.target / std::max(goal.error(), 1e-9), least_factor,
                                     verdict.wants_finer ? 0.5 : 1);
    requests.push_back([factor, goal = std::move(goal)](SizeFactors &factors) { goal.ask(factor, factors); });
  }

  void plan()
  {
    // Equal steps keep the early passes cheap. One step divides the error by what ten times the cells can.
    const double most_gain = std::min(std::pow(10, map.order / dim), 15.);
    const double gain = overall.error() / overall_target;
    const double n_steps = gain > most_gain ? std::ceil(std::log(gain) / std::log(most_gain)) : 1;

    SizeFactors factors = largest_factors(map, *assessor.largest_sizes);
    if (assessor.n_passes == 1 && map.mesh.n_cells() < fewest_trusted_cells)
      largest_factor = 0.5;
    for (double &factor : factors.smooth)
      factor = std::min(factor, largest_factor);
    overall.ask(n_steps == 1 ? overall_target : overall.error() / std::pow(gain, 1 / n_steps), factors);
    resolution.ask(factors);
    for (const auto &request : requests)
      request(factors);
    result.next.emplace(map.run.problem().mesh, map.sizes, std::move(factors));
  }

  Assessor &assessor;
  const Tolerances &tolerances;
  const std::shared_ptr<const SolvedRun<dim>> solved;
  RunRecord &record;
  PassRecord &pass;
  const Vocabulary words;
  const ErrorMap<dim> map;
  const std::shared_ptr<const PassSizes<dim>> sizes;
  const SingularPlaces<dim> places;
  const OverallGoal<dim> overall;
  ResolutionGoal<dim> resolution;
  std::vector<double> intensities; // For each cell, outside the zones.
  bool is_all_in_zone = true;
  bool was_stepping_stone = false; // This pass was not meant to meet a tolerance.
  double overall_target = INFINITY;
  double largest_factor = INFINITY;
  std::vector<std::function<void(SizeFactors &)>> requests;
  Assessment<dim> result;
};

template <int dim>
Assessment<dim> Assessor<dim>::assess(EvaluatedRun<dim> &run, const bool has_other_frames)
{
  if (n_passes++ == 0)
  {
    const Mesh<dim> &mesh = run.solved->mesh();
    largest_sizes = first_sizes =
        std::make_shared<SizeField>(mesh, std::vector<std::vector<double>>{node_sizes(mesh)});
  }
  return Pass(*this, run).assess(has_other_frames);
}

template <int dim>
void Assessment<dim>::merge(const std::string &frame, Assessment other)
{
  const auto in_frame = [&](const std::string &text)
  { return frame.empty() ? text : fmt::format("in \"{}\" {}", frame, text); };
  std::ranges::transform(other.shortfalls, std::back_inserter(shortfalls), in_frame);
  for (const std::string &obstacle : other.obstacles)
    obstacles.push_back(frame.empty() ? obstacle : fmt::format("In \"{}\": {}", frame, obstacle));
  for (JudgedNumber &number : other.numbers)
    numbers.emplace_back(std::move(number)).subject += frame.empty() ? "" : fmt::format(" in \"{}\"", frame);
  excess = std::max(excess, other.excess);
  is_resolved = is_resolved && other.is_resolved;
  if (next && other.next)
    next->merge(*other.next);
  else if (other.next)
    next = std::move(other.next);
}

template struct Assessment<2>;
template struct Assessment<3>;
template class Assessor<2>;
template class Assessor<3>;
} // namespace dmlpg::internal
