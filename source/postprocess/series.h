#pragma once

#include "postprocess/record.h"

/* Histories and harmonic responses, as columns of numbers. */
namespace dmlpg::internal
{
struct Column
{
  enum class Kind
  {
    probe,
    reaction,
    extreme,
    other
  };

  Kind kind;
  std::string name;  // "tip_displacement_x"
  std::string label; // "tip: displacement x"
  std::vector<double> values;
  bool is_minor = false; // Too small beside its like for a plot.
};

/** The time comes first. */
std::vector<Column> history_columns(const Results &results, const RunRecord &run);

/** The frequency comes first. The phases are minor. */
std::vector<Column> harmonic_columns(const Results &results, const RunRecord &run);

/** A and φ of A cos(Ω t - φ), with φ in degrees above -180 and up to 180. */
std::pair<double, double> amplitude_and_phase(double real, double imaginary);

/** Warns where two runs differ widely in a buckling factor, or in their largest value at a time or a
 * frequency. */
void warn_of_gaps_in_series(const std::vector<RunRecord *> &runs);
} // namespace dmlpg::internal
