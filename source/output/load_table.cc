#include "output/load_table.h"

#include <algorithm>
#include <cmath>

namespace dmlpg::internal
{
namespace
{
double length_of(const Triple &x)
{
  return std::hypot(x[0], x[1], x[2]);
}

/** Without the round-off of a component that cancels. */
std::string format_component(const double value, const double scale)
{
  return format_value(std::abs(value) > 1e-10 * scale ? value : 0);
}
} // namespace

Table load_table(const std::vector<LoadRecord> &loads, const Results &results, const std::string &load_case,
                 const bool with_balance)
{
  const unsigned int first_axis = !loads.at(0).moment ? 3 : results.dim == 2 ? 2 : 0;
  Table::Row header{load_case.empty() ? "load" : "load in " + load_case, "size"};
  for (unsigned int c = 0; c < results.n_components; ++c)
    header.push_back(results.is_scalar() ? "inflow" : std::string("force ") + "xyz"[c]);
  for (unsigned int axis = first_axis; axis < 3; ++axis)
    header.push_back(std::string("moment ") + "xyz"[axis]);

  Table table(header);
  Triple balance{};
  double sizes = 0;
  for (const LoadRecord &load : loads)
  {
    const double force = length_of(load.force);
    Table::Row row{load.name, format_value(load.size)};
    for (unsigned int c = 0; c < results.n_components; ++c)
    {
      row.push_back(format_component(load.force[c], force));
      balance[c] -= load.force[c];
    }
    const Triple moment = load.moment.value_or(Triple{});
    for (unsigned int axis = first_axis; axis < 3; ++axis)
      row.push_back(format_component(
          moment[axis], length_of(moment) + force * (length_of(load.centroid) + std::sqrt(load.size))));
    table.add(row);
    sizes += force;
  }
  if (!with_balance)
    return table;

  Table::Row row(header.size());
  row[0] = "all reactions";
  // The hoop stress carries a ring's radial loads.
  for (unsigned int c = results.has_hoop_stress ? 1 : 0; c < results.n_components; ++c)
    row[2 + c] = format_component(balance[c], sizes);
  table.end_group();
  table.add(row);
  return table;
}

std::optional<Table> load_table(const Results &results)
{
  const RunRecord &run = *std::ranges::max(results.finest(), {}, &RunRecord::cells);
  return run.loads.empty() ? std::nullopt : std::optional(load_table(run.loads, results, run.frame, false));
}
} // namespace dmlpg::internal
