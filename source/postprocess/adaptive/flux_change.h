#pragma once

#include "postprocess/adaptive/singular_places.h"

namespace dmlpg::internal
{
/**
 * The relative L2 norm of the difference between the flux of a run and that of an earlier one on another
 * mesh, but for the zones of point loads. It takes a few hundred points, and so is good to about a third.
 */
template <int dim>
double flux_change(const ErrorMap<dim> &map, const SingularPlaces<dim> &places,
                   const SolvedRun<dim> &earlier);
} // namespace dmlpg::internal
