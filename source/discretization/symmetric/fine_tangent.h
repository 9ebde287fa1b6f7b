#pragma once

#include "base/arena.h"
#include "discretization/symmetric/cell_terms.h"
#include "discretization/symmetric/fine_films.h"
#include "mesh/cell_points.h"

namespace dmlpg::internal
{
/**
 * The tangent of a form between the fine shape functions, with its films. It is not assembled: each product
 * takes the gradients at the quadrature points, applies the law there, and integrates.
 */
template <int dim>
class FineTangent
{
public:
  /** The space must outlive it, but the form need not. Communicates. */
  FineTangent(const FineSpace<dim> &space, const Form<dim> &form);

  bool is_symmetric() const { return has_symmetric_terms; }

  /** Communicates. */
  FineVector operator*(const FineVector &values) const;

private:
  struct Rule
  {
    Rule(const FineSpace<dim> &space, unsigned int degree);

    dealii::Quadrature<dim> quadrature;
    LatticeTable<dim> trials;
    std::vector<double>
        tests; // Their transpose times the weights, with a padded row for each channel and point.
  };

  struct Term
  {
    typename CellTerms<dim>::Pair rows;
    double value;
    const double *graded; // A padded row in place of the value, or null.
  };

  /** A straight simplex with a uniform law in gradients has `reference_law` alone. Any other has the rest. */
  struct Cell
  {
    const double *reference_law = nullptr; // From reference gradients to reference fluxes.
    std::span<const Term> terms;
    IndexRange channels;              // Those that the terms use.
    const double *measures = nullptr; // A padded row.
    const double *inverses =
        nullptr; // A padded row for each entry of the inverse Jacobian, if gradients count.
  };

  const double *pull_back_law(const CellTerms<dim> &terms, const CellPoints<dim> &points,
                              Arena::Cursor &cursor) const;
  Cell keep_at_points(const CellTerms<dim> &terms, const CellPoints<dim> &points,
                      Arena::Cursor &cursor) const;

  /** These turn a padded row of nodal values for each component, less their `level`, into one of forces. */
  void apply_reference_law(const Cell &cell, double *nodal) const;
  void apply_at_points(const Cell &cell, const double *level, double *nodal) const;

  template <unsigned int n>
  void add_forces(IndexRange piece, const double *values, double *forces) const;

  const FineSpace<dim> &space;
  Rule plain, full;
  Arena arena;
  std::vector<Cell> cells;
  FineFilms films;
  bool has_symmetric_terms = true;
};
} // namespace dmlpg::internal
