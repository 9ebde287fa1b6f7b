#pragma once

#include "analysis/newton/newton.h"

namespace dmlpg::internal
{
/** The fields and the reactions alone. */
template <int dim>
std::vector<Solution<dim>> states_of_blocks(const DiscreteEquations<dim> &discrete,
                                            const Newton<dim> &newton);

/** After Newton::run(): for each block, its field, its reactions and its warnings. All ranks call it. */
template <int dim>
std::vector<Solution<dim>> solutions_of_blocks(const DiscreteEquations<dim> &discrete, Newton<dim> &newton);

/** From these, a scalar frame for each unknown of the problem's equations. */
template <int dim>
std::vector<Solution<dim>> frames_of_unknowns(const Problem<dim> &problem,
                                              const std::vector<Solution<dim>> &blocks);
} // namespace dmlpg::internal
