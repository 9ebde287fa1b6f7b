#pragma once

#include "postprocess/sweep.h"

#include <filesystem>

namespace dmlpg::internal
{
/** The text of `results.json`. It lists `files`, all that the run wrote, so that the next can remove them. */
std::string results_json(const Results &results, const std::vector<std::string> &files);

/** The same for all studies of a sweep. */
std::string sweep_json(const Sweep &sweep, const std::vector<std::string> &files);

/** The files that a `results.json` lists. None if it is missing or is not one of this program's. */
std::vector<std::string> listed_files(const std::filesystem::path &results_file);

std::string line_csv(const Results &results, const LineRecord &line);
} // namespace dmlpg::internal
