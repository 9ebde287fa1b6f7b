#pragma once

#include "postprocess/record.h"

#include <span>

/* When a result cannot be used, whatever method gave it. */
namespace dmlpg::internal
{
/** Beyond this relative error, not even the first digit of a stress is sure. */
inline constexpr double largest_usable_error = 0.3;

/** How a sentence on two results that differ widely goes on, for the sum of their errors by round-off. */
std::string conclusion_from_gap(double round_off);

/** The same with the cure, unless the warning of round-off has given it. */
std::string advice_on_gap(double round_off);

/** Whether so few of a run's vertices have fits that it is quadratic FEM under another name. */
bool is_fem_in_effect(const RunRecord &run);

/** "fem and dmlpg disagree by 137% in displacement and 140% in stress" */
std::string describe_disagreement(const Difference &difference, const Vocabulary &words);

/** Of the differences that count and that exceed those of two usable results, the widest. May be null. */
const Difference *widest_disagreement(std::span<const Difference> differences,
                                      const std::function<bool(const Difference &)> &counts);

/** Adds a warning if the solution is zero, or its estimated error too large. */
void warn_if_unusable(RunRecord &run, const Vocabulary &words);

/** Adds a warning if `factor` times this power of the estimate is far more than the estimate. */
void warn_if_magnified(RunRecord &run, double factor, double power);

/** Adds a warning if the run disagrees widely with another of its level. */
void warn_of_disagreement(RunRecord &run, std::span<const Difference> differences, const Vocabulary &words);

/** Throws a SolveError that names the first number of the run that is NaN or infinite. */
void refuse_non_finite(const RunRecord &run);
} // namespace dmlpg::internal
