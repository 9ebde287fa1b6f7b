#pragma once

#include <dmlpg/base/error.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace dmlpg::internal
{
inline constexpr std::uintmax_t max_parameter_file_size = 4U << 20U; // With all that it includes.
inline constexpr unsigned int max_include_depth = 16;

/**
 * The sections and keys of a parameter file as the user spelt them, each with its line. ParameterHandler
 * cannot be given the file itself: it must know each NAME beforehand, and takes only one spelling of a key.
 */
struct ParameterText
{
  struct Setting
  {
    std::string key;
    std::string value;
    Location location;
    std::filesystem::path directory; // Paths in the value start here.
  };

  struct Block
  {
    std::string heading; // Empty for the top level.
    Location location;
    std::vector<Setting> settings;
  };

  std::filesystem::path file;
  std::vector<Block> blocks;          // The top level first. A section that is opened again is one block.
  std::vector<std::string> warnings;  // Where deal.II would read the file otherwise.
  std::vector<std::string> redefined; // The Definitions that set() has changed.

  /** `file` names the text in messages, and included files are looked for beside it. */
  static ParameterText scan(std::string_view bytes, const std::filesystem::path &file);

  static ParameterText read(const std::filesystem::path &file);

  /** Applies `Section/Key=value` or `Key=value`, and adds the section if it is new. */
  void set(const std::string &assignment);

  /** The same for an assignment that stands elsewhere than on the command line. */
  void set(const std::string &text, const Location &where);
};

/** A path as typed, perhaps in quotation marks or with backslashes, starting from a directory. */
std::filesystem::path resolve_path(std::string_view typed, const std::filesystem::path &directory);
} // namespace dmlpg::internal
