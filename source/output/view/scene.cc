#include "output/view/scene.h"

#include "output/escape.h"
#include "output/view/shown_fields.h"
#include "output/view/shown_model.h"
#include "physics/timeline.h"
#include <fmt/format.h>
#include <numeric>
#include <set>

namespace dmlpg::internal
{
namespace
{
/** Base64 adds a third, and the script 0.9 MB. That leaves the fixed pictures room below 10 MB. */
constexpr double scene_bytes = 4.5e6;

constexpr unsigned int bits_per_value = 14, most_instants = 50, most_shown_modes = 20;
constexpr double bytes_per_value = 1.8;

/** What one method has in one state, or its difference from the first. */
struct Shown
{
  std::string method;
  unsigned int level = 0;
  std::size_t body = 0;
  std::vector<ShownField> fields;
  std::vector<SingularRecord> singular_places;
  bool is_difference = false;
};

/** A load case, a time or a mode. */
struct ShownState
{
  std::string label, kind;
  std::vector<Shown> shown;
};

template <int dim>
std::vector<const EvaluatedRun<dim> *> frames_of_run(const EvaluatedRun<dim> &run)
{
  std::vector<const EvaluatedRun<dim> *> frames{&run};
  for (const EvaluatedRun<dim> &frame : run.further_frames)
    frames.push_back(&frame);
  return frames;
}

std::vector<std::size_t> shown_modes(const std::vector<Mode> &modes)
{
  std::vector<std::size_t> shown;
  for (std::size_t k = 0; k < modes.size() && shown.size() < most_shown_modes; ++k)
    if (!modes[k].is_rigid)
      shown.push_back(k);
  return shown;
}

Shown difference_from(const Shown &first, Shown other)
{
  AssertDimension(first.fields.size(), other.fields.size());
  other.method += " − " + first.method;
  other.is_difference = true;
  other.singular_places.clear();
  for (std::size_t f = 0; f < other.fields.size(); ++f)
  {
    std::ranges::transform(other.fields[f].values, first.fields[f].values, other.fields[f].values.begin(),
                           std::minus());
    other.fields[f].peak.reset();
  }
  return other;
}

/** A mode's sign is arbitrary. */
void turn_like(const Shown &first, Shown &mode)
{
  double product = 0;
  for (std::size_t f = 1; f < mode.fields.size(); ++f)
    product += std::inner_product(mode.fields[f].values.begin(), mode.fields[f].values.end(),
                                  first.fields[f].values.begin(), 0.);
  for (std::size_t f = 1; f < mode.fields.size() && product < 0; ++f)
    std::ranges::transform(mode.fields[f].values, mode.fields[f].values.begin(), std::negate());
}

nlohmann::json pack_shown(const Shown &shown, const std::size_t body, Packer &packer)
{
  nlohmann::json entry{{"method", printable(shown.method)},
                       {"body", body},
                       {"isDifference", shown.is_difference},
                       {"singular", nlohmann::json::array()}};
  for (const ShownField &field : shown.fields)
  {
    nlohmann::json &packed = entry["fields"].emplace_back(packer.add_real(field.values, bits_per_value));
    packed["label"] = printable(field.label);
    packed["isShift"] = field.is_shift;
    if (field.peak)
      packed["peak"] = {{"value", field.peak->value}, {"at", field.peak->position}};
  }
  for (const SingularRecord &place : shown.singular_places)
    entry["singular"].push_back({{"label", place.kind}, {"at", place.position}});
  return entry;
}
} // namespace

template <int dim>
class Scene<dim>::Contents
{
public:
  explicit Contents(const unsigned int n_methods) : n_methods(n_methods) {}

  void add_instant(const EvaluatedRun<dim> &run, const double time, const unsigned int number)
  {
    const unsigned int count = run.solved->problem().timeline->stepping.n_outputs,
                       stride = (count + most_instants - 1) / most_instants;
    if (number % stride == 0 || number >= count)
      add_frames(run, body_of(run, 1 + count / stride, n_methods), fmt::format("t = {:.6g}", time), nullptr);
  }

  void add_last(const std::span<const EvaluatedRun<dim>> runs)
  {
    for (ShownState &state : states)
      std::erase_if(state.shown,
                    [&](const Shown &shown)
                    {
                      return std::ranges::none_of(
                          runs, [&](const EvaluatedRun<dim> &run)
                          { return run.record.method == shown.method && run.record.level == shown.level; });
                    });
    std::erase_if(states, [](const ShownState &state) { return state.shown.empty(); });
    const bool is_in_time = !states.empty();

    std::set<const Mesh<dim> *> meshes;
    for (const EvaluatedRun<dim> &run : runs)
      meshes.insert(&run.solved->mesh());
    for (const EvaluatedRun<dim> &run : runs)
    {
      const std::size_t body = body_of(run, 1, meshes.size());
      if (!is_in_time && !run.solved->problem().is_at_rest)
        add_frames(run, body, {}, &runs[0]);
      else if (is_in_time && run.has_stopped())
        add_frames(run, body, "where it stopped", nullptr);
      add_response(run, body);
      add_modes(run, body);
    }

    for (ShownState &state : states)
      for (std::size_t k = 1, count = state.shown.size(); k < count && state.kind != "mode"; ++k)
        if (!state.shown[k].is_difference && state.shown[k].body == state.shown[0].body)
          state.shown.push_back(difference_from(state.shown[0], state.shown[k]));
  }

  std::string pack(const Problem<dim> &problem, const NamedPoints<dim> &probes) const
  {
    Packer packer;
    nlohmann::json scene = pack_model(problem, probes);
    scene["states"] = nlohmann::json::array();
    std::map<std::size_t, std::size_t> packed_bodies;
    for (const ShownState &state : states)
    {
      nlohmann::json entry{{"label", printable(state.label)}, {"kind", state.kind}};
      for (const Shown &shown : state.shown)
      {
        const auto [body, is_new] = packed_bodies.try_emplace(shown.body, packed_bodies.size());
        if (is_new)
          scene["bodies"].push_back(
              pack_body(bodies[shown.body].sketch, *bodies[shown.body].problem, problem, packer));
        entry["shown"].push_back(pack_shown(shown, body->second, packer));
      }
      scene["states"].push_back(std::move(entry));
    }
    if (states.empty())
      scene["bodies"].push_back(
          pack_body(Sketch<dim>::of(problem, {scene_bytes / 2, 0}), problem, problem, packer));
    return packer.finish(std::move(scene));
  }

private:
  struct Body
  {
    std::shared_ptr<const Problem<dim>> problem;
    Sketch<dim> sketch;
    bool has_all_fields;
  };

  /** The nodes of the surface count for more than the components of the flux. */
  std::size_t body_of(const EvaluatedRun<dim> &run, const unsigned int n_times, const unsigned int n_meshes)
  {
    const std::shared_ptr<const Problem<dim>> &problem = run.solved->run().problem;
    for (std::size_t k = 0; k < bodies.size(); ++k)
      if (bodies[k].problem->mesh == problem->mesh)
        return k;

    const auto room = [&](const bool with_all)
    {
      double n_values = 0;
      for (const EvaluatedRun<dim> *frame : frames_of_run(run))
      {
        const Solution<dim> &solution = frame->solved->run().solution;
        n_values += (problem->is_at_rest ? 0.
                                         : (n_times + frame->largest_response.size()) * (2. * n_methods - 1) *
                                               count_fields(*frame->solved, with_all)) +
                    n_methods * (dim + 1.) *
                        (shown_modes(solution.modes).size() + shown_modes(solution.buckling_modes).size());
      }
      return typename Sketch<dim>::Room{scene_bytes / n_meshes, bytes_per_value * n_values / n_meshes};
    };
    // All methods show the same fields. Their passes differ, but the levels of runs in time do not.
    if (const unsigned int level = n_times > 1 ? run.record.level : 0; level != level_of_fields)
    {
      level_of_fields = level;
      has_all_fields = Sketch<dim>::keeps_surface_nodes(*problem->mesh, room(true));
    }
    bodies.push_back({problem, Sketch<dim>::of(*problem, room(has_all_fields)), has_all_fields});
    return bodies.size() - 1;
  }

  ShownState &state_named(const std::string &label, const std::string &kind)
  {
    const auto found = std::ranges::find_if(states, [&](const ShownState &state)
                                            { return state.label == label && state.kind == kind; });
    return found != states.end() ? *found : states.emplace_back(ShownState{label, kind});
  }

  /** The frames of equations are their unknowns, which make one state. */
  std::vector<std::pair<std::string, Shown>> sample(const EvaluatedRun<dim> &run,
                                                    const std::size_t body) const
  {
    std::vector<std::pair<std::string, Shown>> sampled;
    for (const EvaluatedRun<dim> *frame : frames_of_run(run))
    {
      if (sampled.empty() || !run.has_unknowns())
        sampled.emplace_back(
            run.has_unknowns() ? "" : frame->record.frame,
            Shown{run.record.method,
                  run.record.level,
                  body,
                  {},
                  frame->record.pass ? frame->record.pass->singular_places : std::vector<SingularRecord>()});
      const Problem<dim> &own = frame->solved->problem(), &sketched = *bodies[body].problem;
      std::ranges::move(sample_fields(bodies[body].sketch, own.mesh == sketched.mesh ? own : sketched,
                                      *frame->solved, frame->record.peaks, bodies[body].has_all_fields),
                        std::back_inserter(sampled.back().second.fields));
    }
    return sampled;
  }

  /** On another mesh than that of the `first` run, the difference needs samples of its own. */
  void add_frames(const EvaluatedRun<dim> &run, const std::size_t body, const std::string &time,
                  const EvaluatedRun<dim> *first)
  {
    const auto state_of = [&](const std::string &frame) -> ShownState &
    {
      return state_named(frame + (frame.empty() || time.empty() ? "" : ", ") + time,
                         time.empty() ? "case" : "time");
    };
    for (auto &[frame, shown] : sample(run, body))
      state_of(frame).shown.push_back(std::move(shown));
    if (first == nullptr || &first->solved->mesh() == &run.solved->mesh())
      return;
    for (auto &[frame, shown] : sample(run, body_of(*first, 1, 1)))
      if (ShownState &state = state_of(frame); state.shown[0].body == shown.body)
        state.shown.push_back(difference_from(state.shown[0], std::move(shown)));
  }

  /** The largest harmonic one is Re(u) cos(2π f t) − Im(u) sin(2π f t). */
  void add_response(const EvaluatedRun<dim> &run, const std::size_t body)
  {
    for (std::size_t k = 0; k < run.largest_response.size(); ++k)
    {
      const double frequency =
          std::ranges::max_element(run.record.harmonic, {}, &HarmonicRecord::largest_amplitude)->frequency;
      Shown shown = std::move(sample(run.largest_response[k], body).at(0).second);
      shown.method = run.record.method;
      state_named(fmt::format("{} part at the frequency {:.6g}", k == 0 ? "real" : "imaginary", frequency),
                  "response")
          .shown.push_back(std::move(shown));
    }
  }

  void add_modes(const EvaluatedRun<dim> &run, const std::size_t body)
  {
    const auto add = [&](const SolvedRun<dim> &solved, const std::vector<Mode> &modes,
                         const std::string &name, const char *value)
    {
      for (const std::size_t k : shown_modes(modes))
      {
        std::vector<Shown> &all = state_named(fmt::format("{} {}", name, k + 1), "mode").shown;
        all.push_back({fmt::format("{}, {} {:.6g}", run.record.method, value, modes[k].value),
                       run.record.level, body, sample_mode(bodies[body].sketch, solved, modes, k)});
        if (all[0].body == body)
          turn_like(all[0], all.back());
      }
    };
    add(*run.solved, run.solved->run().solution.modes, "mode", "frequency");
    for (const EvaluatedRun<dim> *frame : frames_of_run(run))
      add(*frame->solved, frame->solved->run().solution.buckling_modes,
          frame->record.frame + (frame->record.frame.empty() ? "" : ", ") + "buckling mode", "factor");
  }

  unsigned int n_methods;
  std::optional<unsigned int> level_of_fields;
  bool has_all_fields = true;
  std::vector<Body> bodies;
  std::vector<ShownState> states;
};

template <int dim>
Scene<dim>::Scene(const unsigned int n_methods) : contents(std::make_unique<Contents>(n_methods))
{
}

template <int dim>
Scene<dim>::~Scene() = default;

template <int dim>
void Scene<dim>::add_instant(const EvaluatedRun<dim> &run, const double time, const unsigned int number)
{
  contents->add_instant(run, time, number);
}

template <int dim>
std::string Scene<dim>::finish(const Problem<dim> &problem, const std::span<const EvaluatedRun<dim>> runs,
                               const NamedPoints<dim> &probes)
{
  contents->add_last(runs);
  return contents->pack(problem, probes);
}

template class Scene<2>;
template class Scene<3>;
} // namespace dmlpg::internal
