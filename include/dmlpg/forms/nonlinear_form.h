#pragma once

#include <dmlpg/base/registry.h>

namespace dmlpg
{
/**
 * The equations -div F_c = b_c for scalar unknowns u_c, where F and b are any functions of x, u and ∇u. It
 * knows no method. Derive from AutomaticForm, unless you want to write the derivatives yourself.
 *
 * `Form` in the `Physics` section chooses it, and its own parameters stand in that section too. The `Unknown`
 * sections name its unknowns. Many threads call it at once.
 */
template <int dim>
class NonlinearForm : public Plugin
{
public:
  static constexpr const char *plugin_kind = "form";

  /** Channel i of unknown c is ∂u_c/∂x_i for i < dim, and u_c itself for i = dim. */
  static constexpr unsigned int channel(const unsigned int c, const unsigned int i)
  {
    return c * (dim + 1) + i;
  }

  virtual unsigned int n_unknowns() const = 0;

  /** If so, one solve takes the place of Newton's method. */
  virtual bool is_linear() const { return false; }

  /**
   * From the n channels of the unknowns: `terms` gets F_ci at channel(c, i) and -b_c at channel(c, dim), and
   * `tangent` the derivative of term r by channel s at r n + s. Both are zero on entry. `material` is the
   * position of the cell's `Material` section, or in a System its material id.
   */
  virtual void evaluate(const Point<dim> &x, unsigned int material, const ArrayView<const double> &channels,
                        const ArrayView<double> &terms, const ArrayView<double> &tangent) const = 0;
};
} // namespace dmlpg

/** Registers a class template that derives from NonlinearForm<dim>. */
#define DMLPG_REGISTER_FORM(Class, name, description)                                                        \
  DMLPG_INTERNAL_REGISTER(Class, Class<2>, Class<3>, name, description)
