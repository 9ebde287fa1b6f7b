#pragma once

#include "mesh/node_layout.h"
#include "physics/equations/equations.h"

/* What a step may miss of a source, as a sample of the nodes shows it. */
namespace dmlpg::internal
{
/**
 * A step sees a source only at its stages, so it may pass over a narrow peak in the unknowns. This follows
 * the straight way between the values before and after it, at a sample of the nodes. For each unknown with a
 * rate, it returns the most that Simpson's rule misses of its change. The values are whole vectors, with all
 * unknowns at each node.
 */
template <int dim>
std::vector<double> missed_by_step(const Equations<dim> &equations, const NodeLayout<dim> &layout,
                                   const std::vector<double> &from, const std::vector<double> &to,
                                   double step);

/** The largest slope of a source in its own unknown, over the capacity. Zero if none is positive. */
template <int dim>
double fastest_growth(const Equations<dim> &equations, const NodeLayout<dim> &layout,
                      const std::vector<double> &values);
} // namespace dmlpg::internal
