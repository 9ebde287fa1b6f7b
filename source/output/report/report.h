#pragma once

#include "output/output_directory.h"
#include "output/report/svg.h"
#include "postprocess/record.h"
#include "postprocess/sweep.h"

namespace dmlpg::internal
{
/** The figures that need the fields, which Results does not keep. */
struct Pictures
{
  std::string scene; // Of the 3D view.
  Figure model;
  std::vector<Figure>
      answers; // One for each frame, which is empty for a body at rest. Of equations, only the first.
  std::vector<Figure> fields, errors;
  std::vector<Figure> modes, buckling_modes;
};

/** Writes `report.html`, the files of each of its figures, and `convergence.tex`. */
void write_report(const Results &results, const Pictures &pictures, OutputDirectory &directory);

/** The tables and plots of a sweep that has runs, with links to the reports of its members. */
void write_report(const Sweep &sweep, OutputDirectory &directory);
} // namespace dmlpg::internal
