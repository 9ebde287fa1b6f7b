#pragma once

#include "postprocess/record.h"

namespace dmlpg::internal
{
/** A relative error that runs may report. */
struct ErrorMeasure
{
  std::string name; // "stress error"
  std::function<std::optional<double>(const RunRecord &)> of;
};

/** The errors of the value and of the flux; without an exact solution the estimate; or nothing. */
std::vector<ErrorMeasure> error_measures(const Results &results);

/** Errors below this are round-off or the solver's tolerance, and say nothing of the method. */
inline constexpr double error_floor = 1e-10;

/** p in error = C spacing^p, from a coarse and a fine run. Nothing if either error is missing or round-off.
 */
std::optional<double> observed_order(const ErrorMeasure &measure, const RunRecord &coarse,
                                     const RunRecord &fine);

/**
 * Richardson's extrapolation to zero spacing: v∞ in v = v∞ + C h^p through the last three values. Nothing
 * unless they approach it steadily: from one side, and at an order between 0.5 and 8.
 */
std::optional<double> extrapolate(const std::vector<double> &spacings, const std::vector<double> &values);

/** One plain sentence on how the methods compare. */
std::string verdict(const Results &results);
} // namespace dmlpg::internal
