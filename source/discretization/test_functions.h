#pragma once

#include "mesh/cell_points.h"

#include <functional>

namespace dmlpg::internal
{
/** Which test functions belong to the nodes of a cell, and how exactly they are integrated. */
struct TestSpace
{
  unsigned int degree = 1;          // Of the Lagrange functions.
  bool is_dual = false;             // In place of hats: one on each vertex's dual cell.
  unsigned int flux_degree = 0;     // The fluxes that they meet are polynomials of this degree in x.
  bool is_galerkin = true;          // The fluxes come from the same Lagrange functions instead.
  unsigned int points_per_axis = 0; // The user may ask for more than the fewest that are exact.

  std::function<double(double)> profile = nullptr; // In place of hats: the ProfileShapes of this TestProfile.

  bool has_values =
      false; // A GradientRule must integrate the test functions too. That of Lagrange functions always can.

  /** If set, the degree of the matrix's rule where the law varies. A term k(x) (u - T) lies partly in the
   * matrix and partly in the loads. With two rules, their errors would grow with T. */
  unsigned int degree_of_loads = 0;

  bool is_lagrange() const { return !is_dual && !profile; }

  /** The degree of the rules for loads, which are seldom polynomials. */
  unsigned int load_degree() const { return degree + flux_degree + 2; }

  template <int dim>
  unsigned int cell_load_degree(const Mesh<dim> &mesh) const
  {
    return load_degree() + (mesh.geometry_degree() > 1 ? flux_degree : 0);
  }
};

/**
 * Integrals of the form ∫ ∇v_k · F = Σ_q weight(q, k) · F(x_q), on one cell after another. The gradient of a
 * dual cell's test function lives on its walls, so that is where its points are.
 */
template <int dim>
class GradientRule
{
public:
  GradientRule(const Mesh<dim> &mesh, const TestSpace &space, unsigned int exact_degree);

  void reinit(const Index cell) { mapped.reinit(cell); }

  const CellPoints<dim> &points() const { return mapped; }
  unsigned int n_tests() const { return shapes.n_shapes(); }

  /** Nanson's formula maps the normals of walls as the chain rule maps gradients. */
  Tensor<1, dim> weight(const unsigned int q, const unsigned int k) const
  {
    AssertIndexRange(q * n_tests() + k, reference_weights.size());
    return mapped.measure(q) * mapped.push_forward(q, reference_weights[q * n_tests() + k]);
  }

  /** For ∫ v_k f = Σ_q value_weight(q, k) f(x_q). See TestSpace::has_values. */
  double value_weight(const unsigned int q, const unsigned int k) const
  {
    AssertIndexRange(q * n_tests() + k, value_weights.size());
    return mapped.measure(q) * value_weights[q * n_tests() + k];
  }

  double shape_value(const unsigned int q, const unsigned int b) const { return shapes.value(q, b); }

  /** Of the Lagrange function b. */
  Tensor<1, dim> shape_gradient(const unsigned int q, const unsigned int b) const
  {
    return mapped.push_forward(q, shapes.gradient(q, b));
  }

private:
  std::vector<Tensor<1, dim>> reference_weights;
  std::vector<double> value_weights;
  CellPoints<dim> mapped;
  ShapeTable<dim> shapes;
};

/** The cheapest GradientRule for each cell's stiffness. One per thread. */
template <int dim>
class StiffnessRules
{
public:
  StiffnessRules(const Mesh<dim> &mesh, const TestSpace &space);

  /** On a straight simplex of a uniform material, the rule is exact for the Lagrange functions' fluxes only.
   */
  GradientRule<dim> &on(Index cell, bool is_uniform);

  /** The degree for which the rule of on() is exact. */
  unsigned int degree_on(Index cell, bool is_uniform) const;

  /** Exact for fluxes of the space's `flux_degree`, on any cell. */
  GradientRule<dim> &for_polynomials(Index cell, bool is_uniform);
  unsigned int degree_for_polynomials(Index cell, bool is_uniform) const;

private:
  GradientRule<dim> &of_degree(Index cell, unsigned int degree);

  const Mesh<dim> *mesh;
  TestSpace space;
  std::map<unsigned int, GradientRule<dim>> rules;
};

/** The values of the test functions at fixed reference points, by point and then function. */
template <int dim>
std::vector<double> test_values(bool is_simplex, const TestSpace &space,
                                const std::vector<Point<dim>> &points);

/** A rule for ∫ v_k f on the reference cell, which does not straddle the walls of dual cells. */
template <int dim>
dealii::Quadrature<dim> value_rule(bool is_simplex, const TestSpace &space, unsigned int exact_degree);

/** Test functions and Lagrange functions on the entities of a boundary. One per thread. */
template <int dim>
class BoundaryRule
{
public:
  BoundaryRule(const Mesh<dim> &mesh, const TestSpace &space);

  void reinit(const Entity &entity);

  const EntityPoints<dim> &points() const { return mapped; }
  double test(const unsigned int q, const unsigned int k) const
  {
    AssertIndexRange(q * n_functions + k, current->tests.size());
    return current->tests[q * n_functions + k];
  }
  double shape(const unsigned int q, const unsigned int b) const
  {
    AssertIndexRange(q * n_functions + b, current->shapes.size());
    return current->shapes[q * n_functions + b];
  }

private:
  struct Values
  {
    std::vector<double> tests;
    std::vector<double> shapes;
  };

  bool is_simplex;
  TestSpace space;
  unsigned int n_functions;
  EntityPoints<dim> mapped;
  std::map<VertexMask, Values> tables;
  const Values *current = nullptr;
};
} // namespace dmlpg::internal
