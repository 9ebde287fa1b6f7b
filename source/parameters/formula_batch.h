#pragma once

#include "parameters/formula.h"

#include <functional>

namespace dmlpg::internal
{
/** Several formulas that run together on many points, step by step. What they share is evaluated once. */
class FormulaBatch
{
public:
  FormulaBatch(const FormulaBuilder &builder, std::vector<FormulaBuilder::Value> formulas);

  /** Those that any of the formulas uses. */
  std::vector<unsigned int> variables() const;
  bool has_time() const;

  /** `fill` writes a variable's values at all points. The results are a row of `n_points` for each formula.
   */
  void evaluate(std::size_t n_points, const std::function<void(unsigned int variable, double *row)> &fill,
                double *results) const;

private:
  std::vector<FormulaBuilder::Value> positions; // Of each formula among the steps.
  std::vector<FormulaStep> steps;
};
} // namespace dmlpg::internal
