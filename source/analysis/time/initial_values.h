#pragma once

#include "space/nodal_space.h"

namespace dmlpg::internal
{
/**
 * A field at the nodes. Where it jumps between cells, a node gets their mean by `weight` and volume, so that
 * a body with two temperatures starts with all its heat. Communicates.
 */
template <int dim>
NodalVector values_at_start(const NodalSpace<dim> &space, const typename Problem<dim>::VectorField &field,
                            const std::function<double(Index cell, const Point<dim> &)> &weight);
} // namespace dmlpg::internal
