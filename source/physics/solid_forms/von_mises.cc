#include "mesh/mesh.h"
#include "physics/solid_forms/solid_forms.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** A point that rests on the yield surface answers elastically, as it would to unloading. */
constexpr double yield_margin = 1e-9;

/**
 * The radial return and its consistent tangent (Simo and Hughes, Computational Inelasticity, 3.3). With the
 * trial deviator s and q = √(3/2) |s|, the equivalent plastic strain α grows by the γ at which
 *
 *     q - 3μ γ = σ_y(α + γ).
 */
template <int dim>
class VonMises final : public SolidForm<dim>
{
public:
  VonMises(SharedForm<dim> elastic, std::shared_ptr<const Solid<dim>> solid, const Section &material)
      : elastic(std::move(elastic)),
        solid(std::move(solid)),
        curve(material, "Yield stress", material.text("Yield stress"),
              {StateFormula::temperature, StateFormula::plastic_strain},
              {{}, {StateFormula::plastic_strain}}),
        location(material.location("Yield stress"))
  {
  }

  bool is_mixed() const override { return elastic->is_mixed(); }

  double yield_stress(const SolidPoint<dim> &point, const double plastic_strain) const override
  {
    return harden(point, plastic_strain).stress;
  }

  void evaluate(const typename SolidForm<dim>::Points points,
                const std::span<SolidResponse> responses) const override
  {
    elastic->evaluate(points, responses);
    for (auto response = responses.begin(); const SolidPoint<dim> &point : points)
      correct(point, *response++);
  }

private:
  using Symmetric = dealii::SymmetricTensor<2, 3>;

  struct Hardening
  {
    double stress, slope;
  };

  Hardening harden(const SolidPoint<dim> &point, const double plastic_strain) const
  {
    StateFormula::Arguments arguments =
        StateFormula::at<dim>(point.x, solid->at(point.x, point.rise).temperature);
    arguments[StateFormula::plastic_strain] = plastic_strain;
    std::array<double, 2> results{};
    curve.evaluate({&arguments, 1}, results.data());
    if (results[0] > 0 && std::isfinite(results[0]))
      return {results[0], results[1]};
    if (plastic_strain > 0)
      throw OutOfRange(fmt::format("the Yield stress is {:.6g} at the plastic strain {:.6g}, near {}",
                                   results[0], plastic_strain, describe<dim>(point.x)));
    if (curve.uses(StateFormula::temperature) && point.rise != 0) // The body may collapse before.
      throw OutOfRange(fmt::format("the Yield stress is {:.6g} at T = {:.6g}, near {}", results[0],
                                   arguments[StateFormula::temperature], describe<dim>(point.x)));
    throw InputError(
        location, fmt::format("the Yield stress is {:.10g} at {}{}. It must be positive.", results[0],
                              describe<dim>(point.x),
                              curve.uses(StateFormula::temperature)
                                  ? fmt::format(", where T is {:.6g}", arguments[StateFormula::temperature])
                                  : ""));
  }

  /** Finds γ by Newton's method, within a bracket, since a curve may kink or start with an infinite slope. */
  std::pair<double, Hardening> flow(const SolidPoint<dim> &point, const double before, const double q,
                                    const double excess, const double mu) const
  {
    constexpr unsigned int most_steps = 200;
    double low = 0, high = q / (3 * mu), gamma = excess / (3 * mu);
    for (unsigned int step = 0;; ++step)
    {
      const Hardening hardening = harden(point, before + gamma);
      const double defect = q - 3 * mu * gamma - hardening.stress;
      if (std::abs(defect) <= 1e-14 * q || high - low <= 1e-15 * high || step == most_steps)
        return {gamma, hardening};
      (defect > 0 ? low : high) = gamma;
      gamma += defect / (3 * mu + hardening.slope);
      if (!(gamma > low && gamma < high))
        gamma = (low + high) / 2;
    }
  }

  void correct(const SolidPoint<dim> &point, SolidResponse &response) const
  {
    const History before = point.before != nullptr ? *point.before : History();
    const double mu = response.shear_modulus;
    History &after = response.history = before;
    after.stress = dealii::symmetrize(response.stress()) - 2 * mu * before.plastic_strain;

    const Symmetric trial = dealii::deviator(after.stress);
    const double q = std::sqrt(1.5) * trial.norm(),
                 limit = harden(point, before.equivalent_plastic_strain).stress;
    if (q > (1 + yield_margin) * limit)
    {
      const auto [gamma, hardening] = flow(point, before.equivalent_plastic_strain, q, q - limit, mu);
      const Symmetric direction = trial / trial.norm();
      after.equivalent_plastic_strain += gamma;
      after.plastic_strain += std::sqrt(1.5) * gamma * direction;
      after.stress -= 2 * mu * std::sqrt(1.5) * gamma * direction;
      soften(3 * mu * gamma / q, 1 / (1 + hardening.slope / (3 * mu)), direction, response);
      response.path_error =
          path_error(dealii::deviator(before.stress), trial, limit, 3 * mu * gamma / hardening.stress);
    }
    response.set_stress(after.stress);
  }

  /** Takes these shares of the shear stiffness away: across the direction of flow, and along it. */
  static void soften(const double across, const double along, const Tensor<2, 3> &direction,
                     SolidResponse &response)
  {
    constexpr auto channel = SolidResponse::channel;
    const double mu = response.shear_modulus, *n = &direction[0][0];
    for (unsigned int row = 0; row < SolidResponse::pressure; ++row)
      for (unsigned int column = 0; column < SolidResponse::pressure; ++column)
        response.tangent[row][column] -= 2 * mu * (along - across) * n[row] * n[column];
    for (unsigned int i = 0; i < 3; ++i)
      for (unsigned int j = 0; j < 3; ++j)
      {
        response.tangent[channel(i, i)][channel(j, j)] += 2 * mu * across / 3;
        response.tangent[channel(i, j)][channel(i, j)] -= mu * across;
        response.tangent[channel(i, j)][channel(j, i)] -= mu * across;
      }
  }

  /**
   * After a flow of y yield strains, the exact stress lags the strain's direction by e^-y of its first angle,
   * and that of the radial return by 1 / (1 + y). They differ by about y / (2 + y²) of the turn.
   */
  static double path_error(const Symmetric &start, const Symmetric &trial, const double limit, const double y)
  {
    // Where the straight way between the two leaves the yield surface.
    const Symmetric way = trial - start;
    const double radius = std::sqrt(2. / 3) * limit, a = way * way, b = start * way;
    const double reach = std::sqrt(std::max(0., b * b - a * (start * start - radius * radius)));
    const Symmetric contact = start + (a > 0 ? std::clamp((reach - b) / a, 0., 1.) : 0) * way;
    return radius * (trial / trial.norm() - contact / contact.norm()).norm() * y / (2 + y * y);
  }

  SharedForm<dim> elastic;
  std::shared_ptr<const Solid<dim>> solid;
  StateFormula curve;
  Location location;
};
} // namespace

template <int dim>
SharedForm<dim> make_von_mises(SharedForm<dim> elastic, std::shared_ptr<const Solid<dim>> solid,
                               const Section &material)
{
  return std::make_shared<VonMises<dim>>(std::move(elastic), std::move(solid), material);
}

template SharedForm<2> make_von_mises(SharedForm<2>, std::shared_ptr<const Solid<2>>, const Section &);
template SharedForm<3> make_von_mises(SharedForm<3>, std::shared_ptr<const Solid<3>>, const Section &);
} // namespace dmlpg::internal
