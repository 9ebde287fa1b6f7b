#include "physics/solid_forms/solid_forms.h"

namespace dmlpg::internal
{
namespace
{
/** σ = C : (ε - ε_free). The mixed form is σ = 2μ dev ε - p, with tr(ε - ε_free) + p / K = 0. */
template <int dim>
class Hooke final : public SolidForm<dim>
{
public:
  Hooke(std::shared_ptr<const Solid<dim>> solid, std::optional<IsotropicConstants<dim>> constants,
        const bool has_pressure)
      : solid(std::move(solid)), constants(std::move(constants)), has_pressure(has_pressure)
  {
  }

  bool is_mixed() const override { return has_pressure; }

  void evaluate(const typename SolidForm<dim>::Points points,
                const std::span<SolidResponse> responses) const override
  {
    AssertDimension(points.size(), responses.size());
    for (auto response = responses.begin(); const SolidPoint<dim> &point : points)
    {
      *response = {};
      const Expansion<dim> free = solid->free_strain(point.x, point.rise);
      Tensor<2, 3> strain =
          (point.gradient + dealii::transpose(point.gradient)) / 2 - in_three_dimensions(free.strain);
      if (dim == 2)
        strain[2][2] -= free.third;
      if (constants)
        respond_isotropically(*constants, point, strain, *response++);
      else
        respond(solid->at(point.x, point.rise), strain, *response++);
    }
  }

private:
  static constexpr auto channel = SolidResponse::channel;
  static constexpr unsigned int p = SolidResponse::pressure;

  void respond_isotropically(const IsotropicConstants<dim> &given, const SolidPoint<dim> &point,
                             const Tensor<2, 3> &strain, SolidResponse &response) const
  {
    const MaterialPoint<dim> x = solid->at(point.x, point.rise);
    const double modulus = given.youngs_modulus.checked(x, "Young's modulus");
    const double nu =
        has_pressure ? given.poissons_ratio.checked(x, "Poisson's ratio", "above -1 and at most 0.5", -1,
                                                    std::nextafter(0.5, 1.))
                     : given.poissons_ratio.checked(x, "Poisson's ratio", "above -1 and below 0.5", -1, 0.5);
    const double mu = response.shear_modulus = modulus / (2 * (1 + nu)),
                 compressibility = 3 * (1 - 2 * nu) / modulus;
    const double lambda = (has_pressure ? 0 : 1 / compressibility) - 2 * mu / 3;

    response.set_stress(2 * mu * strain);
    for (unsigned int i = 0; i < 3; ++i)
    {
      response.flux[channel(i, i)] += lambda * dealii::trace(strain) - (has_pressure ? point.pressure : 0);
      for (unsigned int j = 0; j < 3; ++j)
      {
        response.tangent[channel(i, i)][channel(j, j)] += lambda;
        response.tangent[channel(i, j)][channel(i, j)] += mu;
        response.tangent[channel(i, j)][channel(j, i)] += mu;
      }
      response.tangent[channel(i, i)][p] = response.tangent[p][channel(i, i)] = has_pressure ? -1 : 0;
    }
    if (has_pressure)
    {
      response.flux[p] = -dealii::trace(strain) - compressibility * point.pressure;
      response.tangent[p][p] = -compressibility;
    }
  }

  void respond(const MaterialPoint<dim> &x, const Tensor<2, 3> &strain, SolidResponse &response) const
  {
    const Tensor<4, dim> own = solid->elastic_law().tangent(x);
    Tensor<4, 3> whole = in_three_dimensions(own);
    if constexpr (dim == 2)
    {
      // A sheet has no law along z, so any stiffness will do there.
      const ThirdAxis<dim> third = solid->elastic_law().third_axis(x);
      const Tensor<2, dim> coupling = apply_tangent(own, third.contraction);
      whole[2][2][2][2] = third.modulus > 0
                              ? dealii::scalar_product(coupling, third.contraction) + third.modulus
                              : own[0][0][0][0];
      for (unsigned int c = 0; c < dim; ++c)
        for (unsigned int i = 0; i < dim; ++i)
          whole[c][i][2][2] = whole[2][2][c][i] = coupling[c][i];
    }
    response.shear_modulus = own[0][1][0][1];
    response.set_stress(apply_tangent(whole, strain));
    for (unsigned int row = 0; row < p; ++row)
      std::copy_n(&whole[row / 3][row % 3][0][0], p, response.tangent[row].begin());
  }

  std::shared_ptr<const Solid<dim>> solid;
  std::optional<IsotropicConstants<dim>> constants;
  bool has_pressure;
};
} // namespace

template <int dim>
SharedForm<dim> make_hooke(std::shared_ptr<const Solid<dim>> solid,
                           std::optional<IsotropicConstants<dim>> constants, const bool is_mixed)
{
  Assert(constants || !is_mixed, dealii::ExcInternalError());
  return std::make_shared<Hooke<dim>>(std::move(solid), std::move(constants), is_mixed);
}

template SharedForm<2> make_hooke(std::shared_ptr<const Solid<2>>, std::optional<IsotropicConstants<2>>,
                                  bool);
template SharedForm<3> make_hooke(std::shared_ptr<const Solid<3>>, std::optional<IsotropicConstants<3>>,
                                  bool);
} // namespace dmlpg::internal
