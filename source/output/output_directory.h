#pragma once

#include "base/parallel.h"

#include <filesystem>
#include <iosfwd>
#include <set>
#include <string>
#include <vector>

namespace dmlpg::internal
{
/** Runs the work on the first rank. If it throws, all ranks do. */
void on_first_rank(const Ranks &ranks, const std::function<void()> &work);

/** Of the folders that `Vary` makes. No other folder is ever cleared. */
inline constexpr std::string_view value_folder_prefix = "value-";

/**
 * Writes files whole or not at all. They gather in a hidden folder of the directory until commit() renames
 * them, which takes no time and no space. Without a commit, the directory is left as it was.
 */
class OutputDirectory
{
public:
  OutputDirectory(std::filesystem::path directory, const Ranks &ranks);
  OutputDirectory(const OutputDirectory &) = delete;
  OutputDirectory &operator=(const OutputDirectory &) = delete;
  ~OutputDirectory();

  const std::filesystem::path &path() const { return directory; }

  /** Throws an InputError if the directory cannot be written. Leaves no trace. All ranks call it. */
  void check();

  /** Comes before any write(), and may come again. All ranks call it. */
  void open();

  /** A safe name from the parts, joined by hyphens, that differs from all claimed before in any letter case.
   */
  std::string claim(const std::vector<std::string> &parts, const std::string &extension);

  const std::vector<std::string> &claimed() const { return names; }

  /** Any rank may write a claimed name. Throws a SolveError if that fails. */
  void write(const std::string &name, const std::function<void(std::ostream &)> &fill) const;
  void write(const std::string &name, const std::string &content) const;

  /** On the first rank: claims the name of a file that is written already, and links or copies it. The name
   * may lie in a folder of the directory. */
  void adopt(const std::filesystem::path &file, const std::filesystem::path &folder = {});

  /** Where a claimed file waits for the commit, for a library that opens its files itself. */
  std::filesystem::path staged(const std::string &name) const { return staging / name; }

  /**
   * On the first rank: puts the files in place, in the order of their claims, and removes those that
   * `earlier_files` names and that were not written anew. Returns the directory.
   */
  std::filesystem::path commit(const std::function<std::vector<std::string>()> &earlier_files);

  /**
   * As commit(), but replaces and removes nothing. If a name is taken, all files go to a new folder of the
   * directory, `incomplete-1` or the next that is free. Returns where they are.
   */
  std::filesystem::path commit_aside();

  /** The directory, or if one of these names is taken there, the first `incomplete-N` that is free. */
  std::filesystem::path free_place(const std::vector<std::string> &wanted) const;

private:
  class Lock;

  void move_files_to(const std::filesystem::path &folder);
  void create_staging();
  void discard_staging();

  std::filesystem::path directory;
  Ranks ranks;
  std::filesystem::path staging;
  std::unique_ptr<Lock> staging_lock;
  std::vector<std::filesystem::path> created; // The directory and its parents, the deepest first.
  std::vector<std::string> names;
  std::set<std::string> folded_names;
};
} // namespace dmlpg::internal
