#pragma once

#include "parameters/parameter_file.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** `Physics`, `Material NAME`, `Boundary NAME` and `Exact solution`. */
std::vector<SectionKind> physics_sections();

/** Nothing if there are no components. */
template <int dim>
std::optional<ExactSolution<dim>> exact_solution(const std::vector<Expression> &components);

template <int dim>
std::shared_ptr<const Model<dim>> read_model(const ParameterFile &file);

/**
 * Binds the physics of a parameter file to a mesh. Throws an InputError for a problem that is not well
 * posed: a boundary that selects nothing, an impossible material, supports in conflict, a part that can move
 * freely. A fixed step in time is divided by `step_refinement`.
 */
template <int dim>
Problem<dim> read_problem(const ParameterFile &file, std::shared_ptr<const Mesh<dim>> mesh,
                          const Ranks &ranks, double step_refinement = 1);

/** If so, the mesh for read_problem() must be marked as axisymmetric. */
bool asks_for_axisymmetry(const ParameterFile &file);
} // namespace dmlpg::internal
