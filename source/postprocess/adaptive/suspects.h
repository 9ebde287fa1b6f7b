#pragma once

#include "postprocess/adaptive/error_map.h"
#include "postprocess/adaptive/wedges.h"

namespace dmlpg::internal
{
/** A point at which the error has not fallen with the cells, though the model names nothing there. */
template <int dim>
struct UnsettledPoint
{
  Point<dim> position;
  bool has_grown; // The flux.
};

/** Suspects of one kind that hang together: a point, or a chain of edges or of jumps. */
template <int dim>
struct SingularPlace
{
  std::vector<Suspect> chain;
  std::vector<Index> nodes; // Of their entities.
  std::vector<Point<dim>> points;
  SingularRecord record;
  double intensity = 0;  // The largest on it.
  double local_size = 0; // The distance to the next wall, hole or singular place.
};

/**
 * The model names the suspects: singular wedges, jumps, and loads and supports on points or edges. The
 * solution confirms them: at a singular place the error stays a fixed share of the flux, however small the
 * cells are. The place with the largest flux comes first. They have no radius yet.
 */
template <int dim>
std::vector<SingularPlace<dim>> confirm_suspects(const ErrorMap<dim> &map,
                                                 const std::vector<UnsettledPoint<dim>> &unsettled);
} // namespace dmlpg::internal
