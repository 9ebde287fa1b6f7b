#pragma once

#include "discretization/field.h"
#include "gmls/monomials.h"
#include "gmls/stencil.h"

namespace dmlpg::internal
{
/**
 * A field as one polynomial in each cell, its projection there. That can be evaluated at any point, without
 * inverting the cell's mapping.
 */
template <int dim>
class CellPolynomials
{
public:
  /** With `reaches_beyond`, it takes the mean of the polynomials of each cell's vertices, which holds outside
   * the cell too. The field must have those. */
  CellPolynomials(const Mesh<dim> &mesh, const Field<dim> &field, unsigned int n_components = 1,
                  bool reaches_beyond = false);

  /** The first component. */
  double operator()(Index cell, const Point<dim> &x) const;

  /** For each component, writes a row for each derivative and then one for the value. */
  void sample(Index cell, std::span<const Point<dim>> positions, double *rows) const;

private:
  std::size_t first_of(const Index cell, const unsigned int c) const
  {
    return (std::size_t(cell) * n_components + c) * basis.size();
  }

  Monomials<dim> basis;
  unsigned int n_components;
  std::vector<Frame<dim>> frames;
  std::vector<double> coefficients;
};
} // namespace dmlpg::internal
