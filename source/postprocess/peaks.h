#pragma once

#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/** Whether the flux at a point of a cell is left out. Many threads ask at once. */
template <int dim>
using Exclusion = std::function<bool(Index cell, const Point<dim> &)>;

struct FoundPeaks
{
  Peaks peaks;
  std::vector<float> intensity_by_cell; // The largest in each of this rank's cells; zero if all is left out.
  Peak rotation;                        // In radians, if the problem may warn of it.
};

/**
 * The extremes of a run, by one rule for every method and mesh: over the nodes of quadratic elements in each
 * cell, with the recovered gradient. Of points that tie to six digits, the first in the mesh gives the place.
 * Throws a SolveError if the solution is not finite at one of these nodes. All ranks call it.
 */
template <int dim>
FoundPeaks find_peaks(const SolvedRun<dim> &run, const Exclusion<dim> &is_left_out = {});

/** The largest intensity on a fine lattice in these cells, for a peak that lies between the nodes. */
template <int dim>
Peak search_cells(const SolvedRun<dim> &run, std::span<const Index> cells, const Exclusion<dim> &is_left_out);
} // namespace dmlpg::internal
