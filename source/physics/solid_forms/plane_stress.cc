#include "mesh/mesh.h"
#include "physics/solid_forms/solid_forms.h"

namespace dmlpg::internal
{
namespace
{
/** Newton's method at each point finds the strain along z, and the pressure of a mixed law. Both are then
 * condensed out of the tangent. */
class PlaneStress final : public SolidForm<2>
{
public:
  PlaneStress(SharedForm<2> in_space, const bool is_finite) : law(std::move(in_space)), is_finite(is_finite)
  {
  }

  bool is_mixed() const override { return false; }

  double yield_stress(const SolidPoint<2> &point, const double plastic_strain) const override
  {
    return law->yield_stress(point, plastic_strain);
  }

  void evaluate(const Points points, const std::span<SolidResponse> responses) const override
  {
    thread_local std::vector<SolidPoint<2>> thinned;
    thread_local std::vector<Interval> brackets;
    thinned.assign(points.begin(), points.end());
    brackets.assign(points.size(), {is_finite ? -1 : -INFINITY, INFINITY});
    for (SolidPoint<2> &point : thinned)
      point.pressure = 0;

    constexpr unsigned int most_steps = 100;
    for (unsigned int step = 0;; ++step)
    {
      law->evaluate(thinned, responses);
      const SolidPoint<2> *restless = nullptr;
      for (std::size_t q = 0; q < thinned.size(); ++q)
        if (improve(responses[q], brackets[q], thinned[q]))
          restless = &thinned[q];
      if (restless == nullptr)
        break;
      if (step == most_steps)
        throw OutOfRange("the sheet has no thickness at which it is free of stress along z, near " +
                         describe<2>(restless->x));
    }
    for (std::size_t q = 0; q < thinned.size(); ++q)
      condense(thinned[q], responses[q]);
  }

private:
  static constexpr unsigned int zz = SolidResponse::channel(2, 2), p = SolidResponse::pressure;

  /** The changes of the strain along z and of the pressure that take these two entries of a row away. */
  Tensor<1, 2> cancel(const SolidResponse &response, const SolidResponse::Row &row) const
  {
    const double a = response.tangent[zz][zz], b = response.tangent[zz][p],
                 c = law->is_mixed() ? response.tangent[p][p] : 1;
    return Point<2>(b * row[p] - c * row[zz], b * row[zz] - a * row[p]) / (a * c - b * b);
  }

  /** Returns false if the point needs no step. The stress of a plastic law kinks, so it takes a bracket. */
  bool improve(const SolidResponse &response, Interval &bracket, SolidPoint<2> &point) const
  {
    const Tensor<1, 2> step = cancel(response, response.flux);
    const double allowed =
        1e-9 * (point.gradient.norm() + std::abs(point.pressure / response.shear_modulus)) +
        (is_finite ? 1e-12 : 0);
    if (std::abs(step[0]) <= allowed && std::abs(step[1]) <= allowed * std::abs(response.shear_modulus))
      return false;

    double &strain = point.gradient[2][2];
    if (!law->is_mixed())
      (response.flux[zz] > 0 ? bracket.high : bracket.low) = strain;
    const double next = strain + step[0],
                 middle = (bracket.low + (law->is_mixed() ? strain : bracket.high)) / 2;
    strain = next > bracket.low && next < bracket.high ? next
             : std::isfinite(middle)                   ? middle
                                                       : 2 * strain + 1;
    point.pressure += step[1];
    return true;
  }

  void condense(const SolidPoint<2> &point, SolidResponse &response) const
  {
    const SolidResponse whole = response;
    const auto reduce = [&](SolidResponse::Row &row)
    {
      const Tensor<1, 2> change = cancel(whole, row);
      for (unsigned int k = 0; k < row.size(); ++k)
        row[k] = k < zz ? row[k] + change[0] * whole.tangent[zz][k] + change[1] * whole.tangent[p][k] : 0;
      return change[0];
    };
    response.thinning = point.gradient[2][2] + reduce(response.flux);
    for (unsigned int k = 0; k < zz; ++k)
      response.thinning_slopes[k] = reduce(response.tangent[k]);
    response.tangent[zz] = response.tangent[p] = {};
  }

  SharedForm<2> law;
  bool is_finite;
};
} // namespace

SharedForm<2> make_plane_stress(SharedForm<2> in_space, const bool is_finite)
{
  return std::make_shared<PlaneStress>(std::move(in_space), is_finite);
}
} // namespace dmlpg::internal
