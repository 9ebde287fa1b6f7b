#pragma once

#include "postprocess/record.h"

namespace dmlpg::internal
{
/** Keeps the failure of one run from ending the others, and tells of all failures at the end. */
class Attempts
{
public:
  /** `have_all_failed` is asked after a failure, and says whether every other rank has met one too. */
  Attempts(bool has_levels, std::function<bool()> have_all_failed);

  /**
   * Returns whether the work succeeded. If not, these methods have failed on the level. The failure of only
   * some ranks is thrown on, since the others wait for them.
   */
  bool succeeds(const std::vector<std::string> &methods, unsigned int level,
                const std::function<void()> &work);

  /** For a run that has kept its results, but has not come to its end. */
  void add_failure(const std::vector<std::string> &methods, unsigned int level, const std::string &message,
                   bool blames_input = false);

  const std::vector<FailedRun> &failures() const { return failed; }

  /** Throws all failures as one: an InputError if the first level met bad input, else a SolveError. */
  void throw_if_failed() const;

private:
  bool has_levels;
  std::function<bool()> have_all_failed;
  std::vector<FailedRun> failed;
  std::vector<std::string> messages;
  bool is_bad_input = false;
};
} // namespace dmlpg::internal
