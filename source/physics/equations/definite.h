#pragma once

#include "physics/equations/equations.h"

namespace dmlpg::internal
{
/**
 * Finds which blocks are definite at the initial values, and gives their problems the motions that cost them
 * no energy. If the equations are plain, their block's problem gets their materials and loads.
 */
template <int dim>
void find_definite_blocks(Equations<dim> &equations);
} // namespace dmlpg::internal
