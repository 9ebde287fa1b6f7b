#pragma once

#include "discretization/field.h"
#include "physics/equations/equations.h"
#include "solver/coupled/coupled_inverse.h"

/* What is wrong with equations, in words that name the unknown and the cure. All ranks find the same. */
namespace dmlpg::internal
{
/** Throws a SolveError if the terms of second order are those of a wave. */
template <int dim>
void refuse_hyperbolic(const Equations<dim> &equations, const LawState<dim> &state);

template <int dim>
std::string explain_singular(const Equations<dim> &equations, const LawState<dim> &state,
                             const SingularEquations &singular);

/** Of a loss of ellipticity, and of a pressure of full degree. */
template <int dim>
std::vector<std::string> warnings_of_type(const Equations<dim> &equations, const LawState<dim> &state);

/** If a denominator takes both signs in one material. Otherwise nothing. */
template <int dim>
std::string warning_of_pole(const Equations<dim> &equations, const LawState<dim> &state);

/** For each unknown, the factor that takes its gradient to the unit of this one's. It is zero unless some
 * term has both. */
template <int dim>
std::vector<double> gradient_ratios(const Equations<dim> &equations, const LawState<dim> &state,
                                    unsigned int unknown);

/** If advection rules the cells in which the unknown's scalar field is rough. Otherwise nothing. */
template <int dim>
std::string warning_of_oscillation(const Equations<dim> &equations, const LawState<dim> &state,
                                   unsigned int unknown, const Field<dim> &field, unsigned int node_degree);
} // namespace dmlpg::internal
