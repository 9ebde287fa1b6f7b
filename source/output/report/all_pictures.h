#pragma once

#include "output/report/model_marks.h"
#include "output/report/report.h"
#include "postprocess/evaluator.h"

namespace dmlpg::internal
{
/** The fixed pictures of a model, and of each method's last run. */
template <int dim>
Pictures draw_pictures(const Results &results, const Problem<dim> &model,
                       const std::vector<EvaluatedRun<dim>> &runs, const Probes<dim> &probes);
} // namespace dmlpg::internal
