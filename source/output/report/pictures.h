#pragma once

#include "output/report/model_marks.h"
#include "postprocess/evaluator.h"

namespace dmlpg::internal
{
/** The nodes, materials, supports, loads and probes. In 3D from two opposite sides. */
template <int dim>
Figure draw_model(const Problem<dim> &problem, const std::vector<std::string> &material_names,
                  const NamedPoints<dim> &probes);

/** One frame of each method. */
template <int dim>
using DrawnRuns = std::vector<const EvaluatedRun<dim> *>;

/** A solid's intensity, or else the value: large, side by side, and from where the peak shows. */
template <int dim>
Figure draw_answer(const DrawnRuns<dim> &runs, bool names_frame);

struct FieldPictures
{
  std::vector<Figure> fields; // The others, and for a solid the deformed shape of the best run.
  std::vector<Figure> errors; // Without an exact solution: differences from the first run, and estimates.
};

/** The errors may start with the meshes. */
template <int dim>
FieldPictures draw_fields(const DrawnRuns<dim> &runs, std::size_t best, bool with_meshes);

enum class ModeKind
{
  vibration,
  buckling
};

/** The shapes of the run's lowest elastic modes. Nothing if it has none. */
template <int dim>
std::vector<Figure> draw_modes(const SolvedRun<dim> &run, ModeKind kind);
} // namespace dmlpg::internal
