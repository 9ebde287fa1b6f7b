#pragma once

#include "parameters/parameter_file.h"

#include <map>
#include <optional>

namespace dmlpg::internal
{
/** Declares the keys of `Study` that only a study with tolerances reads. */
void declare_tolerances(dealii::ParameterHandler &prm);

/** The relative errors that the user asks for, and the limits of the effort. */
struct Tolerances
{
  /** Nothing if the file sets no tolerance. */
  static std::optional<Tolerances> read(const ParameterFile &file, unsigned int dim);

  std::optional<double> overall;
  std::optional<double> peak;
  std::vector<std::optional<double>> probes; // For each `Probe` section.
  std::map<std::string, double> cracks;      // By name.

  std::optional<double> modes; // The least of the frequencies and the buckling factors.

  double least() const;
  bool limits_stress() const;

  unsigned int most_passes = 0;
  double most_unknowns = 0;
  std::optional<double> singular_radius;
};
} // namespace dmlpg::internal
