#pragma once

#include "output/table.h"
#include "postprocess/convergence.h"

#include <fmt/format.h>

#include <algorithm>

namespace dmlpg::internal
{
inline std::string number_or_dash(const std::optional<double> &number, std::string (*format)(double))
{
  return number ? format(*number) : "-";
}

/** A table with a column for each run. */
class SideBySide
{
public:
  /** The title heads the first column. */
  explicit SideBySide(const Results &results, const std::string &title = "")
      : runs(results.finest()),
        table(row(heading(results, title), [](const RunRecord &run) { return run.method; }))
  {
  }

  /** Leaves out a row that no run has a number for. */
  void add(const std::string &name, const RunMeasure &number, std::string (*format)(double))
  {
    if (std::ranges::any_of(runs, [&](const RunRecord *run) { return number(*run).has_value(); }))
      table.add(row(name, [&](const RunRecord &run) { return number_or_dash(number(run), format); }));
  }

  Table::Row row(const std::string &name, const std::function<std::string(const RunRecord &)> &entry) const
  {
    Table::Row entries{name};
    for (const RunRecord *run : runs)
      entries.push_back(entry(*run));
    return entries;
  }

  static std::string heading(const Results &results, const std::string &title)
  {
    const unsigned int level = results.is_adaptive() ? 0 : results.runs.back().level;
    return level == 0 ? title : fmt::format("{}{}level {}", title, title.empty() ? "" : ", ", level);
  }

  std::vector<const RunRecord *> runs;
  Table table;
};

} // namespace dmlpg::internal
