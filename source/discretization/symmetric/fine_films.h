#pragma once

#include "discretization/symmetric/fine_space.h"

namespace dmlpg::internal
{
/** ∫_Γ film v · u between the fine shape functions, on this rank's cells. */
class FineFilms
{
public:
  FineFilms() = default;

  template <int dim>
  FineFilms(const FineSpace<dim> &space, std::span<const BoundaryPart<dim>> boundaries);

  /** Both have n components at the local nodes. */
  void add_forces(unsigned int n, const double *values, double *forces) const;

private:
  Graph nodes;                  // The local ones of each entity.
  std::vector<double> matrices; // Of each entity in turn.
};
} // namespace dmlpg::internal
