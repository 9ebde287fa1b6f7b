#pragma once

#include "postprocess/record.h"

/* Each unknown of equations is evaluated as a scalar frame. These functions make one run of them again. */
namespace dmlpg::internal
{
/** Those whose estimate is of their own size, and which are small beside the others. The records have their
 * estimates. `ratios[c][d]` takes the gradient of d to the unit of c's. If it is empty, all have one unit. */
void mark_negligible(const std::vector<RunRecord *> &unknowns,
                     const std::vector<std::vector<double>> &ratios);

/** From a record whose frames are the unknowns. Its errors are over those that are not lower. */
RunRecord join_unknowns(RunRecord frames);

std::vector<NamedPeak> peaks_of_unknowns(const RunRecord &run);
std::vector<Component> components_of_unknowns(const std::vector<std::string> &names, unsigned int dim);
} // namespace dmlpg::internal
