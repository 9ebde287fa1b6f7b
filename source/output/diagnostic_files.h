#pragma once

#include "output/output_directory.h"
#include "postprocess/record.h"

namespace dmlpg::internal
{
struct Diagnostics;

/** Writes the matrix and its vectors in the Matrix Market format, and the nodes and any spectrum as CSV.
 * Tells the record of them. All ranks call it. */
void write_diagnostic_files(const Diagnostics &diagnostics, const std::vector<std::string> &stem,
                            const Ranks &ranks, OutputDirectory &directory, RunRecord &record);
} // namespace dmlpg::internal
