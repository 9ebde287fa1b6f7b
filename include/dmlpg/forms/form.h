#pragma once

#include <dmlpg/base/types.h>

#include <vector>

namespace dmlpg
{
namespace internal
{
template <int dim>
struct BoundaryPart;
}

/**
 * The term `value` · (D_i v_c) (D_j u_d) of a bilinear form. The channel D_i is ∂/∂x_i for i < dim, and the
 * function itself for i = dim.
 */
struct FormTerm
{
  unsigned int c, i, d, j;
  double value;
};

/** A batch of points in one cell. Later releases may add members. */
template <int dim>
struct FormPoints
{
  unsigned int cell; // Its active_cell_index().
  ArrayView<const Point<dim>> positions;
};

/**
 * A linear law at the points of the body, which knows no method. With test functions v it stands for the
 * residual
 *
 *     ∫ Σ_terms value (D_i v_c) (D_j u_d)  +  ∫ ∇v : F⁰  -  ∫ v · b.
 *
 * The first integral is its tangent, and the other two with the opposite sign are its loads. Stiffness and
 * mass are such forms. About an axis, the method adds the factor r to each integrand. Many threads call a
 * form at once.
 */
template <int dim>
class Form
{
public:
  virtual ~Form() = default;

  /** Appends the terms at each point to its empty list. Those of an analysis are symmetric: with (c, i, d, j)
   * comes (d, j, c, i). Those that `Model = equations` gives to a Method need not be. */
  virtual void tangent(const FormPoints<dim> &points,
                       const ArrayView<std::vector<FormTerm>> &terms) const = 0;

  /** F⁰ and b at each point. Both are zero on entry. */
  virtual void initial_flux(const FormPoints<dim> &, const ArrayView<Tensor<2, dim>> &) const {}
  virtual void source(const FormPoints<dim> &, const ArrayView<Tensor<1, dim>> &) const {}

  /** Each of these only saves work where it differs from its default. */
  virtual bool has_initial_flux(unsigned int /*cell*/) const { return true; }
  virtual bool has_source(unsigned int /*cell*/) const { return true; }
  /** Whether any term has the channel `dim`. */
  virtual bool has_values() const { return true; }
  /** Whether all points of the cell have the same terms, which lets a method integrate in closed form. */
  virtual bool is_uniform(unsigned int /*cell*/) const { return false; }
  /** Whether each component has the terms of the first, and none couples two. */
  virtual bool is_componentwise() const { return false; }

  /** For dmlpg itself: the loads and films on the problem's boundaries, which Space adds for any method. */
  virtual const std::vector<internal::BoundaryPart<dim>> *boundaries() const { return nullptr; }
};
} // namespace dmlpg
