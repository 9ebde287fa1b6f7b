#pragma once

#include "postprocess/record.h"

namespace dmlpg::internal
{
/** The studies of `Vary`: one for each value of a key. */
struct Sweep
{
  struct Member
  {
    std::string value;
    std::string folder; // Of its own files, within the output directory.
    Results results;    // It has at least one run or failure.
  };

  std::string key;
  std::vector<Member> members;
  Results summary; // The title and the messages.

  /** Each member's finest runs, as the level of its position. */
  Results as_levels() const;

  /** Whether each member has one mesh, of the same body and finer than the one before. Errors then have
   * orders. */
  bool is_refinement() const;
};

/** Nothing unless the whole text is a finite number. */
std::optional<double> plain_number(const std::string &text);
} // namespace dmlpg::internal
