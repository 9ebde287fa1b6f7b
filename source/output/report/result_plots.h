#pragma once

#include "output/report/svg.h"
#include "postprocess/sweep.h"

namespace dmlpg::internal
{
/** Each error against spacing, unknowns and seconds. */
std::vector<Figure> plot_errors(const Results &results);

/** For a study with tolerances: the errors against unknowns and summed seconds, and the peak by pass. */
std::vector<Figure> plot_passes(const Results &results);

/** Each probe's leading components against the level. */
std::vector<Figure> plot_probes(const Results &results);

/** Each line's leading components, on the last level. */
std::vector<Figure> plot_lines(const Results &results);

/** In 3D, K of each mode along each front of a crack, on the last level. */
std::vector<Figure> plot_fronts(const Results &results);

/** Each of its numbers against the value of its key. For ever finer meshes, plot_errors() comes first. */
std::vector<Figure> plot_sweep(const Sweep &sweep);

/** Those of the last runs that have one. */
std::vector<Figure> plot_spectra(const Results &results);

/** Where the time went, and for a study how it grows. */
std::vector<Figure> plot_cost(const Results &results);
} // namespace dmlpg::internal
