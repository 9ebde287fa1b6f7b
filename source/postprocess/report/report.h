#pragma once

#include "postprocess/output_directory.h"
#include "postprocess/record.h"
#include "postprocess/report/svg.h"

namespace dmlpg::internal
{
/** The figures that need the fields, which Results does not keep. */
struct Pictures
{
  Figure model;
  std::vector<Figure> fields;
};

/** Writes `report.html`, the files of each of its figures, and `convergence.tex`. */
void write_report(const Results &results, const Pictures &pictures, OutputDirectory &directory);
} // namespace dmlpg::internal
