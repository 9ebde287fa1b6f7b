#pragma once

#include <dmlpg/base/registry.h>

#include <filesystem>

namespace dmlpg::internal
{
/** The kinds of which there are plugins, in alphabetical order. */
std::vector<std::string> registered_kinds();

/**
 * Loads a shared library for good. Throws an InputError if it is missing or incompatible, registers nothing,
 * or takes a name that is in use. To load it again has the same outcome.
 */
void load_plugin_library(const std::filesystem::path &library, const Location &where);
} // namespace dmlpg::internal
