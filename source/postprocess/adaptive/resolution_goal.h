#pragma once

#include "postprocess/adaptive/goals.h"

namespace dmlpg::internal
{
/** No estimate counts before the mesh follows the shape and the data, and has looked closely at each suspect.
 */
template <int dim>
class ResolutionGoal
{
public:
  ResolutionGoal(const ErrorMap<dim> &map, const SizeField &first_sizes);

  /** The cells must be smaller than the radius of each hollow face and each interface. */
  void judge_shape();

  /** Returns whether the data are resolved. What the cells miss of a support or a material must be below the
   * tolerance. */
  bool judge_data(double tolerance);

  /** On large cells a tight curve passes for a corner. */
  void judge_suspects(const SingularPlaces<dim> &places);

  /** The flux overshoots in the cells at a jump of the load, so these must end well within its zone. */
  void judge_zones(const SingularPlaces<dim> &places);

  /** "the cells at (1, 0) are too large for the curve there", once for each kind. */
  const std::vector<std::string> &shortfalls() const { return reasons; }

  /** It also keeps cells that are small enough from growing too large. */
  void ask(SizeFactors &factors) const;

private:
  double first_size(Index node) const;

  const ErrorMap<dim> &map;
  const SizeField &first_sizes;
  SizeFactors wanted;
  std::vector<std::string> reasons;
};
} // namespace dmlpg::internal
