#include "postprocess/fracture/stress_intensities.h"

#include "base/log.h"
#include "physics/boundaries/selection.h"
#include "postprocess/fracture/domain_integrals.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** A longer front is measured at every second vertex, or every third, and so on. */
constexpr std::size_t max_front_steps = 64;

/** Of the norm of all K. A bar that reaches so far to each side leaves hardly a digit. */
constexpr double widest_useful_bar = 0.25;

template <int dim>
bool has_stress(const Problem<dim> &problem)
{
  return problem.n_components() == dim && !problem.model->vocabulary().strain.empty();
}

std::vector<std::size_t> measured_vertices(const CrackFront &front)
{
  const std::size_t last = front.vertices.size() - 1;
  const std::size_t stride = std::max<std::size_t>(1, (last + max_front_steps - 1) / max_front_steps);
  std::vector<std::size_t> vertices;
  for (std::size_t vertex = 0; vertex < last; vertex += stride)
    vertices.push_back(vertex);
  if (!front.is_closed)
    vertices.push_back(last);
  return vertices;
}

template <int dim>
std::string describe_place(const CrackPoint &point)
{
  Tensor<1, dim> x;
  for (unsigned int d = 0; d < dim; ++d)
    x[d] = point.position[d];
  return describe(x);
}

template <int dim>
void warn_of_overlap(const CrackRecord &crack, std::vector<std::string> &warnings)
{
  const auto is_closing = [](const CrackPoint &point)
  {
    const Triple &k = point.intensities;
    return k[0] < -point.intensity_errors[0] - 0.01 * std::hypot(k[1], k[2]);
  };
  if (const auto point = std::ranges::find_if(crack.points, is_closing); point != crack.points.end())
    warnings.push_back(
        fmt::format("K I of the crack \"{}\" is negative at {}: its faces pass through each other, since "
                    "there is no contact. The result holds only as a part of a larger load that opens it.",
                    crack.name, describe_place<dim>(*point)));
}

template <int dim>
void warn_of_wide_bars(const CrackRecord &crack, std::vector<std::string> &warnings)
{
  const auto size = [](const CrackPoint &point)
  { return std::hypot(point.intensities[0], point.intensities[1], point.intensities[2]); };
  const auto bar = [](const CrackPoint &point) { return std::ranges::max(point.intensity_errors); };
  const auto is_wide = [&](const CrackPoint &point) { return bar(point) > widest_useful_bar * size(point); };
  if (const auto point = std::ranges::find_if(crack.points, is_wide); point != crack.points.end())
    warnings.push_back(fmt::format(
        "K and J of the crack \"{}\" are not to be trusted at {}: the error bar of K is {:.2g}, "
        "where K is {:.2g}. Unless K should vanish there, use cells at the {} that are far smaller "
        "than the crack.",
        crack.name, describe_place<dim>(*point), bar(*point), size(*point), dim == 2 ? "tip" : "front"));
}

template <int dim>
CrackRecord measure_crack(const SolvedRun<dim> &run, const TipDomainFinder<dim> &domains, const Crack &crack,
                          std::vector<std::string> &warnings)
{
  CrackRecord record{crack.name};
  bool is_disturbed = false;
  for (unsigned int f = 0; f < crack.fronts.size(); ++f)
    for (const std::size_t vertex : measured_vertices(crack.fronts[f]))
    {
      const TipDomain domain = domains.find(crack, crack.fronts[f], vertex);
      CrackPoint &point = record.points.emplace_back(integrate_at_front(run, crack.fronts[f], domain));
      point.front = f;
      point.distance = crack.fronts[f].vertices[vertex].distance;
      if (!is_finite(point.intensities) || !std::isfinite(point.j))
        throw SolveError(
            fmt::format("K or J of the crack \"{}\" is not a finite number at {}. Look for a load that is "
                        "singular there.",
                        crack.name, describe_place<dim>(point)));
      if (!domain.intruder.empty() && !std::exchange(is_disturbed, true))
        warnings.push_back(
            fmt::format("K and J of the crack \"{}\" are not to be trusted near {}, since {} lies within "
                        "the domain of its integrals. Use smaller cells there.",
                        crack.name, describe_place<dim>(point), domain.intruder));
    }
  warn_of_wide_bars<dim>(record, warnings);
  warn_of_overlap<dim>(record, warnings);
  return record;
}
} // namespace

template <int dim>
StressIntensities<dim>::StressIntensities(const ParameterFile &file) : sections(file.sections("Crack"))
{
}

template <int dim>
void StressIntensities<dim>::check(const Problem<dim> &problem) const
{
  for (const Section &section : sections)
  {
    select_entities(section, *problem.mesh);
    if (!section.flag("Stress intensity"))
      continue;
    if (has_stress(problem))
    {
      read_crack(section, problem);
      for (const ProblemCase<dim> &one : problem.cases) // Each moves the ligament in its own way.
        read_crack(section, *one.problem);
    }
    else
      log::notice(
          fmt::format("this model has no stress, so the crack \"{}\" has no K or J. Nothing flows across it.",
                      section.name()));
  }
}

template <int dim>
void StressIntensities<dim>::measure(const SolvedRun<dim> &run, RunRecord &record) const
{
  if (sections.empty() || !has_stress(run.problem()) || run.problem().is_at_rest)
    return;
  const TipDomainFinder<dim> domains(run.problem());
  for (const Section &section : sections)
    if (section.flag("Stress intensity"))
    {
      const Crack crack = read_crack(section, run.problem());
      record.warnings.insert(record.warnings.end(), crack.warnings.begin(), crack.warnings.end());
      record.cracks.push_back(measure_crack(run, domains, crack, record.warnings));
    }
}

template class StressIntensities<2>;
template class StressIntensities<3>;
} // namespace dmlpg::internal
