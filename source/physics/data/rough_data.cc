#include "physics/data/rough_data.h"

#include "base/text.h"
#include "parameters/expression_program.h"
#include "parameters/time_parts.h"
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

bool is_moving(const FieldOfKey &field)
{
  return !field.key.starts_with("Initial") && moves_in_space(field.program->formula.all_steps());
}

/** A formula in the time stands for its fixed fields. One that moves stands for those that it is at some
 * times, of which the clock shows the last while a problem is read. */
std::vector<FieldOfKey> without_time(const std::vector<FieldOfKey> &fields)
{
  // None is a simple fraction, at which a swing would be zero.
  constexpr std::array shares_of_time{0.0013, 0.031, 0.173, 0.397, 0.619, 0.853, 1.};
  std::vector<FieldOfKey> steady;
  for (const FieldOfKey &field : fields)
  {
    const ExpressionProgram &program = *field.program;
    const std::vector<FormulaStep> &steps = program.formula.all_steps();
    const bool is_initial = field.key.starts_with("Initial");
    const auto add = [&](Formula formula)
    {
      if (!formula.is_constant())
        steady.push_back({field.key,
                          std::make_shared<const ExpressionProgram>(
                              ExpressionProgram{std::move(formula), program.text, program.location}),
                          is_initial});
    };
    if (!program.formula.has_time())
      steady.push_back({field.key, field.program, is_initial});
    else if (is_initial)
      add(at_time(program.formula, 0));
    else if (!is_moving(field))
      std::ranges::for_each(fixed_fields(program.formula), add);
    else
      for (const double share : shares_of_time)
        add(at_time(
            program.formula,
            share * *std::ranges::find(steps, FormulaStep::Operation::time, &FormulaStep::operation)->clock));
  }
  return steady;
}

/** The same, but those that move stay as they are. Empty if none does. */
std::vector<FieldOfKey> with_moving(const std::vector<FieldOfKey> &fields)
{
  std::vector<FieldOfKey> moving, others;
  std::ranges::partition_copy(fields, std::back_inserter(moving), std::back_inserter(others), is_moving);
  if (!moving.empty())
    std::ranges::move(without_time(others), std::back_inserter(moving));
  return moving;
}

/** Returns what cuts the pieces anew whenever the clock has gone on. */
template <int dim>
std::function<void()> keep_cutting(const std::shared_ptr<Subdivision<dim>> &rough, const Formula &moving,
                                   const std::function<decltype(rough->pieces)()> &cut)
{
  const std::shared_ptr<const double> clock =
      std::ranges::find(moving.all_steps(), FormulaStep::Operation::time, &FormulaStep::operation)->clock;
  return [rough, cut, clock, last = std::make_shared<double>(NAN)]
  {
    if (std::exchange(*last, *clock) != *clock)
      rough->pieces = cut();
  };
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
  std::vector<FieldOfKey> fields = without_time(fields_of(section));
  const auto n_fields =
      std::size_t(std::stable_partition(fields.begin(), fields.end(),
                                        [](const FieldOfKey &field) { return field.key != "Condition"; }) -
                  fields.begin());
  std::vector<FieldOfKey> moving = with_moving(fields_of(section));
  std::erase_if(moving, [](const FieldOfKey &field) { return field.key == "Condition"; });
  if ((n_fields == 0 && conditions.empty() && moving.empty()) ||
      !std::ranges::all_of(part.entities, [](const Entity &e) { return e.dimension() == dim - 1; }))
    return;

  const auto cut =
      [mesh = problem.mesh, entities = part.entities,
       clips = std::vector(conditions.begin(), conditions.end())](const std::span<const FieldOfKey> some)
  {
    return subdivide(*mesh, entities, some.size() + (clips.empty() ? 0 : 1),
                     [&](const std::size_t entity, const std::size_t k) -> const Formula &
                     { return k < some.size() ? some[k].program->formula : clips[entity]; });
  };
  const auto rough = std::make_shared<Subdivision<dim>>(cut(std::span(fields).first(n_fields)));
  part.rough = rough;
  if (!moving.empty())
    part.clock_followers.push_back(keep_cutting<dim>(rough, moving.front().program->formula,
                                                     [cut, moving] { return cut(moving).pieces; }));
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
  std::map<Entity, std::vector<ReferencePiece<dim>>> fixed_pieces;
  // The cells and the fields of such materials.
  std::vector<std::pair<std::vector<Entity>, std::vector<FieldOfKey>>> moving;
  for (std::size_t m = 0; m < of_materials.size(); ++m)
  {
    std::vector<FieldOfKey> fields = without_time(of_materials[m].laws);
    const std::size_t n_laws = fields.size();
    std::ranges::move(without_time(of_materials[m].loads), std::back_inserter(fields));
    std::vector<FieldOfKey> own_moving = of_materials[m].laws;
    std::ranges::copy(of_materials[m].loads, std::back_inserter(own_moving));
    own_moving = with_moving(own_moving);
    std::vector<Entity> cells;
    for (Index cell = 0; cell < mesh.n_cells() && !(fields.empty() && own_moving.empty()); ++cell)
      if (problem.cell_materials[cell] == m)
        cells.push_back(entity_of_cell(mesh, cell));

    Subdivision<dim> own = subdivide(mesh, cells, fields.size(),
                                     [&](std::size_t, const std::size_t k) -> const Formula &
                                     { return fields[k].program->formula; });

    for (std::size_t k = 0; k < fields.size(); ++k)
      report_miss(fields[k], own.misses[k], k >= n_laws, problem);
    if (own_moving.empty())
      fixed_pieces.insert(own.pieces.begin(), own.pieces.end());
    else
      moving.emplace_back(cells, own_moving);
    all.pieces.merge(own.pieces);
    std::ranges::copy(own.jumps, std::back_inserter(all.jumps));
    std::ranges::copy(own.misses, std::back_inserter(all.misses));
  }
  if (all.pieces.empty() && moving.empty())
    return;
  const auto rough = std::make_shared<Subdivision<dim>>(std::move(all));
  problem.rough_cells = rough;
  if (moving.empty())
    return;
  const auto cut = [body = problem.mesh, moving, fixed_pieces = std::move(fixed_pieces)]
  {
    auto pieces = fixed_pieces;
    for (const auto &part : moving)
      pieces.merge(subdivide(*body, part.first, part.second.size(),
                             [&](std::size_t, const std::size_t k) -> const Formula &
                             { return part.second[k].program->formula; })
                       .pieces);
    return pieces;
  };
  problem.clock_followers.push_back(
      keep_cutting<dim>(rough, moving.front().second.front().program->formula, cut));
}

template <int dim>
std::vector<std::string> warnings_of_plain_rules(const Problem<dim> &problem)
{
  std::vector<std::string> warnings;
  const auto check = [&](const Subdivision<dim> *rough, const std::string &subject)
  {
    if (rough == nullptr || rough->misses.empty())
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
