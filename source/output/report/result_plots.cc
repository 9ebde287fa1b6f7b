#include "output/report/result_plots.h"

#include "output/report/plot.h"
#include "output/summary.h"
#include "output/sweep_table.h"
#include "postprocess/convergence.h"

#include <fmt/format.h>

#include <cmath>

namespace dmlpg::internal
{
namespace
{
using RunNumber = std::function<double(const RunRecord &)>;

double unknowns_of(const RunRecord &run)
{
  return run.unknowns;
}

double seconds_of(const RunRecord &run)
{
  return run.seconds.total();
}

Plot::Axis log_axis(std::string label)
{
  return {std::move(label), Scale::Kind::logarithmic};
}

/** A curve for each method, through its levels. */
std::vector<Plot::Series> level_series(const Results &results, const RunNumber &x, const RunNumber &y)
{
  std::vector<Plot::Series> all;
  for (const std::vector<const RunRecord *> &runs : results.by_method())
  {
    Plot::Series series{runs.front()->method, all.size()};
    for (const RunRecord *run : runs)
      series.points.push_back({x(*run), y(*run)});
    all.push_back(series);
  }
  return all;
}

/** Each method's last run, in the order of level_series(). That of a method that failed may be coarser. */
std::vector<const RunRecord *> last_runs(const Results &results)
{
  std::vector<const RunRecord *> last;
  for (const std::vector<const RunRecord *> &runs : results.by_method())
    last.push_back(runs.back());
  return last;
}

void add_plot(std::vector<Figure> &figures, Plot plot)
{
  const auto is_missing = [](const std::array<double, 2> &point) { return std::isnan(point[1]); };
  std::erase_if(plot.series,
                [&](const Plot::Series &s) { return std::ranges::all_of(s.points, is_missing); });
  if (std::optional<Figure> figure = plot.draw())
    figures.push_back(std::move(*figure));
}

/** A method that reproduces the solution would squeeze all the others into the top of the plot. */
void set_aside_round_off(Plot &plot)
{
  const auto is_above = [](const Plot::Series &series) { return series.points.front()[1] >= error_floor; };
  if (std::ranges::any_of(plot.series, is_above))
    for (Plot::Series &series : plot.series)
      if (!is_above(series))
      {
        series.is_drawn = false;
        series.remark = "exact, not drawn";
      }
}

Plot::Series line_series(Plot::Series series, const LineRecord &line, const Component &component)
{
  for (const LineSample &sample : line.samples)
  {
    const std::optional<Reading> &reading = series.style ? sample.computed : sample.exact;
    series.points.push_back({sample.distance, reading ? component.of(*reading) : NAN});
  }
  return series;
}

std::string describe_position(const Results &results, const Triple &x)
{
  return fmt::format("({:.4g}, {:.4g}{})", x[0], x[1], results.dim == 3 ? fmt::format(", {:.4g}", x[2]) : "");
}
} // namespace

std::vector<Figure> plot_errors(const Results &results)
{
  const std::array<std::pair<std::string, RunNumber>, 3> abscissas{
      {{"spacing", &RunRecord::spacing}, {"unknowns", unknowns_of}, {"seconds", seconds_of}}};
  const std::vector<const RunRecord *> finest = last_runs(results);
  std::vector<Figure> figures;
  for (const auto &axis : abscissas)
    for (const ErrorMeasure &measure : error_measures(results))
    {
      const std::string &abscissa = axis.first;
      Plot plot{measure.key + '-' + abscissa, capitalized(spoken(measure.key)) + " against " + abscissa,
                log_axis(abscissa), log_axis("relative " + spoken(measure.key))};
      const auto add = [&](const RunMeasure &error, const std::string &suffix)
      {
        const auto y = [&](const RunRecord &run) { return error(run).value_or(NAN); };
        for (std::size_t m = 0; Plot::Series & series : level_series(results, axis.second, y))
        {
          const std::optional<double> order = observed_order(results, *finest[m++], error);
          if (order && abscissa == "spacing")
            series.remark = fmt::format("order {:.1f}", *order);
          series.name += suffix;
          series.style = plot.series.size();
          plot.series.push_back(std::move(series));
        }
      };
      add(measure.of, "");
      if (measure.key == true_error(results.words.flux).key)
        add(true_error("recovered_" + results.words.flux).of, " recovered");
      set_aside_round_off(plot);
      add_plot(figures, plot);
    }
  return figures;
}

std::vector<Figure> plot_passes(const Results &results)
{
  const RunNumber summed = [](const RunRecord &run) { return run.pass.value().summed_seconds; };
  const std::vector<ErrorMeasure> measures{
      {results.estimate_name(), &RunRecord::estimated_error},
      true_error(results.words.flux),
      {"estimated_peak_error", [](const RunRecord &run) { return run.pass.value().estimated_peak_error; }}};
  std::vector<Figure> figures;
  for (const ErrorMeasure &measure : measures)
  {
    const auto error = [&](const RunRecord &run) { return measure.of(run).value_or(NAN); };
    const std::string name = spoken(measure.key);
    add_plot(figures,
             {measure.key + "-unknowns", capitalized(name) + " against unknowns", log_axis("unknowns"),
              log_axis("relative " + name), level_series(results, unknowns_of, error)});
    add_plot(figures, {measure.key + "-seconds", capitalized(name) + " against seconds",
                       log_axis("seconds of all passes so far"), log_axis("relative " + name),
                       level_series(results, summed, error)});
  }
  const std::string peak = "largest " + spoken_intensity(results.words);
  add_plot(figures, {"peak-unknowns",
                     capitalized(peak) + " against unknowns",
                     log_axis("unknowns"),
                     {peak},
                     level_series(results, unknowns_of,
                                  [](const RunRecord &run) { return run.peaks.intensity.value; })});
  return figures;
}

std::vector<Figure> plot_probes(const Results &results)
{
  const std::vector<const RunRecord *> finest = last_runs(results);
  std::vector<Figure> figures;
  for (std::size_t p = 0; p < finest.front()->probes.size(); ++p)
    for (const Component &component : probe_components(results, p))
    {
      const ProbeRecord &probe = finest.front()->probes[p];
      const auto value = [&](const RunRecord &run) { return component.of(run.probes[p].computed); };
      Plot plot{"probe-" + probe.name + '-' + component.name,
                fmt::format("{} at probe {}", capitalized(component.label), probe.name),
                {results.is_adaptive() ? "pass" : "level", Scale::Kind::integer},
                {component.label},
                level_series(results, &RunRecord::level, value)};
      for (std::size_t m = 0; m < finest.size(); ++m)
        if (const std::optional<double> limit = extrapolated_limit(results, *finest[m], value))
        {
          plot.series[m].limit = limit;
          plot.series[m].remark = "limit " + format_value(*limit);
        }
      if (probe.exact)
      {
        const double exact = component.of(*probe.exact);
        plot.series.insert(plot.series.begin(),
                           {"exact", {}, {{0., exact}, {double(results.runs.back().level), exact}}});
      }
      add_plot(figures, plot);
    }
  return figures;
}

std::vector<Figure> plot_lines(const Results &results)
{
  const std::vector<const RunRecord *> finest = results.finest();
  const std::vector<const RunRecord *> last = last_runs(results);
  std::vector<Figure> figures;
  for (std::size_t l = 0; l < finest.front()->lines.size(); ++l)
  {
    const LineRecord &line = finest.front()->lines[l];
    std::vector<Reading> readings;
    for (const RunRecord *run : finest)
      for (const LineSample &sample : run->lines[l].samples)
        if (const std::optional<Reading> &reading = sample.exact ? sample.exact : sample.computed)
          readings.push_back(*reading);

    for (const Component &component : leading_components(results, readings, 0.02))
    {
      Plot plot{"line-" + line.name + '-' + component.name,
                fmt::format("{} along line {}", capitalized(component.label), line.name),
                {"distance from " + describe_position(results, line.samples.front().position)},
                {component.label},
                {line_series({"exact"}, line, component)}};
      for (unsigned int m = 0; m < last.size(); ++m)
        if (std::ranges::count(finest, last[m]) > 0)
          plot.series.push_back(line_series({last[m]->method, m}, last[m]->lines[l], component));
      add_plot(figures, plot);
    }
  }
  return figures;
}

std::vector<Figure> plot_fronts(const Results &results)
{
  const std::vector<const RunRecord *> last = last_runs(results);
  std::vector<Figure> figures;
  for (std::size_t c = 0; c < last.front()->cracks.size(); ++c)
  {
    const CrackRecord &crack = last.front()->cracks[c];
    for (const CrackPoint &start : crack.points)
      for (unsigned int mode = 0; mode < 3 && start.distance == 0; ++mode)
      {
        const std::string numeral(mode + 1, 'I');
        Plot plot{fmt::format("crack-{}-{}-K_{}", crack.name, start.front, numeral),
                  fmt::format("K {} along the front of {}", numeral, crack.name),
                  {"distance from " + describe_position(results, start.position)},
                  {"K " + numeral}};
        bool is_significant = mode == 0;
        for (unsigned int m = 0; m < last.size(); ++m)
        {
          plot.series.push_back({last[m]->method, m});
          for (const CrackPoint &point : last[m]->cracks.at(c).points)
            if (point.front == start.front)
            {
              plot.series.back().points.push_back({point.distance, point.intensities[mode]});
              is_significant |= std::abs(point.intensities[mode]) > point.intensity_errors[mode];
            }
        }
        if (is_significant)
          add_plot(figures, plot);
      }
  }
  return figures;
}

std::vector<Figure> plot_sweep(const Sweep &sweep)
{
  const Results series = sweep.as_levels();
  std::vector<double> abscissas;
  for (const Sweep::Member &member : sweep.members)
    if (const std::optional<double> number = plain_number(member.value))
      abscissas.push_back(*number);
  Plot::Axis axis{sweep.key};
  if (abscissas.size() < sweep.members.size())
  {
    abscissas.resize(sweep.members.size());
    std::iota(abscissas.begin(), abscissas.end(), 1.);
    axis = {"position among the values of " + sweep.key, Scale::Kind::integer};
  }
  else if (std::ranges::min(abscissas) > 0 && std::ranges::max(abscissas) > 30 * std::ranges::min(abscissas))
    axis = log_axis(sweep.key);

  std::vector<Figure> figures =
      sweep.is_refinement() && series.is_study() ? plot_errors(series) : std::vector<Figure>();
  for (const SweptNumber &number : swept_numbers(sweep))
  {
    Plot plot{number.name + "-varied", capitalized(number.label) + " against " + sweep.key, axis,
              number.is_error ? log_axis("relative " + number.label) : Plot::Axis{number.label},
              level_series(
                  series, [&](const RunRecord &run) { return abscissas[run.level]; },
                  [&](const RunRecord &run) { return number.of(run).value_or(NAN); })};
    for (Plot::Series &curve : plot.series)
      std::ranges::stable_sort(curve.points, {}, [](const std::array<double, 2> &point) { return point[0]; });
    add_plot(figures, plot);
  }
  return figures;
}

std::vector<Figure> plot_spectra(const Results &results)
{
  std::vector<Figure> figures;
  for (unsigned int m = 0; const RunRecord *run : last_runs(results))
  {
    Plot::Series real{"real part", m}, imaginary{"size of the imaginary part", {}};
    for (double k = 1; const std::array<double, 2> &eigenvalue : run->spectrum)
    {
      real.points.push_back({k, eigenvalue[0]});
      imaginary.points.push_back({k++, std::abs(eigenvalue[1])});
    }
    add_plot(figures, {"spectrum-" + run->method,
                       "Eigenvalues of the matrix of " + run->method,
                       {"position, by ascending real part"},
                       {"eigenvalue"},
                       {real, imaginary}});
    ++m;
  }
  return figures;
}

std::vector<Figure> plot_cost(const Results &results)
{
  BarChart chart{"time",
                 results.is_study() ? "Where the time went on the last level" : "Where the time went",
                 "method",
                 "seconds",
                 {"setup", "assemble", "solve", "postprocess"}};
  for (const RunRecord *run : results.finest())
  {
    const RunRecord::Seconds &seconds = run->seconds;
    chart.rows.push_back(
        {run->method, {seconds.setup, seconds.assemble, seconds.solve, seconds.postprocess}});
  }
  std::vector<Figure> figures{chart.draw()};
  if (results.is_study())
    add_plot(figures, {"seconds-unknowns", "Seconds against unknowns", log_axis("unknowns"),
                       log_axis("seconds"), level_series(results, unknowns_of, seconds_of)});
  return figures;
}
} // namespace dmlpg::internal
