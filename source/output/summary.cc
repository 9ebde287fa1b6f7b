#include "output/summary.h"

#include "base/text.h"
#include "output/escape.h"
#include "output/joint_tables.h"
#include "output/load_table.h"
#include "output/series_tables.h"
#include "output/verdict.h"
#include "postprocess/convergence.h"

#include <fmt/format.h>

#include "output/answer.h"
#include <algorithm>
#include <cmath>

namespace dmlpg::internal
{
namespace
{
void add_mass_and_frequencies(const Results &results, SideBySide &columns)
{
  columns.add("mass", &RunRecord::mass, format_value);
  const RunRecord &first = *columns.runs.front();
  for (std::size_t k = 0; k < first.frequencies.size(); ++k)
  {
    const auto frequency = [&](const RunRecord &run) { return run.frequencies.at(k); };
    const bool is_rigid = k < first.n_rigid_modes;
    columns.add(fmt::format("frequency {}{}", k + 1, is_rigid ? " (rigid)" : ""), frequency,
                is_rigid ? format_error : format_value);
    if (!is_rigid)
      columns.add(
          "  extrapolated", [&](const RunRecord &run) { return extrapolated_limit(results, run, frequency); },
          format_value);
  }
  columns.table.end_group();
}

/** The modes whose frequencies the convergence table has room for: the lowest elastic ones, and the last. */
std::vector<std::size_t> tabulated_modes(const RunRecord &run)
{
  std::vector<std::size_t> modes;
  for (std::size_t k = run.n_rigid_modes; k < run.frequencies.size(); ++k)
    if (modes.size() < 2 || k + 1 == run.frequencies.size())
      modes.push_back(k);
  return modes;
}

/** K of a mode, or J after the last mode, with its error bar. */
std::pair<double, double> crack_number(const CrackPoint &point, const unsigned int mode,
                                       const unsigned int dim)
{
  return mode < dim ? std::pair(point.intensities[mode], point.intensity_errors[mode])
                    : std::pair(point.j, point.j_error);
}

/** In 2D the numbers of each tip. In 3D the largest of each along the fronts, and where J has it. */
void add_crack_rows(const std::size_t c, const Results &results, SideBySide &columns)
{
  const unsigned int dim = results.dim;
  const CrackRecord &crack = columns.runs.front()->cracks[c];
  for (std::size_t tip = 0; tip < (dim == 2 ? crack.points.size() : 1); ++tip)
  {
    const auto shown = [&](const RunRecord &run, const unsigned int mode)
    {
      const std::vector<CrackPoint> &points = run.cracks.at(c).points;
      return dim == 2 ? points.at(tip)
                      : std::ranges::max(points, {},
                                         [&](const CrackPoint &point)
                                         { return std::abs(crack_number(point, mode, dim).first); });
    };
    columns.table.end_group();
    for (unsigned int mode = 0; mode <= dim; ++mode)
      columns.table.add(columns.row(fmt::format("{}: {}{}", crack.name, dim == 2 ? "" : "largest ",
                                                mode < dim ? "K " + std::string(mode + 1, 'I') : "J"),
                                    [&](const RunRecord &run)
                                    {
                                      const auto [value, error] = crack_number(shown(run, mode), mode, dim);
                                      return fmt::format("{:.5g} ± {:.2g}", value, error);
                                    }));
    columns.table.add(columns.row("  at", [&](const RunRecord &run)
                                  { return format_place(shown(run, dim).position, results); }));
  }
}

std::optional<double> peak_error(const RunRecord &run)
{
  return run.pass ? run.pass->estimated_peak_error : std::nullopt;
}

Table pass_table(const Results &results)
{
  struct Column
  {
    std::string name;
    RunMeasure of;
    std::string (*format)(double);
  };
  std::vector<Column> columns{{"seconds so far",
                               [](const RunRecord &run) { return run.pass.value().summed_seconds; },
                               format_seconds},
                              {"estimated error", &RunRecord::estimated_error, format_error}};
  if (!results.runs.front().errors.empty())
    columns.push_back(
        {spoken(results.words.flux) + " error", true_error(results.words.flux).of, format_error});
  if (std::ranges::any_of(results.runs, [](const RunRecord &run) { return peak_error(run).has_value(); }))
  {
    columns.push_back({"peak", [](const RunRecord &run) { return run.peaks.intensity.value; }, format_value});
    columns.push_back({"its estimated error", peak_error, format_error});
  }

  Table::Row header{"method", "pass", "unknowns"};
  std::ranges::transform(columns, std::back_inserter(header), &Column::name);
  Table table(header);
  for (const std::vector<const RunRecord *> &runs : results.by_method())
  {
    for (const RunRecord *run : runs)
    {
      Table::Row row{run == runs.front() ? run->method : "", std::to_string(run->level),
                     format_count(run->unknowns)};
      for (const Column &column : columns)
        row.push_back(number_or_dash(column.of(*run), column.format));
      table.add(row);
    }
    table.end_group();
  }
  return table;
}

/** "the re-entrant corner at (0, 0)", for the first few. */
std::string list_places(const std::vector<SingularRecord> &places, const Results &results)
{
  constexpr std::size_t most = 6;
  std::vector<std::string> names;
  for (const SingularRecord &place : std::span(places).first(std::min(places.size(), most)))
    names.push_back(fmt::format("the {} {} {}", place.kind,
                                place.bounds.first == place.bounds.second ? "at" : "through",
                                format_place(place.position, results)));
  if (places.size() > most)
    names.push_back(fmt::format("{} more that results.json lists", places.size() - most));
  return join(names, "; ");
}

void add_quantities(SideBySide &columns)
{
  for (const auto &quantity : columns.runs.front()->quantities)
    columns.add(
        spoken(quantity.first),
        [&](const RunRecord &run) { return find_number(run.quantities, quantity.first); },
        quantity.first == "newton_steps" ? +[](const double count) { return format_count(count); }
                                         : format_value);
}

void add_errors_of_unknowns(SideBySide &columns)
{
  const std::vector<RunRecord> &unknowns = columns.runs.front()->by_unknown;
  for (std::size_t c = 0; c < unknowns.size() && unknowns.size() > 1; ++c)
    columns.add(
        "value error of " + unknowns[c].frame,
        [&](const RunRecord &run) { return find_number(run.by_unknown[c].errors, unknowns[c].frame); },
        format_error);
}

/** Cubes and balls may have none. */
void add_inflows_of_unknowns(SideBySide &columns)
{
  columns.table.end_group();
  const RunRecord &fullest = **std::ranges::max_element(
      columns.runs, {},
      [](const RunRecord *run)
      {
        return std::ranges::count(run->by_unknown, false,
                                  [](const RunRecord &one) { return one.reactions.empty(); });
      });
  for (std::size_t c = 0; c < fullest.by_unknown.size(); ++c)
    for (std::size_t r = 0; r < fullest.by_unknown[c].reactions.size(); ++r)
      columns.add(
          fmt::format("{}: inflow of {}", fullest.by_unknown[c].reactions[r].first,
                      fullest.by_unknown[c].frame),
          [&](const RunRecord &run)
          {
            return run.by_unknown[c].reactions.empty()
                       ? std::nullopt
                       : std::optional(run.by_unknown[c].reactions[r].second[0]);
          },
          format_value);
}

void add_load_dependent_rows(const Results &results, SideBySide &columns)
{
  add_time_rows(columns);
  add_buckling_rows(results, columns);

  const RunRecord &first = *columns.runs.front();
  const std::vector<NamedPeak> peaks = results.peaks(first);
  for (std::size_t p = 0; p < peaks.size(); ++p)
  {
    const auto peak = [&](const RunRecord &run) { return results.peaks(run).at(p).peak; };
    columns.add(
        peaks[p].label, [&](const RunRecord &run) { return peak(run).value; }, format_value);
    if (p < 2 && results.unknowns.empty()) // The principal stresses mostly peak where the intensity does.
      columns.table.add(columns.row("  at", [&](const RunRecord &run)
                                    { return format_place(peak(run).position, results); }));
    if (p == (results.unknowns.empty() ? 1 : peaks.size() - 1))
      columns.add("  estimated error", peak_error, format_error);
  }
  add_quantities(columns);

  for (std::size_t c = 0; c < first.cracks.size(); ++c)
    add_crack_rows(c, results, columns);

  for (std::size_t p = 0; p < first.probes.size(); ++p)
  {
    columns.table.end_group();
    for (const Component &component : probe_components(results, p))
    {
      const auto value = [&](const RunRecord &run) { return component.of(run.probes[p].computed); };
      columns.add(first.probes[p].name + ": " + component.label, value, format_value);
      columns.add(
          "  extrapolated", [&](const RunRecord &run) { return extrapolated_limit(results, run, value); },
          format_value);
    }
    columns.add(
        first.probes[p].name + ": estimated error",
        [&](const RunRecord &run) { return run.probes[p].estimated_error; }, format_error);
  }
  add_inflows_of_unknowns(columns);
}
} // namespace

std::vector<Component> probe_components(const Results &results, const std::size_t probe)
{
  std::vector<Reading> readings;
  for (const RunRecord *run : results.finest())
    readings.push_back(run->probes[probe].computed);
  // A stress that should vanish, as on a free surface, comes out at a few percent of the others.
  return leading_components(results, readings, 0.05);
}

Table result_table(const Results &results, const bool is_first_frame)
{
  SideBySide columns(results, results.runs.front().frame);
  if (is_first_frame)
    add_mass_and_frequencies(results, columns);
  if (!results.is_at_rest || !is_first_frame)
    add_load_dependent_rows(results, columns);
  else
  {
    add_buckling_rows(results, columns);
    add_quantities(columns);
  }
  return columns.table;
}

Table comparison_table(const Results &results)
{
  SideBySide columns(results);
  const Vocabulary &words = results.words;
  for (std::size_t k = 0; k < results.n_frames() && !results.is_at_rest; ++k)
  {
    const auto add = [&](const std::string &name, const RunMeasure &error)
    {
      const auto frame = [k](const RunRecord &run) -> const RunRecord &
      { return k == 0 ? run : run.further_frames.at(k - 1); };
      columns.add(
          name + (results.has_cases() ? " in " + frame(*columns.runs[0]).frame : ""),
          [&](const RunRecord &run) { return error(frame(run)); }, format_error);
    };
    for (const std::string &name : {words.value, words.flux, "recovered_" + words.flux})
      add(spoken(name) + " error", true_error(name).of);
    add(spoken(results.estimate_name()), &RunRecord::estimated_error);
  }
  add_errors_of_unknowns(columns);
  columns.table.end_group();
  columns.add("unknowns", &RunRecord::unknowns, [](const double count) { return format_count(count); });
  columns.add(
      "seconds", [](const RunRecord &run) { return run.seconds.total(); }, format_seconds);
  return columns.table;
}

Table envelope_table(const Results &results)
{
  SideBySide columns(results, results.is_in_time ? "over all steps" : "envelope");
  for (std::size_t p = 0; const NamedPeak &named : results.peaks(*columns.runs.front()))
  {
    const auto extreme = [&](const RunRecord &run) { return results.envelope(run).at(p); };
    columns.add(
        named.label, [&](const RunRecord &run) { return extreme(run).peak.value; }, format_value);
    if (results.is_in_time)
      columns.add(
          "  at the time", [&](const RunRecord &run) { return extreme(run).time; }, format_value);
    else
      columns.table.add(columns.row("  in", [&](const RunRecord &run) { return extreme(run).frame; }));
    columns.table.add(columns.row("  at", [&](const RunRecord &run)
                                  { return format_place(extreme(run).peak.position, results); }));
    ++p;
  }
  return columns.table;
}

Table reaction_table(const Results &results)
{
  const std::string &frame = results.runs.front().frame;
  SideBySide columns(results, frame.empty() ? "reaction" : "reaction in " + frame);
  const auto &reactions =
      std::ranges::max(columns.runs, {}, [](const RunRecord *run) { return run->reactions.size(); })
          ->reactions;
  for (std::size_t r = 0; r < reactions.size(); ++r)
    for (unsigned int c = 0; c < results.n_components; ++c)
      columns.add(
          reactions[r].first + (results.is_scalar() ? "" : std::string(": ") + "xyz"[c]),
          [&](const RunRecord &run)
          { return run.lacks_reactions ? std::nullopt : std::optional(run.reactions[r].second[c]); },
          format_value);
  columns.table.end_group();
  for (std::size_t r = 0; r < columns.runs.front()->reaction_moments.size(); ++r)
    for (unsigned int axis = results.dim == 2 ? 2 : 0; axis < 3; ++axis)
      columns.add(
          fmt::format("{}: moment about {}", reactions[r].first, "xyz"[axis]),
          [&](const RunRecord &run) { return run.reaction_moments[r][axis]; }, format_value);
  columns.table.end_group();
  columns.add(
      "equilibrium defect",
      [](const RunRecord &run)
      { return run.lacks_reactions ? std::nullopt : std::optional(run.equilibrium_defect); },
      format_error);
  return columns.table;
}

Table convergence_table(const Results &results)
{
  if (results.is_adaptive())
    return pass_table(results);
  const std::vector<ErrorMeasure> measures = error_measures(results);
  Table::Row header{"method", "level", "spacing", "unknowns", "seconds"};
  for (const ErrorMeasure &measure : measures)
    header.insert(header.end(), {spoken(measure.key), "order"});

  const std::vector<std::size_t> modes = tabulated_modes(results.runs.back());
  for (const std::size_t k : modes)
    header.push_back(fmt::format("frequency {}", k + 1));
  Table table(header);
  for (const std::vector<const RunRecord *> &runs : results.by_method())
  {
    for (std::size_t i = 0; i < runs.size(); ++i)
    {
      const RunRecord &run = *runs[i];
      Table::Row row{i == 0 ? run.method : "", std::to_string(run.level), fmt::format("{:#.3g}", run.spacing),
                     format_count(run.unknowns), format_seconds(run.seconds.total())};
      for (const ErrorMeasure &measure : measures)
      {
        const std::optional<double> order = observed_order(results, run, measure.of);
        row.insert(row.end(), {number_or_dash(measure.of(run), format_error),
                               order ? fmt::format("{:.2f}", *order) : ""});
      }
      for (const std::size_t k : modes)
        row.push_back(format_value(run.frequencies.at(k)));
      table.add(row);
    }
    table.end_group();
  }
  return table;
}

std::string singular_note(const Results &results)
{
  if (!results.is_adaptive())
    return "";
  // A mesh that is too coarse there cannot clear a suspect, so the method that names the fewest knows best.
  const PassRecord *best = nullptr;
  for (const RunRecord *run : results.finest())
    if (const PassRecord &pass = run->pass.value();
        run->estimated_error && (!best || pass.singular_places.size() < best->singular_places.size()))
      best = &pass;
  if (!best || best->singular_places.empty())
    return "";

  std::array<std::vector<SingularRecord>, 2> by_boundedness;
  for (const SingularRecord &place : best->singular_places)
    by_boundedness[place.is_bounded ? 1 : 0].push_back(place);
  const std::string flux = spoken(results.words.flux);
  std::string text;
  if (!by_boundedness[0].empty())
    text += fmt::format("The {} is singular, and has no finite value, at: {}. ", flux,
                        list_places(by_boundedness[0], results));
  if (!by_boundedness[1].empty())
    text += fmt::format("The {} jumps, and has no single value, at: {}. ", flux,
                        list_places(by_boundedness[1], results));
  if (best->singular_radius == 0)
    return text + fmt::format("The largest {} means nothing.", flux);
  const bool are_alike = std::ranges::all_of(best->singular_places, [&](const SingularRecord &place)
                                             { return place.radius > 0.99 * best->singular_radius; });
  text += fmt::format("The extremes of the {} leave out all within {}{:.3g} of there", flux,
                      are_alike ? "" : "up to ", best->singular_radius);
  if (best->excluded_peak)
    text += fmt::format(", where the {} reaches {:.4g} at {} on this mesh", spoken_intensity(results.words),
                        best->excluded_peak->value, format_place(best->excluded_peak->position, results));
  return text + '.';
}

Table difference_table(const Results &results)
{
  Table table({"method", "against", spoken(results.words.value), spoken(results.words.flux)}, 2);
  for (const Difference &difference : results.differences)
    if (difference.level == results.runs.back().level)
      table.add({difference.first, difference.second, format_error(difference.value),
                 format_error(difference.flux)});
  return table;
}

std::string terminal_summary(const Results &results)
{
  std::string text;
  const auto say = [&](const std::string &words) { text += words.empty() ? "" : printable(words) + "\n\n"; };
  const auto show = [&](const std::optional<Table> &table)
  { text += table && !table->is_empty() ? table->text() + '\n' : ""; };
  say(results.title);
  say(finding(results));
  say(trust_in_finding(results));
  if (results.has_envelope())
    show(envelope_table(results));
  for (std::size_t k = 0; k < results.n_frames(); ++k)
  {
    const Results frame = results.of_frame(k);
    show(result_table(frame, k == 0));
    say(singular_note(frame));
    show(joint_table(frame));
    show(linearized_table(frame));
  }
  if (!results.runs.front().frequencies.empty())
    show(effective_mass_table(results));
  if (!results.runs.front().harmonic.empty())
    show(harmonic_table(results));

  for (std::size_t k = 0; k < results.n_frames(); ++k)
  {
    const Results frame = results.of_frame(k);
    show(load_table(frame));
    if (!frame.is_at_rest && !frame.runs.front().reactions.empty())
      show(reaction_table(frame));
  }

  show(comparison_table(results));
  if (results.is_study())
    show(convergence_table(results));
  return text + printable(verdict(results)) + '\n';
}
} // namespace dmlpg::internal
