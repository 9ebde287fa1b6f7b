#pragma once

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/** What the key `Parameters` makes of a script. */
struct ScriptParameters
{
  /** Statements to run before the script, on one line. DefineConstant leaves their values alone. */
  std::string assignments;
  std::vector<std::string> notices;
};

/** Throws an InputError for a parameter that would have no effect on the script, whose text is given. */
ScriptParameters read_script_parameters(const Section &geometry, std::string_view script);
} // namespace dmlpg::internal
