#pragma once

#include "parameters/formula.h"

/* Which parts of a formula depend on the time, and which on the place. */
namespace dmlpg::internal
{
/** What a step depends on. */
struct Dependence
{
  bool time = false, space = false, symbol = false;
};

std::vector<Dependence> dependences_of(const std::vector<FormulaStep> &steps);

/** The values of a formula's largest parts in the time alone. While they stay, it is the same field. */
void append_time_state(const Formula &formula, std::vector<double> &state);

/** The field that a formula is at one time. */
Formula at_time(const Formula &formula, double time);

/** Whether a peak or a jump of it may move. If not, they are those of its fixed_fields(). */
bool moves_in_space(const std::vector<FormulaStep> &steps);

/** Its largest parts in the place alone. */
std::vector<Formula> fixed_fields(const Formula &formula);
} // namespace dmlpg::internal
