#pragma once

#include <dmlpg/base/error.h>

#include <map>
#include <string_view>
#include <vector>

namespace dmlpg::internal
{
/** What the text of a Gmsh script shows without running it. A line of zero means that it has none. */
struct ScriptTraits
{
  unsigned int command_line = 0; // The first statement that runs another program.
  unsigned int include_line = 0; // The first that names another file, which may be a script.
  bool asks_outside = false;     // For the environment, the time or a program, so that its mesh may change.
  bool is_transfinite = false;   // It gives numbers of cells along curves.
  bool has_layers = false;       // It gives numbers of cells along extrusions.
};

/** Throws an InputError if the script is empty or cut off, which Gmsh would pass over. */
ScriptTraits inspect_script(std::string_view text, const std::string &file);

/** How the text of a script gives values to its variables. */
struct ScriptVariables
{
  std::vector<std::string> constants; // The single numbers that DefineConstant declares.
  std::map<std::string, unsigned int>
      assignments;                   // The first line at which another statement sets or deletes each.
  std::vector<std::string> includes; // The scripts that it runs, as it names them.
  bool has_computed_include = false;
};

ScriptVariables find_script_variables(std::string_view text, const std::string &file);
} // namespace dmlpg::internal
