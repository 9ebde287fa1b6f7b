#include "physics/data/rough_data.h"

#include "base/text.h"
#include "parameters/expression_program.h"
#include "parameters/time_course.h"
#include "physics/boundaries/entity_shape.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** A peak between the points may be this share of how much the formula varies: without a warning, and in a
 * study with a tolerance. */
constexpr double most_unseen = 0.1, most_unseen_when_converged = 0.01;

/** The estimate of what even the pieces miss is that of a lower rule, and so far too high. */
constexpr double most_left = 0.02;

/** A formula in the time stands for those that it is at some times. While a problem is read, the clock shows
 * its end. */
std::vector<FieldOfKey> at_some_times(const std::vector<FieldOfKey> &fields)
{
  // None is a simple fraction, at which a swing would be zero.
  constexpr std::array shares_of_time{0.0013, 0.031, 0.173, 0.397, 0.619, 0.853, 1.};
  std::vector<FieldOfKey> steady;
  for (const FieldOfKey &field : fields)
  {
    const Formula &formula = field.program->formula;
    const bool is_initial = field.key.starts_with("Initial");
    const auto time =
        std::ranges::find(formula.all_steps(), FormulaStep::Operation::time, &FormulaStep::operation);
    if (!formula.has_time())
      steady.push_back({field.key, field.program, is_initial});
    else
      for (const double share : std::span(shares_of_time).first(is_initial ? 1 : shares_of_time.size()))
        if (Formula then = at_time(formula, is_initial ? 0 : share * *time->clock); !then.is_constant())
          steady.push_back({field.key,
                            std::make_shared<const ExpressionProgram>(ExpressionProgram{
                                std::move(then), field.program->text, field.program->location}),
                            is_initial || moves_in_space(formula)});
  }
  return steady;
}

template <int dim>
void report_miss(const FieldOfKey &field, const typename Subdivision<dim>::Miss &miss, bool is_load,
                 Problem<dim> &problem)
{
  if (miss.cells.empty())
    return;
  is_load = is_load && !field.escapes_pieces;
  const bool is_whole = is_load && miss.left < most_left;
  const double share =
      miss.range > most_unseen ? 1 : std::max(miss.integral, is_load && !is_whole ? miss.left : 0);
  const bool is_peaked = miss.range > most_unseen_when_converged;
  const bool is_harmless = is_whole && share <= most_miss_of_load;
  if (is_harmless && !is_peaked)
    return;
  const std::string subject = fmt::format("{} = {}", field.key, quote(field.program->text));
  const bool was_told = std::ranges::any_of(problem.unresolved, [&](const UnresolvedData &other)
                                            { return other.subject == subject && !other.warning.empty(); });
  problem.unresolved.push_back({subject, miss.cells, is_peaked ? 1 : share});
  if (share > most_miss_of_law && !is_harmless && !was_told)
    problem.unresolved.back().warning =
        fmt::format("{} has a peak or a jump that the cells near {} are too large for. {} Use smaller cells "
                    "there, or set a "
                    "Peak tolerance.",
                    subject, describe<dim>(vertex_mean(*problem.mesh, miss.cells.front())),
                    is_whole ? "The results near it are off, though a load arrives whole."
                             : "They miss a part of it, so the results are off.");
}
} // namespace

template <int dim>
void survey_boundary(const Section &section, const std::span<const Formula> conditions,
                     BoundaryPart<dim> &part, Problem<dim> &problem)
{
  std::vector<FieldOfKey> fields = at_some_times(fields_of(section));
  const auto n_fields =
      std::size_t(std::stable_partition(fields.begin(), fields.end(),
                                        [](const FieldOfKey &field) { return field.key != "Condition"; }) -
                  fields.begin());
  if ((n_fields == 0 && conditions.empty()) ||
      !std::ranges::all_of(part.entities, [](const Entity &e) { return e.dimension() == dim - 1; }))
    return;

  part.rough = std::make_shared<const Subdivision<dim>>(
      subdivide(*problem.mesh, part.entities, n_fields + (conditions.empty() ? 0 : 1),
                [&](const std::size_t entity, const std::size_t k) -> const Formula &
                { return k < n_fields ? fields[k].program->formula : conditions[entity]; }));
  for (std::size_t k = 0; k < n_fields; ++k)
    report_miss(fields[k], part.rough->misses[k], !part.film && !part.is_support(), problem);
  if (!conditions.empty() && part.rough->misses.back().left >= most_left)
    report_miss(fields.at(n_fields), part.rough->misses.back(), true, problem);
}

template <int dim>
void survey_volume(const std::vector<std::vector<Section>> &sections, Problem<dim> &problem)
{
  std::vector<VolumeFields> fields(sections.size());
  for (std::size_t m = 0; m < sections.size(); ++m)
    for (const Section &section : sections[m])
    {
      const bool is_law = &section == sections[m].data() && !problem.materials[m]->is_uniform();
      std::ranges::copy(fields_of(section), std::back_inserter(is_law ? fields[m].laws : fields[m].loads));
    }
  survey_volume(fields, problem);
}

template <int dim>
void survey_volume(const std::vector<VolumeFields> &of_materials, Problem<dim> &problem)
{
  AssertDimension(of_materials.size(), problem.materials.size());
  const Mesh<dim> &mesh = *problem.mesh;
  Subdivision<dim> all;
  for (std::size_t m = 0; m < of_materials.size(); ++m)
  {
    std::vector<FieldOfKey> fields = at_some_times(of_materials[m].laws);
    const std::size_t n_laws = fields.size();
    std::ranges::move(at_some_times(of_materials[m].loads), std::back_inserter(fields));
    std::vector<Entity> cells;
    for (Index cell = 0; cell < mesh.n_cells() && !fields.empty(); ++cell)
      if (problem.cell_materials[cell] == m)
        cells.push_back(entity_of_cell(mesh, cell));

    Subdivision<dim> own = subdivide(mesh, cells, fields.size(),
                                     [&](std::size_t, const std::size_t k) -> const Formula &
                                     { return fields[k].program->formula; });

    for (std::size_t k = 0; k < fields.size(); ++k)
      report_miss(fields[k], own.misses[k], k >= n_laws, problem);
    all.pieces.merge(own.pieces);
    std::ranges::copy(own.jumps, std::back_inserter(all.jumps));
    std::ranges::copy(own.misses, std::back_inserter(all.misses));
  }
  if (!all.pieces.empty())
    problem.rough_cells = std::make_shared<const Subdivision<dim>>(std::move(all));
}

template <int dim>
std::vector<std::string> warnings_of_plain_rules(const Problem<dim> &problem)
{
  std::vector<std::string> warnings;
  const auto check = [&](const Subdivision<dim> *rough, const std::string &subject)
  {
    if (rough == nullptr)
      return;
    constexpr double notable = 1e-3;
    if (const double miss = std::ranges::max(rough->misses, {}, &Subdivision<dim>::Miss::integral).integral;
        miss > notable)
      warnings.push_back(
          fmt::format("This method integrates with a plain rule, which may miss {:.2g}% of {}, "
                      "since that jumps or peaks within the cells. Use smaller cells there, or "
                      "a method with Subdomain = patch.",
                      100 * std::min(miss, 1.), subject));
  };
  for (const BoundaryPart<dim> &part : problem.boundaries)
    if (part.load)
      check(part.rough.get(), fmt::format("the load \"{}\"", part.name));
  check(problem.rough_cells.get(), "a field in the volume");
  return warnings;
}

template void survey_boundary(const Section &, std::span<const Formula>, BoundaryPart<2> &, Problem<2> &);
template void survey_boundary(const Section &, std::span<const Formula>, BoundaryPart<3> &, Problem<3> &);
template void survey_volume(const std::vector<std::vector<Section>> &, Problem<2> &);
template void survey_volume(const std::vector<std::vector<Section>> &, Problem<3> &);
template void survey_volume(const std::vector<VolumeFields> &, Problem<2> &);
template void survey_volume(const std::vector<VolumeFields> &, Problem<3> &);
template std::vector<std::string> warnings_of_plain_rules(const Problem<2> &);
template std::vector<std::string> warnings_of_plain_rules(const Problem<3> &);
} // namespace dmlpg::internal
