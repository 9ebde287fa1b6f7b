#include <dmlpg/forms/automatic_form.h>

using namespace dmlpg;

/** A surface of least area, with the height u. */
template <int dim>
class SoapFilm : public AutomaticForm<dim>
{
public:
  unsigned int n_unknowns() const override { return 1; }

  Tensor<1, dim, Dual> flux(unsigned int /*unknown*/, const FormState<dim> &state) const override
  {
    const Tensor<1, dim, Dual> &slope = state.gradients[0];
    return slope / Dual(sqrt(1 + slope * slope));
  }
};

DMLPG_REGISTER_FORM(SoapFilm, "soap film", "The equation of minimal surfaces.")
