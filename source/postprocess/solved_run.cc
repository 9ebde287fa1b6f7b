#include "postprocess/solved_run.h"

#include "parameters/expression_program.h"
#include "physics/equations/equations.h"
#include "physics/solid_forms/solid_laws.h"

#include <deal.II/base/symmetric_tensor.h>

#include <map>

namespace dmlpg::internal
{
namespace
{
template <int dim>
bool has_whole_stress(const Problem<dim> &problem)
{
  const auto is_solid = [](const auto &material)
  { return dynamic_cast<const Solid<dim> *>(material.get()) != nullptr; };
  return problem.n_components() == dim && !problem.model->vocabulary().strain.empty() &&
         (dim == 3 || std::ranges::all_of(problem.materials, is_solid));
}

/** In descending order. `zz` counts in 2D only. */
template <int dim>
Triple principal_values(const Tensor<2, dim> &stress, [[maybe_unused]] const double zz)
{
  if constexpr (dim == 3)
    return dealii::eigenvalues(dealii::symmetrize(stress));
  else
  {
    // Mohr's circle.
    const double centre = (stress[0][0] + stress[1][1]) / 2;
    const double radius = std::hypot(stress[0][0] - centre, (stress[0][1] + stress[1][0]) / 2);

    return {std::max(centre + radius, zz), std::clamp(zz, centre - radius, centre + radius),
            std::min(centre - radius, zz)};
  }
}
} // namespace

template <int dim>
SolvedRun<dim>::SolvedRun(Run<dim> run, std::shared_ptr<const PointLocator<dim>> locator)
    : data(std::move(run)),
      cell_finder(locator ? std::move(locator) : std::make_shared<const PointLocator<dim>>(mesh())),
      flux_sign(problem().model->vocabulary().flux_sign),
      knows_whole_stress(has_whole_stress(problem()))
{
  laws.resize(problem().materials.size());
  std::vector<bool> is_known(laws.size());
  for (Index cell = 0; cell < mesh().n_cells(); ++cell)
    if (const unsigned int m = problem().cell_materials[cell]; !is_known[m])
    {
      const Material<dim> &material = problem().material(cell);
      if (material.is_uniform())
        laws[m].uniform_tangent = material.tangent(mesh().node(mesh().cell_nodes(cell)[0]));
      laws[m].has_initial_flux = material.has_initial_flux();
      is_known[m] = true;
    }
}

template <int dim>
State<dim> SolvedRun<dim>::state(const Index cell, const Point<dim> &x, const FieldValue<dim> &field_value,
                                 const StressValue<dim> *of_law) const
{
  State<dim> result = of_law != nullptr ? state_of_law(field_value, *of_law)
                                        : state_in(problem().material(cell), cell, x, field_value);
  if (problem().temperature)
    result.temperature = problem().temperature(cell, x);
  return result;
}

template <int dim>
State<dim> SolvedRun<dim>::state_of_law(const FieldValue<dim> &field_value,
                                        const StressValue<dim> &of_law) const
{
  const double of_ring = problem().has_hoop_strain() ? 1 : 0;
  return {field_value.value,
          field_value.gradient,
          of_law.stress,
          of_ring * of_law.third_strain,
          of_ring * of_law.third_stress,
          std::nullopt,
          of_law};
}

template <int dim>
State<dim> SolvedRun<dim>::state_in(const Material<dim> &material, const Index cell, const Point<dim> &x,
                                    const FieldValue<dim> &field_value) const
{
  State<dim> result{field_value.value, field_value.gradient};
  Tensor<2, dim> stretch = field_value.gradient;
  if (problem().has_hoop_strain())
  {
    result.hoop_strain = hoop_strain(x, result.value, result.gradient, axis_core(mesh(), cell));
    stretch += result.hoop_strain * as_solid(material).third_axis(x).contraction;
  }

  const Law &law = laws[problem().cell_materials[cell]];
  result.flux = law.uniform_tangent ? apply_tangent(*law.uniform_tangent, stretch)
                                    : apply_tangent(material.tangent(x), stretch);
  if (law.has_initial_flux)
    result.flux += material.initial_flux(x);
  if (problem().has_hoop_strain())
    result.hoop_stress = as_solid(material).out_of_plane_stress(x, result.flux, result.hoop_strain);
  return result;
}

template <int dim>
std::vector<State<dim>> SolvedRun<dim>::states(const Index cell,
                                               const std::vector<Point<dim>> &reference_points,
                                               const Gradient gradient) const
{
  CellPoints<dim> points(mesh(), reference_points);
  points.reinit(cell);
  return StateSampler<dim>(*this, problem(), reference_points).evaluate(points, gradient);
}

template <int dim>
State<dim> SolvedRun<dim>::exact_state(const Index cell, const Point<dim> &x) const
{
  return exact_state_of(cell, x, {problem().exact->value(x), problem().exact->gradient(x)});
}

template <int dim>
void SolvedRun<dim>::exact_states(const CellPoints<dim> &points, const bool throws,
                                  std::vector<State<dim>> &states) const
{
  thread_local std::vector<Formula::Arguments> arguments;
  thread_local std::vector<std::array<double, 4>> results;
  arguments.resize(points.size());
  results.resize(points.size());
  std::ranges::transform(points.all(), arguments.begin(),
                         [](const Point<dim> &x) { return to_arguments<dim>(x, {}); });
  states.assign(points.size(), {});
  bool is_plain = !problem().exact_formulas.empty() && !problem().conduction;
  for (unsigned int c = 0; const Expression &component : problem().exact_formulas)
  {
    const Formula &formula = component.definition().formula;
    is_plain = is_plain && (dim == 3 || !formula.uses(2));
    formula.differentiate(arguments, results);
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      states[q].value[c] = results[q].back();
      for (unsigned int i = 0; i < dim; ++i)
        states[q].gradient[c][i] = results[q][i];
    }
    ++c;
  }

  // One point at a time gives the limit at a singular one, or the message.
  State<dim> singular;
  singular.value[0] = singular.flux[0][0] = NAN;
  for (unsigned int q = 0; State<dim> & state : states)
  {
    const Point<dim> &x = points.point(q++);
    if (is_plain && std::isfinite(state.value.norm_square() + state.gradient.norm_square()))
      state = exact_state_of(points.cell(), x, {state.value, state.gradient});
    else
      state = throws ? exact_state(points.cell(), x)
                     : exact_state_if_regular(points.cell(), x).value_or(singular);
  }
}

template <int dim>
State<dim> SolvedRun<dim>::exact_state_of(const Index cell, const Point<dim> &x,
                                          const FieldValue<dim> &exact) const
{
  // If the problem finds its own temperature, its plain materials have the exact one.
  const Material<dim> &material = problem().conduction || problem().nonlinear_heat
                                      ? *problem().materials[problem().cell_materials[cell]]
                                      : problem().material(cell);
  State<dim> result = state_in(material, cell, x, exact);
  if (const std::shared_ptr<const SolidLaws<dim>> &solid = problem().solid_laws; solid && solid->demand)
  {
    SolidPoint<dim> point = solid_point(as_solid(material), x, exact.gradient, result.hoop_strain);
    const SolidResponse response = solid->exact_response(problem().material_section(cell), point);
    const Tensor<2, 3> stress = cauchy_stress(point, response, solid->is_finite);
    result = state_of_law(
        exact, {in_dimension<dim>(stress), stress[2][2], point.gradient[2][2] + response.thinning});
  }
  if (problem().conduction)
    result.temperature = problem().conduction->exact->value(x)[0];
  return result;
}

template <int dim>
std::optional<State<dim>> SolvedRun<dim>::exact_state_if_regular(const Index cell, const Point<dim> &x) const
{
  if (!problem().exact)
    return std::nullopt;
  try
  {
    return exact_state(cell, x);
  }
  catch (const InputError &)
  {
    return std::nullopt;
  }
}

template <int dim>
std::optional<Reading> SolvedRun<dim>::exact_reading(const Index cell, const Point<dim> &x) const
{
  const std::optional<State<dim>> exact = exact_state_if_regular(cell, x);
  return exact ? std::optional(reading(*problem().materials[problem().cell_materials[cell]], x, *exact))
               : std::nullopt;
}

template <int dim>
Reading SolvedRun<dim>::reading(const Material<dim> &material, const Point<dim> &x,
                                const State<dim> &state) const
{
  Reading result{to_triple<dim>(x), to_triple(state.value)};
  for (unsigned int c = 0; c < dim; ++c)
    result.flux[c] = to_triple<dim>(flux_sign * state.flux[c]);
  result.temperature = state.temperature;
  if (problem().has_hoop_strain())
    result.hoop_stress = state.hoop_stress;
  if (state.of_law && problem().solid_laws->is_plastic)
    result.plastic_strain = state.of_law->plastic_strain;
  result.intensity = intensity(material, x, state);
  if (knows_whole_stress && std::isfinite(state.flux.norm_square()))
    result.principal = principal_stresses(material, x, state);
  return result;
}

template <int dim>
Triple SolvedRun<dim>::principal_stresses(const Material<dim> &material, const Point<dim> &x,
                                          const State<dim> &state) const
{
  if (state.of_law)
    return principal_values(state.flux, state.of_law->third_stress);
  return principal_values(
      state.flux, dim == 2 ? as_solid(material).out_of_plane_stress(x, state.flux, state.hoop_strain) : 0);
}

template <int dim>
double SolvedRun<dim>::intensity(const Material<dim> &material, const Point<dim> &x,
                                 const State<dim> &state) const
{
  if (state.of_law)
    return von_mises(state.flux, state.of_law->third_stress);
  return problem().has_hoop_strain() ? von_mises(state.flux, state.hoop_stress)
                                     : material.intensity(x, state.flux);
}

template <int dim>
Reading SolvedRun<dim>::reading(const CellPoint<dim> &where) const
{
  return reading(problem().material(where.cell), mesh().map(where.cell, where.reference).point,
                 states(where.cell, {where.reference}, Gradient::recovered)[0]);
}

template <int dim>
double SolvedRun<dim>::stiffness(const Index cell, const Point<dim> &x) const
{
  const Law &law = laws[problem().cell_materials[cell]];
  return law.uniform_tangent ? law.uniform_tangent->norm() : problem().material(cell).tangent(x).norm();
}

template <int dim>
StateSampler<dim>::StateSampler(const SolvedRun<dim> &run, const Problem<dim> &host,
                                const std::vector<Point<dim>> &reference_points)
    : run(&run), host(&host), states(reference_points.size())
{
  if (host.mesh.get() == &run.mesh())
    sampler = run.field().sampler(reference_points);
}

template <int dim>
const std::vector<State<dim>> &StateSampler<dim>::evaluate(const CellPoints<dim> &points,
                                                           const Gradient gradient)
{
  if (!sampler)
  {
    evaluate_on_other_mesh(points, gradient);
    return states;
  }
  const std::span<const StressValue<dim>> stresses = sampler->stresses(points, gradient);
  const std::span<const FieldValue<dim>> values = sampler->evaluate(points, gradient);
  for (unsigned int q = 0; q < points.size(); ++q)
    states[q] =
        run->state(points.cell(), points.point(q), values[q], stresses.empty() ? nullptr : &stresses[q]);
  return states;
}

template <int dim>
CellPoint<dim> StateSampler<dim>::locate(const Point<dim> &x, const Index host_cell)
{
  if (last_cell != no_index)
    if (const CellPoint<dim> guess = run->locator().project(last_cell, x);
        guess.distance < 1e-9 * guess.cell_size)
      return guess;

  // The two meshes may draw a curved boundary or interface a little differently.
  const auto has_same_material = [&](const CellPoint<dim> &candidate)
  { return run->problem().cell_materials[candidate.cell] == host->cell_materials[host_cell]; };
  const double diameter = run->mesh().diameter();
  for (double radius = 1e-9 * diameter; radius < diameter; radius *= 8)
  {
    const std::vector<CellPoint<dim>> found = run->locator().cells_near(x, radius);
    if (const auto match = std::ranges::find_if(found, has_same_material); match != found.end())
    {
      last_cell = match->cell;
      return *match;
    }
  }
  throw SolveError("the meshes of two methods do not cover the same body at " + describe<dim>(x) + ".");
}

template <int dim>
void StateSampler<dim>::evaluate_on_other_mesh(const CellPoints<dim> &points, const Gradient gradient)
{
  struct Group
  {
    std::vector<unsigned int> positions;
    std::vector<Point<dim>> reference_points;
  };

  // Starting from the centre keeps points on the rim of a cell on that cell's side.
  last_cell = no_index;
  locate(host->mesh->map(points.cell(), reference_centre(*host->mesh)).point, points.cell());

  std::map<Index, Group> groups;
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const CellPoint<dim> found = locate(points.point(q), points.cell());
    groups[found.cell].positions.push_back(q);
    groups[found.cell].reference_points.push_back(found.reference);
  }
  for (const auto &[cell, group] : groups)
  {
    const std::vector<State<dim>> found = run->states(cell, group.reference_points, gradient);
    for (unsigned int i = 0; i < found.size(); ++i)
      states[group.positions[i]] = found[i];
  }
}

template <int dim>
Results empty_results(const Problem<dim> &problem, std::string title)
{
  Results results{.title = std::move(title),
                  .dim = dim,
                  .n_components = problem.n_components(),
                  .words = problem.model->vocabulary(),
                  .has_hoop_stress = problem.has_hoop_strain(),
                  .has_temperature = problem.conduction || problem.temperature,
                  .is_nonlinear_solid = problem.solid_laws && !problem.solid_laws->is_linear(),
                  .has_plastic_strain = problem.solid_laws && problem.solid_laws->is_plastic,
                  .is_at_rest = problem.is_at_rest,
                  .is_in_time = bool(problem.timeline),
                  .has_buckling = problem.wanted.n_buckling_factors > 0};
  if (problem.equations)
    std::ranges::transform(problem.equations->unknowns, std::back_inserter(results.unknowns),
                           &Equations<dim>::Unknown::name);
  return results;
}

template Results empty_results(const Problem<2> &, std::string);
template Results empty_results(const Problem<3> &, std::string);
template class SolvedRun<2>;
template class SolvedRun<3>;
template class StateSampler<2>;
template class StateSampler<3>;
} // namespace dmlpg::internal
