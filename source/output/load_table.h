#pragma once

#include "output/table.h"
#include "postprocess/record.h"

namespace dmlpg::internal
{
/** The size and the resultant of each load in a case, which may have no name. `with_balance` adds what the
 * supports must take. */
Table load_table(const std::vector<LoadRecord> &loads, const Results &results, const std::string &load_case,
                 bool with_balance);

/** For the first frame, on the mesh with the most cells. None if nothing is loaded. */
std::optional<Table> load_table(const Results &results);
} // namespace dmlpg::internal
