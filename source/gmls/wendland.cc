#include <dmlpg/gmls/weight_function.h>

namespace dmlpg::internal
{
/** (1 - r)⁶ (35r² + 18r + 3) / 3, which has four continuous derivatives. */
class Wendland : public WeightFunction
{
public:
  WeightValue at(const double r) const override
  {
    const double s = 1 - r;
    const double fifth_power = s * s * s * s * s;
    return {fifth_power * s * (35 * r * r + 18 * r + 3) / 3, -56 * r * (5 * r + 1) * fifth_power / 3};
  }
};

DMLPG_REGISTER_WEIGHT_FUNCTION(Wendland, "wendland", "Wendland's function with four continuous derivatives.")
} // namespace dmlpg::internal
