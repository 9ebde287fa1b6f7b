#pragma once

#include "discretization/cell_form.h"
#include "discretization/corrected/point_correction.h"
#include "discretization/test_functions.h"
#include "gmls/monomials.h"
#include "gmls/stencil.h"
#include "space/nodal_space.h"

namespace dmlpg::internal
{
/** The lowest degree that the elements do not reproduce on a cell. */
template <int dim>
unsigned int lowest_missing_degree(const NodeLayout<dim> &layout, const Index cell)
{
  if (!layout.mesh().is_curved(cell))
    return layout.degree() + 1;
  return layout.mesh().geometry_degree() <= layout.degree() ? 2 : 1;
}

/**
 * The forces that a polynomial p adds to the nodes of one cell: a form's tangent between the test functions
 * N_k and p - I p, with I the elements' interpolant. The polynomial is given by its derivatives at the cell's
 * centre, each of order |α| times length^|α|, from the lowest missing degree on.
 */
template <int dim>
struct CellCorrection
{
  enum class Kind : std::uint8_t
  {
    /** A row for each node and component, and a column for each derivative and component. */
    forces,

    /** The same for one component, where all have the same, as in the mass. */
    scalar_forces,

    /**
     * On a straight simplex of a uniform material, the gradient of a Lagrange function is a sum of hats λ_b,
     * so ∫ λ_b ∂_j (p - I p) is all that matters. It has row j (dim + 1) + b and a column for each
     * derivative: in 3D, a seventh of the numbers.
     */
    moments,

    /** Any other cell of a uniform material has no matrix, if its tests are Lagrange functions. */
    points
  };

  Index cell;
  Kind kind;
  std::uint8_t lowest_degree;
  Point<dim> centre;
  double length;

  unsigned int n_rows = 0, n_columns = 0;
  const double *matrix = nullptr; // Column by column, with dense::width numbers to spare.
  const PointCorrection<dim> *points = nullptr;

  // For the kinds `moments` and `points`, as correction_kernel::Simplex has them.
  const double *tangent = nullptr;
  std::array<double, (dim + 1) * dim> hat_gradients{};
};

/** Computes the CellCorrection of one cell after another. One per thread. */
template <int dim>
class CorrectionIntegrals
{
public:
  /** `tests` are those of the elements' matrix. `points_per_axis` may ask for more than the fewest that are
   * exact. */
  CorrectionIntegrals(const NodalSpace<dim> &space, const Form<dim> &form, const TestSpace &tests,
                      const Monomials<dim> &basis, unsigned int points_per_axis);

  CellCorrection<dim> integrate(Index cell, Arena::Cursor &cursor);

private:
  void integrate_moments(Index cell);
  void integrate_forces(Index cell);
  void add_films(Index cell);
  const PointCorrection<dim> *map_points(Index cell, Arena::Cursor &cursor);
  const double *dense_tangent(Index cell, Arena::Cursor &cursor);

  /** The tests at the rule's points, from the form's point `first` on. */
  void set_tests(const GradientRule<dim> &rule, unsigned int first);

  /** The terms at a point: ((x - centre) / length)^α / α!, and their gradients if there is room for them. */
  void evaluate_terms(const Point<dim> &x, double *values, std::span<double *const> gradients = {}) const;

  double &force(unsigned int k, unsigned int c, unsigned int t, unsigned int d);

  const Mesh<dim> &mesh;
  const NodeLayout<dim> &layout;
  const Monomials<dim> &basis;
  CellForm<dim> form;
  unsigned int n_shapes, n_components;
  std::vector<double> inverse_factorials;
  std::vector<bool> has_film; // For each cell; empty if none has.

  StiffnessRules<dim> element_rules, polynomial_rules;
  BoundaryRule<dim> boundary_rule;

  /** A rule's points and then the nodes, and for each the weights of its value in the reference moments. */
  std::optional<CellPoints<dim>> simplex_points; // Empty if there is no closed form.
  std::vector<double> simplex_weights;

  bool has_lagrange_tests;
  std::map<std::pair<unsigned int, unsigned int>, PointCorrector<dim>>
      correctors; // By the degrees of the rules.

  std::vector<FormTerm> last_terms;
  const double *last_tangent = nullptr;

  // The current cell.
  Frame<dim> frame;
  IndexRange terms;
  std::vector<double> entries; // Of its matrix, column by column.
  Scratch<double> coordinates, monomials, products, nodal_terms;
};
} // namespace dmlpg::internal
