#include "postprocess/fracture/tip_fields.h"

#include <array>
#include <complex>
#include <numbers>

namespace dmlpg::internal
{
namespace
{
using Complex = std::complex<double>;

/** A function of the axes 0 and 1, with its derivatives. */
template <typename Value>
struct Jet
{
  Value value{};
  std::array<Value, 2> first{};
  std::array<Value, 3> second{}; // By 00, 01 and 11.
};

/** Adds a term, which a linear map makes a displacement of. */
template <typename ToDisplacement>
void add_mapped(const Jet<Complex> &term, const ToDisplacement &map, Jet<Tensor<1, 3>> &sum)
{
  sum.value += map(term.value);
  for (unsigned int j = 0; j < term.first.size(); ++j)
    sum.first[j] += map(term.first[j]);
  for (unsigned int j = 0; j < term.second.size(); ++j)
    sum.second[j] += map(term.second[j]);
}

/** f = z^a conj(z)^b, from its value and 1 / z. Here ∂/∂x = ∂/∂z + ∂/∂z̄, and ∂/∂y = i (∂/∂z - ∂/∂z̄). */
Jet<Complex> power_jet(const Complex f, const double a, const double b, const Complex inverse)
{
  constexpr Complex i(0, 1);
  const Complex z = a * f * inverse, bar = b * f * std::conj(inverse);
  const Complex zz = (a - 1) * z * inverse, bar_bar = (b - 1) * bar * std::conj(inverse);
  const Complex mixed = b * z * std::conj(inverse);
  return {f,
          {z + bar, i * (z - bar)},
          {zz + 2. * mixed + bar_bar, i * (zz - bar_bar), 2. * mixed - zz - bar_bar}};
}

/** The gradient of a vector whose components do not change along the front, while the axes turn. */
Tensor<2, 3> turning_gradient(const Tensor<1, 3> &bend, const Tensor<1, 3> &value,
                              const Tensor<1, 3> &by_ahead, const Tensor<1, 3> &by_above)
{
  Tensor<2, 3> gradient;
  for (unsigned int i = 0; i < 3; ++i)
  {
    gradient[i][0] = by_ahead[i];
    gradient[i][1] = by_above[i];
    gradient[i][2] = i == 2 ? bend * value : -bend[i] * value[2];
  }
  return gradient;
}

TipField field_of(const LameConstants &law, const Tensor<1, 3> &bend, const Jet<Tensor<1, 3>> &u,
                  const Tensor<2, 3> &initial_stress)
{
  TipField field{turning_gradient(bend, u.value, u.first[0], u.first[1])};
  field.stress = law.stress(field.gradient) + initial_stress;

  // The bend falls off with the radius: its derivative along axis j is -bend[j] times itself.
  const auto derivative = [&](const unsigned int j)
  { return turning_gradient(bend, u.first[j] - bend[j] * u.value, u.second[j], u.second[j + 1]); };
  field.gradient_ahead = derivative(0);
  if (bend.norm_square() == 0)
    return field;

  // The divergence in cylindrical coordinates.
  field.divergence = law.stress(field.gradient_ahead)[0] + law.stress(derivative(1))[1] +
                     field.stress * bend - field.stress[2][2] * bend;
  field.divergence[2] += field.stress[2] * bend;
  return field;
}
} // namespace

Tensor<2, 3> LameConstants::stress(const Tensor<2, 3> &gradient) const
{
  Tensor<2, 3> result = mu * (gradient + transpose(gradient));
  for (unsigned int i = 0; i < 3; ++i)
    result[i][i] += lambda * trace(gradient);
  return result;
}

std::array<TipField, 3> singular_fields(const LameConstants &law, const TipFrame::Place &place,
                                        const double angle)
{
  const double r = place.distance();
  const Complex turn = std::polar(1., angle / 2);
  const Complex root = std::sqrt(r / (2 * std::numbers::pi)) / (2 * law.mu) * turn;
  const Complex inverse = std::conj(turn * turn) / r;
  const std::array<Jet<Complex>, 3> terms = {power_jet(root, 0.5, 0, inverse),
                                             power_jet(root * turn * turn, 1, -0.5, inverse),
                                             power_jet(std::conj(root), 0, 0.5, inverse)};

  // Kolosov: 2μ √(2π) (u₀ + i u₁) = κ A √z - Ā z / (2 √z̄) - (A - Ā / 2) √z̄, with A = K_I - i K_II.
  const double kappa = (law.lambda + 3 * law.mu) / (law.lambda + law.mu);
  std::array<Jet<Tensor<1, 3>>, 3> u;
  for (unsigned int mode = 0; mode < 2; ++mode)
  {
    const Complex a = mode == 0 ? Complex(1, 0) : Complex(0, -1);
    const std::array<Complex, 3> factors = {kappa * a, -std::conj(a) / 2., std::conj(a) / 2. - a};
    for (unsigned int t = 0; t < terms.size(); ++t)
      add_mapped(
          terms[t],
          [&](const Complex f)
          {
            const Complex w = factors[t] * f;
            return Point<3>(w.real(), w.imag(), 0);
          },
          u[mode]);
  }
  // μ √(2π) u₂ = 2 K_III Im √z.
  add_mapped(
      terms[0], [](const Complex f) { return Point<3>(0, 0, 4 * f.imag()); }, u[2]);

  return {field_of(law, place.bend, u[0], {}), field_of(law, place.bend, u[1], {}),
          field_of(law, place.bend, u[2], {})};
}

TipField uniform_field(const LameConstants &law, const TipFrame::Place &place, const Tensor<1, 3> &slope,
                       const double roll, const Tensor<2, 3> &initial_stress)
{
  Jet<Tensor<1, 3>> u;
  u.first = {Point<3>(0, roll, 0), slope - Point<3>(roll, 0, 0)};
  u.value = place.ahead * u.first[0] + place.above * u.first[1];
  return field_of(law, place.bend, u, initial_stress);
}
} // namespace dmlpg::internal
