#pragma once

#include "analysis/first_guess.h"
#include "discretization/solution.h"

namespace dmlpg::internal
{
/**
 * The frames of a method's run on another mesh of the same body, as the first guess for the next. Each node
 * takes the polynomial of a near vertex there. The guess is empty if the fields have no polynomials.
 */
template <int dim>
FirstGuess<dim> guess_from(const std::vector<Solution<dim>> &frames);
} // namespace dmlpg::internal
