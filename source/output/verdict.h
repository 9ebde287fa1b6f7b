#pragma once

#include "postprocess/record.h"

namespace dmlpg::internal
{
/** A sentence and a space for each method that is FEM under another name, since it has no fits. May be empty.
 */
std::string note_on_missing_fits(const Results &results);

/** A plain sentence on how the methods compare, after one on any wide disagreement or failure. */
std::string verdict(const Results &results);
} // namespace dmlpg::internal
