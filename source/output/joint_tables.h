#pragma once

#include "output/table.h"
#include "postprocess/record.h"

namespace dmlpg::internal
{
/** What each joint passes on, and the linearized stresses, on the last level. Nothing if there are none. */
std::optional<Table> joint_table(const Results &results);
std::optional<Table> linearized_table(const Results &results);
} // namespace dmlpg::internal
