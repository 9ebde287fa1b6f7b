#pragma once

#include "postprocess/adaptive/goals.h"

namespace dmlpg::internal
{
/** The K of a crack. Their error is their bar, which falls in proportion to the cells at the front. */
template <int dim>
class CrackGoal
{
public:
  CrackGoal(const ErrorMap<dim> &map, const SingularPlaces<dim> &places, const CrackRecord &crack);

  /** Of the worst tip, or the root mean square along the worst front. */
  double error() const { return relative_error; }

  /** The least and the largest of the fronts' mean |K|, which do not depend on how a mesh numbers them. */
  const std::vector<double> &values() const { return extremes; }
  double scale() const { return reference; }
  const std::vector<Point<dim>> &points() const { return positions; }

  /** For cells at the fronts that are smaller by this factor. Those around them follow a part of the way. */
  void ask(double factor, SizeFactors &factors) const;

private:
  const ErrorMap<dim> &map;
  std::vector<Point<dim>> positions;
  std::vector<Index> front_nodes;
  double reach = 0;
  double relative_error = 0, reference = 0;
  std::vector<double> extremes;
};
} // namespace dmlpg::internal
