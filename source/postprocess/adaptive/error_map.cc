#include "postprocess/adaptive/error_map.h"

#include "mesh/size_field.h"
#include "parameters/formula.h"
#include "physics/boundaries/entity_shape.h"
#include "postprocess/adaptive/misfits.h"

#include <numbers>

namespace dmlpg::internal
{
namespace
{
/**
 * The error that a misfit of the traction stands for: as a mean over its cell, and at a point. On a mesh that
 * resolves the solution, both stay below the estimate.
 */
constexpr double mean_share_of_misfit = 0.25, point_share_of_misfit = 0.5;

/**
 * The error of the recovered flux at a point of the boundary over the estimate, which is a mean over cells
 * and is that of the own flux. Recovery gains much for elements, and nothing for fits.
 */
template <int dim>
double pointwise_factor_of(const SolvedRun<dim> &run)
{
  const bool has_elements =
      run.field().has_recovered_gradient() && run.field().degree() == run.run().solution.node_degree;
  return has_elements ? 0.7 : dim == 2 ? 2.5 : 1.25;
}

/** The root of the most by which the stiffness against stretch, or against shear, changes with the direction.
 */
template <int dim>
double anisotropy_of(const Tensor<4, dim> &tangent, const bool is_scalar)
{
  constexpr unsigned int n_angles = 24;
  Interval stretches, shears;
  for (unsigned int axis = 0; axis < (dim == 2 ? 1 : dim); ++axis)
    for (unsigned int k = 0; k < n_angles; ++k)
    {
      const double angle = std::numbers::pi * k / n_angles;
      Tensor<1, dim> along, across;
      along[axis] = across[(axis + 1) % dim] = std::cos(angle);
      along[(axis + 1) % dim] = std::sin(angle);
      across[axis] = -std::sin(angle);
      const auto stiffness = [&](const Tensor<1, dim> &motion)
      {
        const Tensor<2, dim> gradient = outer_product(is_scalar ? Point<dim>::unit_vector(0) : motion, along);
        return scalar_product(gradient, apply_tangent(tangent, gradient));
      };
      stretches.include(stiffness(along));
      shears.include(stiffness(across));
    }
  constexpr double most = 30;
  return std::min(most, std::sqrt(std::max(stretches.high / stretches.low, shears.high / shears.low)));
}
} // namespace

std::vector<double> gather_cells(const Ranks &ranks, const Index n_cells, const std::vector<float> &own)
{
  AssertDimension(own.size(), ranks.share(n_cells).size());
  std::vector<double> all(n_cells);
  std::ranges::copy(own, all.begin() + ranks.share(n_cells).begin);
  ranks.sum(all);
  return all;
}

template <int dim>
ErrorMap<dim>::ErrorMap(const EvaluatedRun<dim> &evaluated)
    : run(*evaluated.solved),
      mesh(run.mesh()),
      order(run.field().degree()),
      sizes(node_sizes(mesh)),
      errors(mesh.n_nodes()),
      point_errors(mesh.n_nodes()),
      pointwise_factor(pointwise_factor_of(run))
{
  // A fit spans many cells, and reaches its full order only on finer meshes than most tolerances need.
  if (order > 2)
    order -= 0.5;

  const Problem<dim> &problem = run.problem();
  std::vector<bool> is_seen(problem.materials.size());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    if (const unsigned int m = problem.cell_materials[cell]; !is_seen[m])
    {
      is_seen[m] = true;
      anisotropy = std::max(anisotropy, anisotropy_of(problem.material(cell).tangent(vertex_mean(mesh, cell)),
                                                      problem.n_components() == 1));
    }

  const Ranks &ranks = problem.ranks;
  const auto estimate =
      std::ranges::find(evaluated.cell_fields,
                        "estimated_" + run.problem().model->vocabulary().flux + "_error", &CellField::first);
  Assert(estimate != evaluated.cell_fields.end(), dealii::ExcMessage("The run has no estimate."));
  cell_errors = gather_cells(ranks, mesh.n_cells(), estimate->second);
  cell_intensities = gather_cells(ranks, mesh.n_cells(), evaluated.intensity_by_cell);

  const std::vector<double> misfits = gather_cells(ranks, mesh.n_cells(), traction_misfits(run));

  CellPoints<dim> points(mesh, reference_rule<dim>(mesh.is_simplex(), 1));
  double squared_error = 0, volume = 0;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
  {
    points.reinit(cell);
    volume += cell_volumes.emplace_back(cell_volume(points));
    squared_error += std::pow(cell_errors[cell], 2) * cell_volumes[cell];
    cell_errors[cell] = std::max(cell_errors[cell], mean_share_of_misfit * misfits[cell]);
    for (const Index node : mesh.cell_nodes(cell))
    {
      errors[node] += std::pow(cell_errors[cell], 2) / mesh.node_cells(node).size();
      point_errors[node] = std::max(point_errors[node], point_share_of_misfit * misfits[cell]);
    }
  }
  for (Index node = 0; node < mesh.n_nodes(); ++node)
  {
    errors[node] = std::sqrt(errors[node]);
    point_errors[node] = std::max(point_errors[node], pointwise_factor * errors[node]);
  }

  const double relative = evaluated.record.estimated_error.value_or(0);
  squared_norm = squared_error > 0 && relative > 0 ? squared_error / (relative * relative) : 1;
  mean_flux = std::sqrt(squared_norm / volume);
}

template struct ErrorMap<2>;
template struct ErrorMap<3>;
} // namespace dmlpg::internal
