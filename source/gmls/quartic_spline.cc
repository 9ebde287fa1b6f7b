#include <dmlpg/gmls/weight_function.h>

namespace dmlpg::internal
{
/** 1 - 6r² + 8r³ - 3r⁴, in factors so that it stays positive near the rim. */
class QuarticSpline : public WeightFunction
{
public:
  WeightValue at(const double r) const override
  {
    const double s = 1 - r;
    return {s * s * s * (1 + 3 * r), -12 * r * s * s};
  }
};

DMLPG_REGISTER_WEIGHT_FUNCTION(QuarticSpline, "spline", "The quartic spline 1 - 6r^2 + 8r^3 - 3r^4.")
} // namespace dmlpg::internal
