#pragma once

#include <filesystem>

namespace dmlpg::test
{
/** The top of the checkout, which holds `prm` and `doc`. */
std::filesystem::path source_directory();

/** The top of the build, which holds the program `dmlpg`. */
std::filesystem::path build_directory();
} // namespace dmlpg::test
