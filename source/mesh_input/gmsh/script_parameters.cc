#include "mesh_input/gmsh/script_parameters.h"

#include "base/text.h"
#include "mesh_input/gmsh/geo_script.h"
#include "parameters/section_data.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace dmlpg::internal
{
namespace
{
const std::string parameters_key = "Parameters";

/** The variables of a script and of all that it includes. */
class ScriptScope
{
public:
  ScriptScope(const std::string_view script, const std::filesystem::path &file) { add(script, file); }

  /** Throws an InputError unless a number that is set before the script holds all through it. */
  void check_takes(const std::string &name, const Section &geometry) const
  {
    const bool is_constant = std::ranges::count(constants, name) > 0;
    if (const auto found = assignments.find(name); found != assignments.end())
      geometry.fail(parameters_key,
                    fmt::format("line {} of {} assigns to {}, which would override this parameter. {} {}",
                                found->second.line, found->second.file, quote(name),
                                is_constant ? "Remove that assignment, or let it set another name."
                                            : fmt::format("Write DefineConstant[{} = ...]; there.", name),
                                list_constants()));
    for (const std::string word : {"All", "Variables"})
      if (const auto found = assignments.find(word); found != assignments.end())
        geometry.fail(parameters_key,
                      fmt::format("line {} of {} would delete the parameters. Remove its Delete {}.",
                                  found->second.line, found->second.file, word));
    if (!is_constant)
      geometry.fail(parameters_key, fmt::format("the script declares no number {} by DefineConstant.{} {}",
                                                quote(name), suggestion(name, constants), list_constants()));
  }

  bool has_unread_include = false;

private:
  void add(const std::string_view script, const std::filesystem::path &file)
  {
    const ScriptVariables variables = find_script_variables(script, file.string());
    for (const std::string &name : variables.constants)
      if (std::ranges::count(constants, name) == 0)
        constants.push_back(name);
    for (const auto &[name, line] : variables.assignments)
      assignments.try_emplace(name, Location{file.string(), line});
    has_unread_include = has_unread_include || variables.has_computed_include;
    for (const std::string &name : variables.includes)
    {
      // Gmsh reports a missing file itself, if it comes to that line.
      const std::filesystem::path included = file.parent_path() / name;
      if (std::error_code error; std::filesystem::is_regular_file(included, error) &&
                                 visited.insert(std::filesystem::canonical(included, error)).second)
        add(decode_text(read_bytes(included)), included);
    }
  }

  std::string list_constants() const
  {
    return (constants.empty() ? "The script has no parameters. It declares one as in DefineConstant[R = 4];"
                              : "The script's parameters are: " + join(constants, ", ") + ".") +
           (has_unread_include ? " A file whose name it computes for an Include is not searched." : "");
  }

  std::vector<std::string> constants;
  std::map<std::string, Location> assignments;
  std::set<std::filesystem::path> visited;
};

double parameter_value(const std::string &name, const std::string_view text, const Definitions &definitions,
                       const Section &geometry)
{
  const Formula formula = parse_formula(text, definitions, geometry.location(parameters_key));
  if (formula.has_time())
    geometry.fail(parameters_key, "the geometry must not depend on the time.");
  if (!formula.is_constant())
    geometry.fail(parameters_key,
                  fmt::format("the parameter {} must be a constant, but {} varies. Use numbers, "
                              "earlier parameters and constant Definitions.",
                              quote(name), quote(trim(text))));
  const double value = formula.value({});
  if (!std::isfinite(value))
    geometry.fail(parameters_key,
                  fmt::format("the parameter {} is not a finite number. Look for a division by "
                              "zero, or a root or logarithm out of its range.",
                              quote(name)));
  return value;
}
} // namespace

ScriptParameters read_script_parameters(const Section &geometry, const std::string_view script)
{
  ScriptParameters parameters;
  if (!geometry.is_set(parameters_key))
    return parameters;
  const ScriptScope scope(script, geometry.path("File"));
  if (scope.has_unread_include)
    parameters.notices.emplace_back("the script computes the name of an Include, so that file is not checked "
                                    "for assignments that override Parameters.");
  Definitions definitions = *SectionData::of(geometry).definitions;
  std::set<std::string> given;
  for (const std::string &piece : split(plain_punctuation(geometry.text(parameters_key)), ';'))
  {
    if (piece.empty())
      continue;
    const std::size_t equals = piece.find('=');
    const std::string name(trim(std::string_view(piece).substr(0, equals)));
    if (equals == std::string::npos || name.empty())
      geometry.fail(parameters_key,
                    quote(piece) +
                        " is no parameter. Write name = value, and separate parameters with \";\".");
    scope.check_takes(name, geometry);
    if (!given.insert(name).second)
      geometry.fail(parameters_key, fmt::format("the parameter {} is given twice. Remove one.", quote(name)));

    const double value = parameter_value(name, piece.substr(equals + 1), definitions, geometry);
    if (SectionData::of(geometry).definitions->values.contains(name) &&
        !definitions.builder.has_symbol(definitions.values.at(name)))
      if (const Formula defined = definitions.builder.formula(definitions.values.at(name));
          defined.is_constant() && defined.value({}) != value)
        parameters.notices.push_back(
            fmt::format("{} is {:g} in the script and in Parameters, but {:g} in Definitions and so in all "
                        "other keys.",
                        name, value, defined.value({})));
    definitions.values[name] = definitions.builder.constant(value);
    parameters.assignments += fmt::format("{} = {}; ", name, value);
  }
  return parameters;
}
} // namespace dmlpg::internal
