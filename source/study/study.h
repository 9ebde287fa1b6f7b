#pragma once

#include "base/parallel.h"
#include "parameters/parameter_file.h"

#include <iosfwd>

namespace dmlpg::internal
{
inline constexpr unsigned int max_levels = 100;

struct Results;

struct StudyOptions
{
  std::filesystem::path output_directory; // If empty, the parameter file decides.
  bool allow_shell_commands = false;
  Ranks ranks;

  /** Asked by a rank on which a run has failed. The study goes on only if it has failed on all. */
  std::function<bool()> have_all_failed = [] { return true; };

  /** If set, it gets the results of a study that has run, with its failures. */
  std::function<void(const Results &)> report;
};

/** Where a study's files go. */
std::filesystem::path output_directory(const ParameterFile &file, const StudyOptions &options);

/**
 * Solves with every method on every level, writes the results and prints the tables. If a run fails, it does
 * all that for the others before it throws. All ranks call it.
 */
void run_study(const ParameterFile &file, const StudyOptions &options, std::ostream &terminal);

/** Lists the regions and boundaries, and then looks for all that run_study() refuses before it solves. */
void check_study(const ParameterFile &file, const StudyOptions &options, std::ostream &terminal);

/** Writes the nodes of the first level's mesh as a point cloud. */
void export_cloud(const ParameterFile &file, const StudyOptions &options,
                  const std::filesystem::path &cloud_file);
} // namespace dmlpg::internal
