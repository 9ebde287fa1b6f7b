#include "output/view/shown_fields.h"

#include "postprocess/modes.h"

namespace dmlpg::internal
{
namespace
{
struct FieldRecipe
{
  ShownField field;
  std::function<double(const Reading &)> of;
};

template <int dim>
std::vector<FieldRecipe> recipes_of(const SolvedRun<dim> &run, const Peaks &peaks, const bool with_all)
{
  Results results = empty_results(run.problem());
  results.unknowns.clear(); // The run is one of them.
  const bool is_solid = results.n_components == dim && !results.words.strain.empty();
  std::vector<FieldRecipe> recipes;
  const auto add_kind = [&](const Component::Kind kind, const std::optional<Peak> &peak)
  {
    for (const Component &component : results.components())
      if (component.kind == kind)
        recipes.push_back(
            {{component.label, {}, peak, is_solid && kind == Component::Kind::value}, component.of});
  };

  if (results.is_scalar())
    add_kind(Component::Kind::value, peaks.value);
  add_kind(Component::Kind::intensity, peaks.intensity);
  if (!results.is_scalar())
    recipes.push_back({{"size of the " + spoken(results.words.value), {}, peaks.value},
                       [](const Reading &reading)
                       { return std::hypot(reading.value[0], reading.value[1], reading.value[2]); }});
  add_kind(Component::Kind::plastic_strain, peaks.plastic_strain);
  add_kind(Component::Kind::temperature, {});
  if (with_all && run.has_principal_stresses())
  {
    recipes.push_back({{"max principal stress", {}, peaks.max_principal},
                       [](const Reading &reading) { return reading.principal.value_or(Triple())[0]; }});
    recipes.push_back({{"min principal stress", {}, peaks.min_principal},
                       [](const Reading &reading) { return reading.principal.value_or(Triple())[2]; }});
  }
  if (with_all)
    add_kind(Component::Kind::flux, {});
  if (!results.is_scalar())
    add_kind(Component::Kind::value, {});
  return recipes;
}
} // namespace

template <int dim>
std::size_t count_fields(const SolvedRun<dim> &run, const bool with_all)
{
  return recipes_of(run, {}, with_all).size();
}

template <int dim>
std::vector<ShownField> sample_fields(const Sketch<dim> &sketch, const Problem<dim> &sketched,
                                      const SolvedRun<dim> &run, const Peaks &peaks, const bool with_all)
{
  const std::vector<FieldRecipe> recipes = recipes_of(run, peaks, with_all);
  std::vector<ShownField> fields;
  for (const FieldRecipe &recipe : recipes)
    fields.emplace_back(recipe.field).values.resize(sketch.points.size());

  const auto make_worker = [&]() -> std::function<void(IndexRange)>
  {
    return [&, points = CellPoints<dim>(*sketched.mesh, sketch.reference_points),
            sampler = std::make_shared<StateSampler<dim>>(run, sketched, sketch.reference_points)](
               const IndexRange piece) mutable
    {
      std::span<const State<dim>> states;
      for (Index point = piece.begin; point < piece.end; ++point)
      {
        const auto [cell, place] = sketch.origins[point];
        if (states.empty() || cell != points.cell())
        {
          points.reinit(cell);
          states = sampler->evaluate(points, Gradient::recovered);
        }
        const Reading reading = run.reading(sketched.material(cell), points.point(place), states[place]);
        for (std::size_t f = 0; f < fields.size(); ++f)
          fields[f].values[point] = recipes[f].of(reading);
      }
    };
  };
  for_each_piece_with_worker({0, Index(sketch.points.size())}, 512, make_worker);
  return fields;
}

template <int dim>
std::vector<ShownField> sample_mode(const Sketch<dim> &sketch, const SolvedRun<dim> &run,
                                    const std::vector<Mode> &modes, const std::size_t mode)
{
  std::vector<ShownField> fields{{"size of the displacement"}};
  for (unsigned int c = 0; c < dim; ++c)
    fields.push_back({std::string("displacement ") + "xyz" [c], {}, {}, true});
  const ModeSampler<dim> sampler(run, modes, sketch.reference_points);
  for (const auto &[cell, place] : sketch.origins)
  {
    const Tensor<1, dim> displacement = sampler.displacement(mode, cell, place);
    fields[0].values.push_back(displacement.norm());
    for (unsigned int c = 0; c < dim; ++c)
      fields[1 + c].values.push_back(displacement[c]);
  }
  return fields;
}

template std::size_t count_fields(const SolvedRun<2> &, bool);
template std::size_t count_fields(const SolvedRun<3> &, bool);
template std::vector<ShownField> sample_fields(const Sketch<2> &, const Problem<2> &, const SolvedRun<2> &,
                                               const Peaks &, bool);
template std::vector<ShownField> sample_fields(const Sketch<3> &, const Problem<3> &, const SolvedRun<3> &,
                                               const Peaks &, bool);
template std::vector<ShownField> sample_mode(const Sketch<2> &, const SolvedRun<2> &,
                                             const std::vector<Mode> &, std::size_t);
template std::vector<ShownField> sample_mode(const Sketch<3> &, const SolvedRun<3> &,
                                             const std::vector<Mode> &, std::size_t);
} // namespace dmlpg::internal
