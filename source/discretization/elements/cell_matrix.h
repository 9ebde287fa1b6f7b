#pragma once

#include "discretization/cell_form.h"
#include "discretization/test_functions.h"
#include "mesh/node_layout.h"
#include "solver/block_matrix.h"

namespace dmlpg::internal
{
/**
 * Adds the tangent of a Form between a cell's test functions and its Lagrange functions to a BlockMatrix.
 *
 * deal.II's FEValues gives the functions of finite elements on curved cells. On straight ones, and
 * for test functions that deal.II does not have, a GradientRule does. One per thread.
 */
template <int dim>
class CellMatrix
{
public:
  CellMatrix(const FormValues<dim> &values, const NodeLayout<dim> &layout, const TestSpace &space,
             const BlockMatrix &matrix);
  ~CellMatrix();

  /** Adds only the rows of these nodes. */
  void operator()(Index cell, IndexRange rows);

private:
  struct ElementValues;

  /** Both fill the form, for the test functions in `tests`. */
  void take_element_values(Index cell);
  void take_rule(const GradientRule<dim> &rule);

  void add_rows(std::span<const Index> nodes);

  const NodeLayout<dim> &layout;
  const BlockMatrix &matrix;
  bool is_galerkin;
  CellForm<dim> form;
  StiffnessRules<dim> rules;
  std::map<unsigned int, std::unique_ptr<ElementValues>> element_values; // By the degree of their rule.
  std::vector<unsigned int> tests, positions;
};
} // namespace dmlpg::internal
