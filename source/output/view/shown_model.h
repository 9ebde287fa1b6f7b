#pragma once

#include "output/report/model_marks.h"
#include "output/view/packing.h"
#include "output/view/sketch.h"

namespace dmlpg::internal
{
/** A sketch, with what a click on each of its pieces tells: the face, the region and the boundaries. Those
 * count as in the `model`, which may have another mesh. */
template <int dim>
nlohmann::json pack_body(const Sketch<dim> &sketch, const Problem<dim> &problem, const Problem<dim> &model,
                         Packer &packer);

/** The boundaries, joints and loads with their symbols, the probes, and where the camera starts. */
template <int dim>
nlohmann::json pack_model(const Problem<dim> &problem, const NamedPoints<dim> &probes);
} // namespace dmlpg::internal
