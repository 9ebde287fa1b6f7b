#pragma once

#include <dmlpg/base/error.h>

#include <string_view>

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
} // namespace dmlpg::internal
