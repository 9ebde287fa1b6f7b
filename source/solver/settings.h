#pragma once

#include "parameters/parameter_file.h"

namespace dmlpg::internal
{
struct SolverSettings
{
  enum class Type
  {
    automatic,
    direct,
    iterative
  };

  Type type = Type::automatic;
  double tolerance = 1e-10;
  unsigned int max_iterations = 1000;

  /** `Tolerance = auto`: the statics may stop before `tolerance`, once the discretization's error rules. */
  bool stops_early = false;
};

/** `Solver`. */
std::vector<SectionKind> solver_sections();

SolverSettings read_solver_settings(const Section &section);
} // namespace dmlpg::internal
