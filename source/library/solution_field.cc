#include "library/function_values.h"
#include "library/user_field.h"
#include "postprocess/norms.h"
#include "postprocess/peaks.h"
#include "postprocess/probes.h"

#include <dmlpg/library/solution_field.h>

namespace dmlpg
{
namespace internal
{
template <int dim>
UserField<dim>::UserField(std::shared_ptr<const Problem<dim>> problem,
                          std::shared_ptr<const Field<dim>> field)
    : run(std::make_shared<const SolvedRun<dim>>(
          Run<dim>{.problem = std::move(problem), .solution = {std::move(field)}})),
      postprocessor(run, true)
{
}

template <int dim>
std::array<dealii::Vector<double>, dim> UserField<dim>::at_nodes(const UserMesh<dim> &user,
                                                                 Tensor<2, dim> State<dim>::*tensor) const
{
  const NodeLayout<dim> &layout = *user.layout;
  CellPoints<dim> points(*user.mesh, layout.shapes().support_points());
  StateSampler<dim> sampler(*run, run->problem(), points.reference_points());

  // Within one material the recovered gradient is continuous, so its first cell at a node speaks for all.
  std::vector<std::vector<std::uint16_t>> materials(layout.size());
  std::vector<Tensor<2, dim>> sums(layout.size());
  for (Index cell = 0; cell < user.mesh->n_cells(); ++cell)
  {
    points.reinit(cell);
    const std::vector<State<dim>> &states = sampler.evaluate(points, Gradient::recovered);
    for (unsigned int i = 0; i < states.size(); ++i)
      if (const Index node = layout.cell_nodes(cell)[i];
          std::ranges::count(materials[node], run->problem().cell_materials[cell]) == 0)
      {
        materials[node].push_back(run->problem().cell_materials[cell]);
        sums[node] += states[i].*tensor;
      }
  }

  std::array<dealii::Vector<double>, dim> columns;
  columns.fill(dealii::Vector<double>(user.dofs.size()));
  for (Index node = 0; node < layout.size(); ++node)
    for (unsigned int c = 0; c < user.n_components; ++c)
      for (unsigned int i = 0; i < dim; ++i)
        columns[i][user.dofs[node * user.n_components + c]] = sums[node][c][i] / materials[node].size();
  return columns;
}

template struct UserField<2>;
template struct UserField<3>;
} // namespace internal

template <int dim>
std::optional<ResultPoint<dim>> SolutionField<dim>::at(const Point<dim> &x) const
{
  const internal::SolvedRun<dim> &run = *data->run;
  const auto sides = internal::find_sides(run.problem(), run.locator(), x, internal::probe_margin);
  if (sides.empty())
    return std::nullopt;
  const internal::State<dim> state =
      run.states(sides.front().cell, {sides.front().reference}, internal::Gradient::recovered).front();
  return ResultPoint<dim>{x,
                          state.value,
                          state.gradient,
                          state.flux,
                          &run.problem().material(sides.front().cell),
                          state.hoop_strain,
                          state.hoop_stress};
}

template <int dim>
std::pair<double, Point<dim>> SolutionField<dim>::largest_intensity() const
{
  const internal::Peak peak = internal::find_peaks(*data->run).peaks.intensity;
  Point<dim> place;
  std::copy_n(peak.position.begin(), dim, &place[0]);
  return {peak.value, place};
}

template <int dim>
double SolutionField<dim>::estimate_error(dealii::Vector<float> &by_cell) const
{
  const internal::SolvedRun<dim> &run = *data->run;
  if (!run.field().has_estimate())
    throw InputError("cubes and balls have an estimate only for the solution that solve() has just given.");
  const internal::ErrorEstimate estimate = internal::estimate_error(run);

  const internal::Mesh<dim> &mesh = run.mesh();
  const internal::IndexRange own = run.problem().ranks.share(mesh.n_cells());
  internal::CellPoints<dim> points(mesh, internal::reference_rule<dim>(mesh.is_simplex(), 2));
  std::vector<double> norms(mesh.n_cells());
  for (internal::Index cell = own.begin; cell < own.end; ++cell)
  {
    points.reinit(cell);
    norms[mesh.original_cell(cell)] =
        estimate.flux_by_cell[cell - own.begin] * std::sqrt(internal::cell_volume(points));
  }
  run.problem().ranks.sum(norms);
  by_cell = dealii::Vector<float>(norms.begin(), norms.end());
  return estimate.relative;
}

template <int dim>
std::map<std::string, double> SolutionField<dim>::errors(const dealii::Function<dim> &exact) const
{
  const auto problem = std::make_shared<internal::Problem<dim>>(data->run->problem());
  const auto gradient = [&](const Point<dim> &x)
  {
    std::vector<Tensor<1, dim>> rows(exact.n_components);
    exact.vector_gradient(x, rows);
    Tensor<2, dim> tensor;
    for (unsigned int c = 0; c < rows.size(); ++c)
      tensor[c] = rows[c];
    return tensor;
  };
  problem->exact = {internal::checked_values<dim>(exact, problem->n_components(), "exact solution"),
                    gradient};

  const auto run = std::make_shared<const internal::SolvedRun<dim>>(
      internal::Run<dim>{.problem = problem, .solution = data->run->run().solution});
  const internal::NamedNumbers found =
      internal::measure_errors<dim>({run}, internal::error_rule(run->mesh())).front().relative;
  return {found.begin(), found.end()};
}

template <int dim>
const dealii::DataPostprocessor<dim> &SolutionField<dim>::postprocessor() const
{
  return data->postprocessor;
}

template class SolutionField<2>;
template class SolutionField<3>;
} // namespace dmlpg
