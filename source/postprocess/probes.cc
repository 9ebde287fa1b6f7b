#include "postprocess/probes.h"

#include "base/log.h"
#include "physics/laws/elasticity.h"
#include "postprocess/linearization.h"

#include <deal.II/base/parameter_handler.h>

#include <dmlpg/base/patterns.h>
#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int max_line_points = 100000;

void declare_probe(dealii::ParameterHandler &parameters)
{
  parameters.declare_entry("Point", "", dealii::Patterns::Anything(),
                           "Coordinates, separated by commas. The point may lie on the boundary.");
  parameters.declare_entry("Material", "", dealii::Patterns::Anything(),
                           "On an interface, the material whose stress or flux is wanted. Default: the one "
                           "that comes first in the file.");
  parameters.declare_entry("Tolerance", "", OrEmpty(dealii::Patterns::Double(0)),
                           "Refines where needed until the stress, or the temperature, at this point is "
                           "known to this relative error.");
}

void declare_line(dealii::ParameterHandler &parameters)
{
  parameters.declare_entry("From", "", dealii::Patterns::Anything(), "The first point.");
  parameters.declare_entry("To", "", dealii::Patterns::Anything(), "The last point.");
  parameters.declare_entry("Points", "101", dealii::Patterns::Integer(2, max_line_points),
                           "The number of evenly spaced points. Those outside the body are left empty.");
  parameters.declare_entry(
      "Linearize", "false", dealii::Patterns::Bool(),
      "`true`: the membrane and the bending stress along it. It must go through a wall, from face to face.");
}

template <int dim>
std::string describe_bounds(const Mesh<dim> &mesh)
{
  return fmt::format("The body spans {} to {}", describe<dim>(mesh.bounds().first),
                     describe<dim>(mesh.bounds().second));
}
} // namespace

std::vector<SectionKind> probe_sections()
{
  return {{"Probe", true, "Values at a point.", declare_probe},
          {"Line", true, "Values along a segment, as a table and as plots.", declare_line}};
}

template <int dim>
std::vector<CellPoint<dim>> find_sides(const Problem<dim> &problem, const PointLocator<dim> &locator,
                                       const Point<dim> &x, const double margin)
{
  std::vector<CellPoint<dim>> cells = locator.nearest_cells(x, 0.01 * problem.mesh->diameter());
  if (cells.empty() || cells.front().distance > margin * cells.front().cell_size)
    return {};
  if (problem.materials.size() == 1)
    return {cells.front()};

  // A point of a curved interface lies a hair to one side of the mesh's.
  cells = locator.cells_near(x, cells.front().distance + 1e-3 * cells.front().cell_size);
  const auto material = [&](const CellPoint<dim> &point) { return problem.material_law(point.cell); };
  std::ranges::stable_sort(cells, {}, material);
  const auto are_alike = [&](const auto &a, const auto &b) { return material(a) == material(b); };
  cells.erase(std::unique(cells.begin(), cells.end(), are_alike), cells.end());
  return cells;
}

template <int dim>
Probes<dim>::Probes(const ParameterFile &file)
{
  for (const Section &section : file.sections("Material"))
    material_names.push_back(section.name());

  for (const Section &section : file.sections("Probe"))
  {
    probes.push_back({section, section.point<dim>("Point")});
    if (section.is_set("Material"))
      probes.back().material = std::ranges::find(material_names, section.choice("Material", material_names)) -
                               material_names.begin();
  }

  for (const Section &section : file.sections("Line"))
  {
    lines.push_back({section, section.point<dim>("From"), section.point<dim>("To"),
                     section.integer("Points", 2, max_line_points), section.flag("Linearize")});
    if (lines.back().from == lines.back().to)
      section.fail("To", "the line ends where it starts. Use a Probe section for a single point.");
  }
}

template <int dim>
CellPoint<dim> Probes<dim>::place(const Probe &probe, const Problem<dim> &problem,
                                  const PointLocator<dim> &locator) const
{
  // The first mesh decides. A finer one must not refuse the point after hours of work.
  const double margin = is_checked ? std::numeric_limits<double>::infinity() : probe_margin;
  const std::vector<CellPoint<dim>> sides = find_sides(problem, locator, probe.point, margin);
  if (sides.empty())
    probe.section.fail("Point",
                       fmt::format("probe \"{}\" at {} lies outside the body. {}. Move the point into "
                                   "the body or onto its boundary.",
                                   probe.section.name(), describe<dim>(probe.point),
                                   describe_bounds(*problem.mesh)));

  if (!probe.material)
  {
    if (sides.size() > 1 && !is_checked)
      log::notice(problem.material_section(sides[0].cell) == problem.material_section(sides.back().cell)
                      ? fmt::format("probe \"{}\" lies where the Temperature of a Load ends, and reports one "
                                    "side. Move it a little to choose the side.",
                                    probe.section.name())
                      : fmt::format("probe \"{}\" lies on an interface and reports the side of \"{}\". Its "
                                    "key Material chooses the side.",
                                    probe.section.name(),
                                    material_names.at(problem.material_section(sides.front().cell))));
    return sides.front();
  }

  for (const CellPoint<dim> &near : locator.cells_near(probe.point, probe_margin * sides.front().cell_size))
    if (problem.material_section(near.cell) == *probe.material)
      return near;
  probe.section.fail("Material",
                     fmt::format("material \"{}\" does not reach probe \"{}\". Remove this key or "
                                 "move the point.",
                                 material_names[*probe.material], probe.section.name()));
}

template <int dim>
void Probes<dim>::check(const Problem<dim> &problem)
{
  if (probes.empty() && lines.empty())
    return;
  const PointLocator<dim> locator(*problem.mesh);
  for (const Probe &probe : probes)
    place(probe, problem, locator);
  for (const Line &line : lines)
  {
    unsigned int n_outside = 0;
    while (n_outside < line.n_points &&
           find_sides(problem, locator, line.point(n_outside), line.margin(n_outside)).empty())
      ++n_outside;
    if (n_outside == line.n_points)
      line.section.fail("From", fmt::format("no point of line \"{}\" lies in the body. {}. Move the line.",
                                            line.section.name(), describe_bounds(*problem.mesh)));
    if (line.is_linearized && dynamic_cast<const Elasticity<dim> *>(problem.model.get()) == nullptr)
      line.section.fail("Linearize", "\"Linearize\" is for the stress of a solid. Remove it.");
    if (line.is_linearized && !is_checked && !is_within_body(problem, locator, line.from, line.to))
      line.section.fail("Linearize",
                        fmt::format("a part of line \"{}\" lies outside the body, so its stress cannot be "
                                    "linearized. Let it end on the two faces of the wall.",
                                    line.section.name()));
  }
  is_checked = true;
}

template <int dim>
LineRecord Probes<dim>::trace(const Line &line, const SolvedRun<dim> &run) const
{
  LineRecord record{line.section.name()};
  for (unsigned int i = 0; i < line.n_points; ++i)
  {
    const Point<dim> x = line.point(i);
    LineSample &sample = record.samples.emplace_back(LineSample{x.distance(line.from), to_triple<dim>(x)});
    const std::vector<CellPoint<dim>> sides = find_sides(run.problem(), run.locator(), x, line.margin(i));
    if (sides.empty())
      continue;
    sample.computed = run.reading(sides.front());
    // On an interface the exact gradient has two values, and its formula gives either.
    if (sides.size() == 1)
      sample.exact = run.exact_reading(sides.front().cell, x);
  }
  if (line.is_linearized)
    linearize_stress(run, line.from, line.to, record);
  return record;
}

template <int dim>
void Probes<dim>::read(const SolvedRun<dim> &run, RunRecord &record) const
{
  for (const Probe &probe : probes)
  {
    const CellPoint<dim> where = place(probe, run.problem(), run.locator());
    ProbeRecord &read = record.probes.emplace_back(ProbeRecord{probe.section.name(), run.reading(where)});
    if (find_sides(run.problem(), run.locator(), probe.point, probe_margin).size() == 1)
      read.exact = run.exact_reading(where.cell, probe.point);
    if (where.distance > 0.01 * where.cell_size)
      record.warnings.push_back(
          fmt::format("probe \"{}\" lies {:.2g} outside the mesh, and shows the nearest "
                      "point of it. Check its coordinates, or refine a curved boundary.",
                      probe.section.name(), where.distance));
  }
  for (const Line &line : lines)
    record.lines.push_back(trace(line, run));
}

template <int dim>
std::vector<ProbeRecord> Probes<dim>::read_points(const SolvedRun<dim> &run) const
{
  std::vector<ProbeRecord> records;
  records.reserve(probes.size());
  for (const Probe &probe : probes)
    records.push_back({probe.section.name(), run.reading(place(probe, run.problem(), run.locator()))});
  return records;
}

template <int dim>
std::vector<std::pair<std::string, Point<dim>>> Probes<dim>::points() const
{
  std::vector<std::pair<std::string, Point<dim>>> named;
  for (const Probe &probe : probes)
    named.emplace_back(probe.section.name(), probe.point);
  return named;
}

template std::vector<CellPoint<2>> find_sides(const Problem<2> &, const PointLocator<2> &, const Point<2> &,
                                              double);
template std::vector<CellPoint<3>> find_sides(const Problem<3> &, const PointLocator<3> &, const Point<3> &,
                                              double);
template class Probes<2>;
template class Probes<3>;
} // namespace dmlpg::internal
