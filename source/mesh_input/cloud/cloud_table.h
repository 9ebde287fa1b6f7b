#pragma once

#include "mesh_input/cloud/cloud.h"

#include <string_view>

namespace dmlpg::internal
{
/**
 * Reads a table with the columns x, y, [z], [nx, ny, [nz]], [boundary] and [region], in any encoding and with
 * any separator. Throws an InputError, with the line, for what is broken or could be read in two ways.
 */
Cloud parse_cloud_table(std::string_view bytes, const std::string &file);

/** The table as comma-separated values, with every digit. Names must have no spaces. */
std::string format_cloud_table(const Cloud &cloud);
} // namespace dmlpg::internal
