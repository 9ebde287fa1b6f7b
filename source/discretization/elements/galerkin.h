#pragma once

#include "discretization/test_functions.h"
#include "solver/block_matrix.h"
#include "space/nodal_space.h"

#include <dmlpg/discretization/method.h>

namespace dmlpg::internal
{
/** The test functions of finite elements. */
inline TestSpace element_tests(const unsigned int degree)
{
  return {.degree = degree, .flux_degree = degree - 1};
}

/** The tangent of a form between these test functions and the Lagrange functions, with its films. Supports
 * play no part. */
template <int dim>
BlockMatrix assemble_tangent(const NodalSpace<dim> &space, const Form<dim> &form, const TestSpace &tests);

/** The same from a plugin's cell matrices. */
template <int dim>
BlockMatrix assemble_cell_matrices(const NodalSpace<dim> &space, const Form<dim> &form,
                                   const std::function<typename Space<dim>::CellMatrix()> &make_worker);

/** ∫ v · b - ∫ ∇v : F⁰ + ∫_Γ v · load. */
template <int dim>
NodalVector assemble_loads(const NodalSpace<dim> &space, const Form<dim> &form, const TestSpace &tests);
} // namespace dmlpg::internal
