#pragma once

#include "parameters/parameter_file.h"
#include "physics/problem.h"
#include "physics/solid_forms/solid_forms.h"

namespace dmlpg::internal
{
/** Those that the model `elasticity` has for these laws. */
std::vector<ModelKey> keys_of_solid_laws();

/** E and ν of an isotropic `Material` section, or those of its `Strain energy` at rest. */
template <int dim>
IsotropicConstants<dim> read_isotropic_constants(const Section &material);

/**
 * For a problem whose materials are Solids. Gives it its `solid_laws`, unless it is plainly linear. Throws an
 * InputError for all in the file that does not work with them.
 */
template <int dim>
void read_solid_laws(const ParameterFile &file, Problem<dim> &problem);

/** Throws an InputError, with what the file has that needs one linear operator. `what` names what has none.
 */
void refuse_linear_analyses(const ParameterFile &file, const std::string &what);

/** Likewise for a `Combination`. */
void refuse_combinations(const ParameterFile &file, const std::string &what);
} // namespace dmlpg::internal
