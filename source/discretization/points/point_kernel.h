#pragma once

/** The arithmetic at a batch of points, for each product. Each quantity is a row of a padded length. */
namespace dmlpg::internal::point_kernel
{
struct Gradients
{
  unsigned int dim, length;
  const double *inverse_jacobians; // Row l dim + i has ∂ξ_l / ∂x_i.
  double *rows;                    // Row c dim + i belongs to ∂_i u_c, for `dim` components.
};

/** From the reference cell to space. Adds the rows of `further`, unless that is null. */
void push_forward(const Gradients &gradients, const double *further);

/** Its transpose, for fluxes. */
void pull_back(const Gradients &fluxes);

/** Multiplies 4, 5, 6, 9 or 10 rows by a symmetric matrix, which has a row for each entry of its lower
 * triangle. */
void apply_symmetric(unsigned int n, unsigned int length, const double *triangle, double *rows);
} // namespace dmlpg::internal::point_kernel
