#include "output/report/series_plots.h"

#include "output/report/plot.h"
#include "postprocess/series.h"

#include <algorithm>
#include <span>

namespace dmlpg::internal
{
namespace
{
std::vector<Figure> plot_columns(const Results &results, const std::string &prefix, const Scale::Kind scale,
                                 std::vector<Column> (*columns_of)(const Results &, const RunRecord &))
{
  const std::vector<const RunRecord *> runs = results.finest();
  std::vector<std::vector<Column>> tables(runs.size());
  std::ranges::transform(runs, tables.begin(),
                         [&](const RunRecord *run) { return columns_of(results, *run); });

  std::vector<Figure> figures;
  const Column &abscissa = tables.front().front();
  for (const Column &shown : std::span(tables.front()).subspan(1))
  {
    if (shown.is_minor)
      continue;
    Plot plot{prefix + '-' + shown.name,
              shown.label + " against " + abscissa.label,
              {abscissa.label},
              {shown.label.substr(shown.label.rfind(':') + 1), scale}};
    for (unsigned int m = 0; m < runs.size(); ++m)
      if (const auto own = std::ranges::find(tables[m], shown.name, &Column::name); own != tables[m].end())
      {
        Plot::Series &series = plot.series.emplace_back(Plot::Series{runs[m]->method, m});
        for (std::size_t k = 0; k < own->values.size(); ++k)
          series.points.push_back({tables[m].front().values[k], own->values[k]});
        std::ranges::sort(series.points);
      }
    if (std::optional<Figure> figure = plot.draw())
      figures.push_back(std::move(*figure));
  }
  return figures;
}
} // namespace

std::vector<Figure> plot_load_curves(const Results &results)
{
  const std::vector<const RunRecord *> runs = results.finest();
  const std::vector<Column> sample = history_columns(results, *runs.front());
  const auto leading = [&](const Column::Kind kind, const std::string &word)
  {
    std::vector<const Column *> found;
    for (const Column &column : sample)
      if (column.kind == kind && !column.is_minor && column.name.find(word) != std::string::npos)
        found.push_back(&column);
    return found;
  };
  std::vector<const Column *> displacements = leading(Column::Kind::probe, '_' + results.words.value + '_');
  if (displacements.empty())
    displacements = leading(Column::Kind::extreme, results.words.value);

  // A prescribed displacement has its load in the reactions.
  std::vector<const Column *> loads = leading(Column::Kind::reaction, "");
  const auto size = [](const Column *column)
  {
    return std::abs(std::ranges::max(column->values, {}, [](const double value) { return std::abs(value); }));
  };
  if (!loads.empty())
    loads = {std::ranges::max(loads, {}, size)};
  if (!results.is_in_time)
    loads.insert(loads.begin(), &sample.front());

  std::vector<Figure> figures;
  const Column &displacement = *std::ranges::max(displacements, {}, size);
  for (const Column *load : loads)
  {
    Plot plot{"load-" + load->name,
              load->label + " against " + displacement.label,
              {displacement.label},
              {load->label}};
    for (unsigned int m = 0; m < runs.size(); ++m)
    {
      const std::vector<Column> own = history_columns(results, *runs[m]);
      Plot::Series &series = plot.series.emplace_back(Plot::Series{runs[m]->method, m, {{0, 0}}});
      for (std::size_t k = 0; k < own.front().values.size(); ++k)
        series.points.push_back(
            {own[&displacement - sample.data()].values[k], own[load - sample.data()].values[k]});
    }
    if (std::optional<Figure> figure = plot.draw())
      figures.push_back(std::move(*figure));
  }
  return figures;
}

std::vector<Figure> plot_histories(const Results &results)
{
  return plot_columns(results, "history", Scale::Kind::linear, history_columns);
}

std::vector<Figure> plot_responses(const Results &results)
{
  return plot_columns(results, "harmonic", Scale::Kind::logarithmic, harmonic_columns);
}
} // namespace dmlpg::internal
