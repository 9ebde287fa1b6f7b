#pragma once

#include "discretization/field.h"
#include "discretization/points/solid_equations.h"

namespace dmlpg::internal
{
/**
 * A displacement with the stresses of a solid's laws. A law without history takes the field's gradient and
 * pressure anywhere. In and near a plastic zone only the quadrature points know the stress: it is recovered
 * from these, and brought back to the yield surface where that has overshot.
 *
 * The temperature is `share` times that of the loaded problem. Without a share it is recovered from the
 * state. Communicates.
 */
template <int dim>
std::shared_ptr<const Field<dim>>
make_solid_field(std::shared_ptr<const Field<dim>> displacement, const SolidEquations<dim> &equations,
                 const SolidState &state, std::shared_ptr<const Problem<dim>> loaded,
                 std::optional<double> share);
} // namespace dmlpg::internal
