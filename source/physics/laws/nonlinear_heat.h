#pragma once

#include "parameters/parameter_file.h"
#include "physics/material_point.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** What conduction has beyond its Conductors and each boundary's `exchange`, if any of it depends on T. */
template <int dim>
struct NonlinearHeat
{
  std::vector<std::function<double(const MaterialPoint<dim> &)>> capacities; // ρ c by section, or none.
  std::optional<Expression> initial_temperature;
  bool radiates = false;
  Location location;
};

std::vector<ModelKey> keys_of_radiation();

/** Whether a `Boundary` section radiates, or has a film that depends on T. */
bool has_nonlinear_exchange(const Section &boundary);

/** For a problem of heat with all its boundaries. Leaves a linear one as it is. */
template <int dim>
void read_nonlinear_heat(const ParameterFile &file, Problem<dim> &problem);
} // namespace dmlpg::internal
