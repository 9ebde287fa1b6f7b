#pragma once

#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/**
 * For each of this rank's cells, the most by which F n misses the load on its outer faces, in the directions
 * that nothing holds. An estimate compares two fields on one mesh, and so is blind to a hole, a groove or a
 * load that the mesh passes over. This residual is not.
 */
template <int dim>
std::vector<float> traction_misfits(const SolvedRun<dim> &run);
} // namespace dmlpg::internal
