#pragma once

#include <dmlpg/gmls/weight_function.h>

namespace dmlpg::internal
{
/** The paper's weight: (exp(-ε²r²) - exp(-ε²)) / (1 - exp(-ε²)). */
class TruncatedGaussian : public WeightFunction
{
public:
  static constexpr double default_shape_parameter = 4;

  static void declare_parameters(dealii::ParameterHandler &parameters);

  explicit TruncatedGaussian(double shape_parameter = default_shape_parameter);
  explicit TruncatedGaussian(const Section &section);

  WeightValue at(double r) const override;

private:
  double exponent;
  double at_rim;
};
} // namespace dmlpg::internal
