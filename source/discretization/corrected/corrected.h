#pragma once

#include "discretization/test_profile.h"
#include "space/support_weights.h"

#include <dmlpg/discretization/method.h>

namespace dmlpg::internal
{
template <int dim>
struct CorrectedSettings
{
  unsigned int degree = 4;
  unsigned int test_degree = 2;
  PatchTest test = PatchTest::hat;
  std::optional<OwnForm<dim>> own_form;  // In place of `test`.
  unsigned int quadrature_points = 0;    // Per axis, if more than the fewest that are exact.
  std::optional<SupportWeights> weights; // In place of the automatic stencils.
  std::string description;
};

/**
 * DMLPG on the cells around each node: the subdomain `patch`. In a cell T the trial function is u_T = I u +
 * (p_T - I p_T), with I the interpolant of the elements of the test degree and p_T the mean of the
 * polynomials of T's vertices. Tested, that gives K + C Φ, where K is the elements' matrix. Every form takes
 * the same trial function, so the fits are made once.
 */
template <int dim>
std::unique_ptr<Method<dim>> make_corrected(CorrectedSettings<dim> settings);
} // namespace dmlpg::internal
