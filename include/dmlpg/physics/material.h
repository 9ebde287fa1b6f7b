#pragma once

#include <dmlpg/base/types.h>

#include <string>

namespace dmlpg
{
/**
 * A linear law from the gradient of the unknown u to a flux F, which balances a source: -div F = b. With c
 * and d counting components, F_ci = A_cidj ∂u_d/∂x_j + F⁰_ci. In elasticity F is the stress. A model with
 * fewer than `dim` components leaves the other entries zero. Many threads call a material at once.
 */
template <int dim>
class Material
{
public:
  virtual ~Material() = default;

  /** A, with the symmetry A_cidj = A_djci. Throws an InputError where the material is impossible. */
  virtual Tensor<4, dim> tangent(const Point<dim> &x) const = 0;

  /** Whether A is the same everywhere, which lets the methods integrate in closed form. */
  virtual bool is_uniform() const { return false; }

  /** F⁰, such as the stress of a thermal strain that is held back. */
  virtual Tensor<2, dim> initial_flux(const Point<dim> &) const { return Tensor<2, dim>(); }
  virtual bool has_initial_flux() const { return false; }

  /** One number for the size of a flux, such as the von Mises stress. */
  virtual double intensity(const Point<dim> &, const Tensor<2, dim> &flux) const { return flux.norm(); }

  /** Why the material at x may spoil the results, or nothing. The user sees the first such warning. */
  virtual std::string warning(const Point<dim> &) const { return {}; }
};

/** A_cidj gradient_dj. */
template <int dim>
Tensor<2, dim> apply_tangent(const Tensor<4, dim> &tangent, const Tensor<2, dim> &gradient)
{
  Tensor<2, dim> flux;
  for (unsigned int c = 0; c < dim; ++c)
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int j = 0; j < dim; ++j)
          flux[c][i] += tangent[c][i][d][j] * gradient[d][j];
  return flux;
}
} // namespace dmlpg
