#include "physics/solid.h"

#include <dmlpg/base/patterns.h>
#include <dmlpg/postprocess/postprocessor.h>

#include <deal.II/base/parameter_handler.h>

namespace dmlpg::internal
{
namespace
{
/** Unlike the peak, this share converges at a sharp corner too. */
template <int dim>
class Overload : public Postprocessor<dim>
{
public:
  static void declare_parameters(dealii::ParameterHandler &parameters)
  {
    parameters.declare_entry("Limit", "", OrEmpty(dealii::Patterns::Double(0)),
                             "For `overload`: the allowed von Mises stress, or size of the heat flux.");
  }

  explicit Overload(const Section &section) : limit(section.positive_number("Limit")) {}

  std::map<std::string, double> evaluate(const Result<dim> &result) const override
  {
    const auto is_overloaded = [this](const ResultPoint<dim> &point)
    {
      const bool is_ring = point.hoop_strain != 0 || point.hoop_stress != 0;
      const double intensity = is_ring ? von_mises(point.flux, point.hoop_stress)
                                       : point.material->intensity(point.position, point.flux);
      return intensity > limit ? 1. : 0.;
    };
    const double volume = result.integrate([](const ResultPoint<dim> &) { return 1.; });
    return {{"overloaded_share", result.integrate(is_overloaded) / volume}};
  }

private:
  double limit;
};

DMLPG_REGISTER_POSTPROCESSOR(Overload, "overload",
                             "The share of the volume in which the von Mises stress exceeds `Limit`.")
} // namespace
} // namespace dmlpg::internal
