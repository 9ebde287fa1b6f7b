#pragma once

#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/** Whether the whole segment lies in the body. */
template <int dim>
bool is_within_body(const Problem<dim> &problem, const PointLocator<dim> &locator, const Point<dim> &from,
                    const Point<dim> &to);

/** Gives the record the von Mises values of the stress that is linear along such a segment, and has the true
 * one's mean and first moment. */
template <int dim>
void linearize_stress(const SolvedRun<dim> &run, const Point<dim> &from, const Point<dim> &to,
                      LineRecord &record);
} // namespace dmlpg::internal
