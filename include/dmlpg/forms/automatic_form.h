#pragma once

#include <dmlpg/forms/nonlinear_form.h>

#include <deal.II/differentiation/ad/sacado_number_types.h>
#include <deal.II/differentiation/ad/sacado_product_types.h>

#include <array>

#ifndef DEAL_II_TRILINOS_WITH_SACADO
#error "AutomaticForm needs a Trilinos with Sacado. Derive from NonlinearForm instead."
#endif

namespace dmlpg
{
/** A number that carries its derivatives. Call `exp`, `sqrt` and the like on it as on a double. */
using Dual = Sacado::Fad::DFad<double>;

/** The unknowns at a point. Later releases may add members. */
template <int dim>
struct FormState
{
  Point<dim> x;
  unsigned int material; // As in NonlinearForm::evaluate().
  std::vector<Dual> values;
  std::vector<Tensor<1, dim, Dual>> gradients;
};

/** A NonlinearForm that gives only its flux and its source. Automatic differentiation makes the tangent. */
template <int dim>
class AutomaticForm : public NonlinearForm<dim>
{
public:
  /** F and b of the equation of this unknown. */
  virtual Tensor<1, dim, Dual> flux(unsigned int unknown, const FormState<dim> &state) const = 0;
  virtual Dual source(unsigned int /*unknown*/, const FormState<dim> &) const { return 0.; }

  void evaluate(const Point<dim> &x, const unsigned int material, const ArrayView<const double> &channels,
                const ArrayView<double> &terms, const ArrayView<double> &tangent) const final
  {
    const unsigned int n = channels.size(), count = this->n_unknowns();
    FormState<dim> state{x, material, std::vector<Dual>(count), std::vector<Tensor<1, dim, Dual>>(count)};
    for (unsigned int c = 0; c < count; ++c)
      for (unsigned int i = 0; i <= dim; ++i)
        (i < dim ? state.gradients[c][i] : state.values[c]) =
            Dual(n, this->channel(c, i), channels[this->channel(c, i)]);

    const auto keep = [&](const unsigned int row, const double sign, const Dual &term)
    {
      terms[row] = sign * term.val();
      for (int s = 0; s < term.size(); ++s)
        tangent[row * n + s] = sign * term.fastAccessDx(s);
    };
    for (unsigned int c = 0; c < count; ++c)
    {
      const Tensor<1, dim, Dual> own = flux(c, state);
      for (unsigned int i = 0; i < dim; ++i)
        keep(this->channel(c, i), 1, own[i]);
      keep(this->channel(c, dim), -1, source(c, state));
    }
  }
};
} // namespace dmlpg
