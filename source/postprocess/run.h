#pragma once

#include "discretization/solution.h"

namespace dmlpg::internal
{
/** One method on one level, as it leaves the solver. */
template <int dim>
struct Run
{

  std::string method;
  std::string description;
  unsigned int level = 0;
  unsigned int iterations = 0;
  StepSeconds seconds;
  std::shared_ptr<const Problem<dim>> problem;
  Solution<dim> solution;

  /** The frames after this first one. */
  std::vector<Solution<dim>> further_frames;
};
} // namespace dmlpg::internal
