#include <dmlpg/weak_form/weak_form.h>

#include <cmath>

namespace dmlpg::internal
{
/**
 * DMLPG4: the local boundary integral equation. The test function is the fundamental solution less its
 * companion, the regular solution with the same values on the rim. With G = -ln r in 2D and 1/r - 1 in 3D it
 * is G for a scalar unknown. For elasticity it comes from Kelvin's solution, up to a factor:
 *
 *     v = ((3 - 4ν) G + β (r² - 1)) I + (1/r^dim - 1) y ⊗ y,
 *
 * where β makes y ⊗ y - β r² I solve Navier's equation. Betti's theorem turns the weak form of a polynomial
 * into its value at the node plus integrals over the surface of the subdomain.
 */
template <int dim>
class BoundaryIntegralEquation : public WeakForm<dim>
{
public:
  TestValue<dim> test(const Subdomain<dim> &subdomain, const Point<dim> &y) const override
  {
    const double r = y.norm();
    const double inverse_power = 1 / std::pow(r, dim);
    const double green = dim == 2 ? -std::log(r) : 1 / r - 1;
    const Tensor<1, dim> green_gradient = -inverse_power * y;
    if (subdomain.n_components == 1)
      return TestValue<dim>::scalar(green, green_gradient);

    // μ / (λ + μ), which is 1 - 2ν, with the effective λ in plane stress.
    const double mu = subdomain.tangent[0][1][0][1];
    const double ratio = mu / (subdomain.tangent[0][0][1][1] + mu);
    const double kelvin = 1 + 2 * ratio;
    const double beta = (2 * ratio + dim + 1) / (2 * (dim * ratio + 1));

    TestValue<dim> v =
        TestValue<dim>::scalar(kelvin * green + beta * (r * r - 1), kelvin * green_gradient + 2 * beta * y);
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
      {
        v.value[i][j] += (inverse_power - 1) * y[i] * y[j];
        v.gradient[i][j] += (dim * y[i] * y[j] / (r * r)) * green_gradient;
        v.gradient[i][j][i] += (inverse_power - 1) * y[j];
        v.gradient[i][j][j] += (inverse_power - 1) * y[i];
      }
    return v;
  }

  std::string objection(const SubdomainShape<dim> &shape) const override
  {
    return shape.is_ball() ? "" : "the companion of the fundamental solution is known only on a ball";
  }

  std::string objection_to_material(const Subdomain<dim> &subdomain) const override
  {
    // An isotropic law is λ δ_ci δ_dj + μ (δ_cd δ_ij + δ_cj δ_id), or k δ_ij for a scalar.
    Tensor<4, dim> rest = subdomain.tangent;
    for (unsigned int i = 0; i < dim; ++i)
      if (subdomain.n_components == 1)
        rest[0][i][0][i] -= subdomain.tangent[0][0][0][0];
      else
        for (unsigned int j = 0; j < dim; ++j)
        {
          rest[i][i][j][j] -= subdomain.tangent[0][0][1][1];
          rest[i][j][i][j] -= subdomain.tangent[0][1][0][1];
          rest[i][j][j][i] -= subdomain.tangent[0][1][0][1];
        }
    return rest.norm() <= 1e-6 * subdomain.tangent.norm()
               ? ""
               : "its fundamental solution is that of an isotropic material, and this one is orthotropic";
  }
};

DMLPG_REGISTER_WEAK_FORM(BoundaryIntegralEquation, "dmlpg4",
                         "The local boundary integral equation, on balls: the fundamental solution less its "
                         "companion.")
} // namespace dmlpg::internal
