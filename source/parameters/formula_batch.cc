#include "parameters/formula_batch.h"

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
void run_on_rows(const FormulaStep &step, const std::size_t length, const double *rows, double *result)
{
  const double *a = rows + step.operands[0] * length, *b = rows + step.operands[1] * length;
  const auto apply = [&](const auto &operation) { std::transform(a, a + length, b, result, operation); };
  switch (step.operation)
  {
  case FormulaStep::Operation::add:
    return apply(std::plus());
  case FormulaStep::Operation::subtract:
    return apply(std::minus());
  case FormulaStep::Operation::multiply:
    return apply(std::multiplies());
  case FormulaStep::Operation::divide:
    return apply(std::divides());
  default:
    for (std::size_t q = 0; q < length; ++q)
      result[q] = step.value_of({a[q], b[q], rows[step.operands[2] * length + q]});
  }
}
} // namespace

FormulaBatch::FormulaBatch(const FormulaBuilder &builder, std::vector<FormulaBuilder::Value> formulas)
    : positions(std::move(formulas)), steps(builder.steps_for(positions))
{
}

std::vector<unsigned int> FormulaBatch::variables() const
{
  std::vector<unsigned int> used;
  for (const FormulaStep &step : steps)
    if (step.operation == FormulaStep::Operation::variable)
      used.push_back(step.which);
  return used;
}

bool FormulaBatch::has_time() const
{
  return std::ranges::count(steps, FormulaStep::Operation::time, &FormulaStep::operation) > 0;
}

void FormulaBatch::evaluate(const std::size_t n_points,
                            const std::function<void(unsigned int, double *)> &fill, double *results) const
{
  thread_local std::vector<double> rows;
  rows.resize(std::max(rows.size(), steps.size() * n_points));
  for (double *row = rows.data(); const FormulaStep &step : steps)
  {
    if (step.operation == FormulaStep::Operation::constant)
      std::fill_n(row, n_points, step.constant);
    else if (step.operation == FormulaStep::Operation::time)
      std::fill_n(row, n_points, *step.clock);
    else if (step.operation == FormulaStep::Operation::variable)
      fill(step.which, row);
    else
      run_on_rows(step, n_points, rows.data(), row);
    row += n_points;
  }
  for (const FormulaBuilder::Value position : positions)
    results = std::copy_n(rows.data() + position * n_points, n_points, results);
}
} // namespace dmlpg::internal
