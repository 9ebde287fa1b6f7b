#pragma once

#include "output/report/svg.h"
#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/** The nodes, materials, supports, loads and probes. In 3D from two opposite sides. */
template <int dim>
Figure draw_model(const Problem<dim> &problem, const std::vector<std::string> &material_names,
                  const std::vector<std::pair<std::string, Point<dim>>> &probes);

/**
 * The value and the intensity of each run of a level, side by side on one scale, and for a solid the deformed
 * shape of the best run. Then their errors or, without an exact solution, their differences from the first
 * run and, if asked for, their estimated errors. Their meshes may come first.
 */
template <int dim>
std::vector<Figure> draw_fields(const SolvedRuns<dim> &runs, const SolvedRun<dim> &best, bool with_estimates,
                                bool has_own_meshes, bool with_meshes);

/** For each frame, the intensity of its runs side by side. */
template <int dim>
std::vector<Figure> draw_frames(std::span<const SolvedRuns<dim>> frames);

enum class ModeKind
{
  vibration,
  buckling
};

/** The shapes of the run's lowest elastic modes. Nothing if it has none. */
template <int dim>
std::vector<Figure> draw_modes(const SolvedRun<dim> &run, ModeKind kind);
} // namespace dmlpg::internal
