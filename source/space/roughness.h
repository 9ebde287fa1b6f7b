#pragma once

#include "physics/problem.h"
#include "space/node_stencils.h"
#include "space/partition.h"

namespace dmlpg::internal
{
/**
 * How far nodal values are from the polynomials of one degree, at a few sites. That is a low estimate of the
 * relative error in the flux of a method of this order, and zero where the method is exact. It takes the
 * median, so a singular place does not raise it.
 */
template <int dim>
class Roughness
{
public:
  Roughness(const Problem<dim> &problem, const NodeStencils<dim> &stencils, const NodeCloud<dim> &cloud,
            unsigned int degree);

  /** Zero if there are too few nodes to tell, or if the materials differ so much that the energy would say
   * nothing of the softer ones. Communicates. */
  double operator()(const Partition &partition, const NodalVector &values) const;

private:
  struct Sample
  {
    std::size_t first;           // Its position in `nodes`.
    std::vector<double> misfit;  // Weights of unit length that give zero for every polynomial.
    double squared_radii;        // Summed over its nodes, in node spacings.
    double energy_of_difference; // spacing^(dim - 2), as that of a unit difference between neighbours.
  };

  std::vector<Index> nodes;
  std::vector<Sample> samples;
};
} // namespace dmlpg::internal
