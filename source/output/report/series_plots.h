#pragma once

#include "output/report/svg.h"
#include "postprocess/record.h"

namespace dmlpg::internal
{

/** Of a nonlinear solid: its loads and its largest reaction, against its largest displacement. */
std::vector<Figure> plot_load_curves(const Results &results);

/** The leading columns of the last level's histories against the time. */
std::vector<Figure> plot_histories(const Results &results);

/** Those of its harmonic responses against the frequency. */
std::vector<Figure> plot_responses(const Results &results);
} // namespace dmlpg::internal
