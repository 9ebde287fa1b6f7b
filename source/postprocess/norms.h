#pragma once

#include "postprocess/solved_run.h"

/* Integrals over the body. All ranks call these functions, and get the same numbers. */
namespace dmlpg::internal
{
/** The one rule by which every method's errors are measured. */
template <int dim>
dealii::Quadrature<dim> error_rule(const Mesh<dim> &mesh);

/** The edge of a regular cell of the mean volume. */
template <int dim>
double mean_spacing(const Problem<dim> &problem);

/** For a problem with densities. */
template <int dim>
double total_mass(const Problem<dim> &problem);

struct ErrorNorms
{
  NamedNumbers relative;
  std::vector<Squares> squares;    // Of each of these.
  std::vector<float> flux_by_cell; // The root mean square of the flux error, on this rank's cells.
};

/** For runs of one problem, which has an exact solution. Evaluating that is most of the cost, and is shared.
 */
template <int dim>
std::vector<ErrorNorms> measure_errors(const SolvedRuns<dim> &runs, const dealii::Quadrature<dim> &rule);

struct ErrorEstimate
{
  double relative = 0;
  std::vector<float> flux_by_cell; // As in ErrorNorms.
  Squares squares;
};

/** For a field that has an estimate. */
template <int dim>
ErrorEstimate estimate_error(const SolvedRun<dim> &run);

/** For each pair of the runs of one level, on the finest of their meshes. */
template <int dim>
std::vector<Difference> measure_differences(const SolvedRuns<dim> &runs);
} // namespace dmlpg::internal
