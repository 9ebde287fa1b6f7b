#pragma once

#include "output/output_directory.h"
#include "postprocess/evaluator.h"

namespace dmlpg::internal
{
/**
 * Keeps the finished levels or passes of a study on disk while it goes on, so that it may be ended in any
 * way. They go to the output directory, or to a new folder `incomplete-N` of it if that holds earlier
 * results.
 */
class Checkpoint
{
public:
  Checkpoint(std::filesystem::path output_directory, const Ranks &ranks);

  /**
   * For passes: `run` is the last of the results. Field files are written only once the study has run for
   * some seconds, and only each method's latest is kept. All ranks call it.
   */
  template <int dim>
  void save(Results results, const EvaluatedRun<dim> &run);

  /** For levels, whose files wait in `written`. They are linked, which takes no space. The last interrupted
   * run gets the files of its history, unless it has them. All ranks call it. */
  void save(Results results, const OutputDirectory &written);

  /** On the first rank: the folder that it has taken, or would take now. */
  std::filesystem::path home() const;

  /** On the first rank: removes all that has been saved. */
  void discard();

private:
  struct SavedField
  {
    unsigned int level;
    std::vector<std::string> files; // The one to open comes last.
  };

  void choose_folder();

  /** Puts the claimed files in place, with a `results.json` that lists `files`, and removes the stale ones.
   */
  void commit(Results results, OutputDirectory &directory, std::vector<std::string> files,
              const std::vector<std::string> &stale) const;

  std::filesystem::path output_directory;
  std::filesystem::path folder;
  Ranks ranks;
  std::map<std::string, SavedField> fields; // By method.
  std::vector<std::string> level_files;
  std::set<std::string> history_files;
  Clock::time_point start = Clock::now();
};
} // namespace dmlpg::internal
