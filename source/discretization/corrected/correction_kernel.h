#pragma once

/** The arithmetic that CellwiseCorrection does in each cell, for each product. */
namespace dmlpg::internal::correction_kernel
{
/** The components of a derivative lie together, padded to a SIMD vector. */
constexpr unsigned int padded_components(const unsigned int n_components)
{
  return n_components == 3 ? 4 : n_components;
}

/** Taylor's formula D^α p(x + s) = Σ_β D^(α + β) p(x) s^β / β!, as positions in arrays. */
struct Shift
{
  struct Term
  {
    unsigned short weight; // Of |α| and β.
    unsigned short source; // α + β
  };

  unsigned int n_targets;
  const unsigned int *starts; // Of the terms of each α.
  const Term *terms;
};

/** The polynomials of a cell's 3, 4 or 8 vertices. */
struct Vertices
{
  unsigned int count;
  unsigned int n_components;
  const double *const *derivatives;
  const double *weights; // By position and then vertex.
};

/** The weighted sums of all terms, by α and then component. `sums` has room for one number more. */

void sum_shifted(const Shift &shift, const Vertices &vertices, double *sums);

/** A straight simplex of a uniform material. */
struct Simplex
{
  unsigned int dim;
  unsigned int n_components;
  unsigned int test_degree;
  const double *tangent;       // A_cidj as a dense matrix, with row c dim + i and column d dim + j.
  const double *hat_gradients; // By vertex, then axis.
};

/**
 * The forces on the nodes of a linear or quadratic simplex, by node and then component. `moments` has ∫ λ_b
 * ∂_j u_d at j (dim + 1) + b in a padded column for each d.
 */
void forces_of_moments(const Simplex &cell, const double *moments, double *forces);

/** Quadrature points in a cell of a uniform material. */
struct MappedPoints
{
  unsigned int dim;
  unsigned int n_components;
  unsigned int length;     // Of each row; padded.
  unsigned int n_physical; // Padded. Beyond so many points, the gradients are those on the reference cell.
  const double *tangent;   // As in a Simplex.
  const double *geometry;  // Row l dim + i has ∂ξ_l / ∂x_i, and a last one the weights.
};

/** Turns the gradients, with ∂_j u_c in row c dim + j, into the weighted fluxes along the reference axes. */
void pull_back_fluxes(const MappedPoints &points, double *rows);
} // namespace dmlpg::internal::correction_kernel
