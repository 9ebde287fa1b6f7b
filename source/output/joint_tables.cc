#include "output/joint_tables.h"

#include "output/side_by_side.h"
#include "postprocess/convergence.h"

namespace dmlpg::internal
{
namespace
{
std::string heading_in_frame(const std::string &word, const Results &results)
{
  const std::string &frame = results.runs.front().frame;
  return frame.empty() ? word : word + " in " + frame;
}
} // namespace

std::optional<Table> joint_table(const Results &results)
{
  SideBySide columns(results, heading_in_frame("joint", results));
  const std::vector<JointResult> &joints = columns.runs.front()->joints;
  if (joints.empty() || results.is_at_rest)
    return std::nullopt;
  for (std::size_t j = 0; j < joints.size(); ++j)
  {
    const auto add = [&](const std::string &word, const std::function<double(const JointResult &)> &number)
    {
      columns.add(
          joints[j].name + ": " + word, [&](const RunRecord &run) { return number(run.joints.at(j)); },
          format_value);
    };
    if (joints[j].is_bolt || results.is_scalar())
      add(results.is_scalar() ? "flow" : "tension", [](const JointResult &joint) { return joint.force[0]; });
    else // The hoop stress carries a ring's radial forces.
      for (unsigned int c = results.has_hoop_stress ? 1 : 0; c < results.dim; ++c)
        add(std::string("force ") + "xyz"[c], [c](const JointResult &joint) { return joint.force[c]; });
    if (joints[j].is_bolt)
      add("shortening", &JointResult::shortening);
    if (joints[j].is_contact)
    {
      add("max pressure", &JointResult::max_pressure);
      add("area", &JointResult::area);
    }
    columns.table.end_group();
  }
  return columns.table;
}

std::optional<Table> linearized_table(const Results &results)
{
  SideBySide columns(results, heading_in_frame("linearized stress", results));
  const std::vector<LineRecord> &lines = columns.runs.front()->lines;
  if (std::ranges::none_of(lines, [](const LineRecord &line) { return line.membrane.has_value(); }))
    return std::nullopt;
  for (std::size_t k = 0; k < lines.size(); ++k)
    if (lines[k].membrane)
    {
      columns.add(
          lines[k].name + ": membrane", [k](const RunRecord &run) { return run.lines.at(k).membrane; },
          format_value);
      columns.add(
          lines[k].name + ": membrane + bending",
          [k](const RunRecord &run) { return std::ranges::max(run.lines.at(k).membrane_plus_bending); },
          format_value);
    }
  return columns.table;
}
} // namespace dmlpg::internal
