#include "postprocess/record.h"

#include "postprocess/unknowns.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace dmlpg::internal
{
std::optional<double> find_number(const NamedNumbers &numbers, const std::string &name)
{
  for (const auto &[key, number] : numbers)
    if (key == name)
      return number;
  return std::nullopt;
}

double Squares::relative() const
{
  const double reference = norm > 1e-15 * scale ? norm : scale;
  return std::sqrt(reference > 0 ? error / reference : error);
}

Squares &Squares::operator+=(const Squares &other)
{
  return *this = {error + other.error, norm + other.norm, scale + other.scale};
}

bool is_finite(const Triple &numbers)
{
  return std::ranges::all_of(numbers, [](const double number) { return std::isfinite(number); });
}

bool is_finite(const Reading &reading)
{
  return is_finite(reading.value) && std::isfinite(reading.intensity) &&
         is_finite(reading.principal.value_or(Triple{})) &&
         std::ranges::all_of(reading.flux, [](const Triple &row) { return is_finite(row); });
}

PostprocessClock::~PostprocessClock()
{
  const double elapsed = seconds_since(start);
  for (RunRecord *run : runs)
    run->seconds.postprocess += elapsed / runs.size();
}

std::vector<NamedPeak> Results::peaks(const RunRecord &run) const
{
  if (!unknowns.empty())
    return peaks_of_unknowns(run);
  std::vector<NamedPeak> all{
      {"max_" + words.value, "max " + spoken(words.value), run.peaks.value},
      {"max_" + words.intensity, "max " + spoken_intensity(words), run.peaks.intensity}};
  if (run.peaks.min_value && has_envelope())
    all.push_back({"min_" + words.value, "min " + spoken(words.value), *run.peaks.min_value, true});
  if (run.peaks.max_principal)
    all.push_back({"max_principal_stress", "max principal stress", *run.peaks.max_principal});
  if (run.peaks.min_principal)
    all.push_back({"min_principal_stress", "min principal stress", *run.peaks.min_principal, true});
  if (run.peaks.plastic_strain)
    all.push_back({"max_plastic_strain", "max plastic strain", *run.peaks.plastic_strain});
  return all;
}

std::vector<NamedPeak> Results::envelope(const RunRecord &run) const
{
  const auto exceeds = [](const NamedPeak &own, const NamedPeak &other)
  { return own.is_minimum ? own.peak.value < other.peak.value : own.peak.value > other.peak.value; };
  std::vector<NamedPeak> extremes;
  const auto include = [&](const RunRecord &state, const std::optional<double> time)
  {
    for (std::size_t p = 0; NamedPeak & own : peaks(state))
    {
      own.frame = state.frame;
      own.time = time;
      if (p == extremes.size())
        extremes.push_back(own);
      else if (exceeds(own, extremes[p]))
        extremes[p] = own;
      ++p;
    }
  };

  if (run.history && is_in_time)
    for (const StepRecord &step : *run.history)
      include(step.state, step.time);
  else
    include(run, std::nullopt);
  for (const RunRecord &frame : run.further_frames)
    if (frame.is_static)
      include(frame, std::nullopt);
  return extremes;
}

Results Results::of_frame(const std::size_t frame) const
{
  Results view = *this;
  view.is_at_rest = is_at_rest && frame == 0;
  for (RunRecord &run : view.runs)
    if (frame > 0)
      run = RunRecord(run.further_frames.at(frame - 1));
  return view;
}

std::vector<Component> Results::components() const
{
  if (!unknowns.empty())
    return components_of_unknowns(unknowns, dim);
  const auto axis = [](const unsigned int i) { return std::string(1, "xyz"[i]); };
  std::vector<Component> all;
  const auto add = [&](const Component::Kind kind, const std::string &name, const auto &of) {
    all.push_back({kind, name, spoken(name), of});
  };
  for (unsigned int c = 0; c < n_components; ++c)
    add(Component::Kind::value, words.value + (is_scalar() ? "" : "_" + axis(c)),
        [c](const Reading &reading) { return reading.value[c]; });

  const auto add_flux = [&](const unsigned int c, const unsigned int i)
  {
    add(Component::Kind::flux, words.flux + "_" + (is_scalar() ? "" : axis(c)) + axis(i),
        [c, i](const Reading &reading) { return reading.flux[c][i]; });
  };
  for (unsigned int i = 0; i < dim; ++i)
    add_flux(is_scalar() ? 0 : i, i);
  for (unsigned int c = 0; c < n_components; ++c)
    for (unsigned int i = c + 1; i < n_components; ++i)
      add_flux(c, i);

  if (has_hoop_stress)
    add(Component::Kind::flux, "hoop_stress",
        [](const Reading &reading) { return reading.hoop_stress.value_or(0); });
  all.push_back({Component::Kind::intensity, words.intensity, spoken_intensity(words),
                 [](const Reading &reading) { return reading.intensity; }});
  if (has_temperature)
    add(Component::Kind::temperature, "temperature",
        [](const Reading &reading) { return reading.temperature.value_or(0); });
  if (has_plastic_strain)
    add(Component::Kind::plastic_strain, "plastic_strain",
        [](const Reading &reading) { return reading.plastic_strain.value_or(0); });
  return all;
}

std::vector<const RunRecord *> Results::finest() const
{
  std::vector<const RunRecord *> last;
  if (is_adaptive())
  {
    for (const std::vector<const RunRecord *> &passes : by_method())
      last.push_back(passes.back());
    return last;
  }
  for (const RunRecord &run : runs)
    if (run.level == runs.back().level)
      last.push_back(&run);
  return last;
}

std::vector<std::vector<const RunRecord *>> Results::by_method() const
{
  std::vector<std::vector<const RunRecord *>> methods;
  std::map<std::string, std::size_t> positions;
  for (const RunRecord &run : runs)
  {
    const auto [position, is_new] = positions.emplace(run.method, methods.size());
    if (is_new)
      methods.emplace_back();
    methods[position->second].push_back(&run);
  }
  return methods;
}

std::vector<Component> leading_components(const Results &results, const std::vector<Reading> &readings,
                                          const double flux_share)
{
  const auto size = [&](const Component &component)
  {
    double largest = 0;
    for (const Reading &reading : readings)
      largest = std::max(largest, std::abs(component.of(reading)));
    return largest;
  };

  std::vector<Component> components = results.components();
  if (!results.unknowns.empty()) // Each has its own unit, so none is small beside another.
  {
    std::erase_if(components,
                  [](const Component &component) { return component.kind != Component::Kind::value; });
    return components;
  }
  std::map<Component::Kind, double> largest;
  for (const Component &component : components)
    largest[component.kind] = std::max(largest[component.kind], size(component));

  std::erase_if(components,
                [&](const Component &component)
                {
                  const double share = component.kind == Component::Kind::flux ? flux_share : 1e-3;
                  return size(component) < share * largest[component.kind];
                });
  return components;
}

std::string spoken(std::string name)
{
  std::ranges::replace(name, '_', ' ');
  if (const std::size_t at = name.find("von mises"); at != std::string::npos)
    name[at + 4] = 'M';
  return name;
}

std::string spoken_intensity(const Vocabulary &words)
{
  const bool names_flux = words.intensity.find(words.flux) != std::string::npos;
  return spoken(names_flux ? words.intensity : words.intensity + ' ' + words.flux);
}
} // namespace dmlpg::internal
