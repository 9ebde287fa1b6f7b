#include "base/text.h"
#include "mesh_input/child_process.h"
#include "mesh_input/gmsh/geo_script.h"
#include "mesh_input/gmsh/gmsh_estimate.h"
#include "mesh_input/gmsh/gmsh_mesher.h"
#include "mesh_input/gmsh/script_parameters.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <utility>

namespace dmlpg::internal
{
namespace
{
/** Puts Gmsh's defaults in the place of the algorithms that this build of it lacks. */
void replace_missing_algorithms(std::vector<std::string> &notices)
{
  struct Choice
  {
    const char *option;
    double value, fallback;
    const char *library; // As General.BuildOptions has it.
  };
  constexpr std::array<Choice, 6> choices = {{{"Mesh.OptimizeNetgen", 1, 0, "Netgen"},
                                              {"Mesh.Algorithm3D", 4, 1, "Netgen"},
                                              {"Mesh.Algorithm3D", 7, 1, "Mmg"},
                                              {"Mesh.Algorithm3D", 10, 1, "Hxt"},
                                              {"Mesh.Algorithm", 7, 6, "Bamg"},
                                              {"Mesh.RecombinationAlgorithm", 3, 2, "Blossom"}}};
  std::string built;
  gmsh::option::getString("General.BuildOptions", built);
  gmsh::option::setNumber("Mesh.OptimizeNetgen", std::min(gmsh_option("Mesh.OptimizeNetgen"), 1.));
  for (const Choice &choice : choices)
    if (gmsh_option(choice.option) == choice.value && built.find(choice.library) == std::string::npos)
    {
      gmsh::option::setNumber(choice.option, choice.fallback);
      notices.push_back(fmt::format("this Gmsh lacks {}, so {} is {} in place of the script's value.",
                                    choice.library, choice.option, choice.fallback));
    }
}

/** An option that chooses how Gmsh meshes, and its default. */
constexpr std::array<std::pair<std::string_view, double>, 3> default_algorithms = {
    {{"Mesh.Algorithm", 6}, {"Mesh.Algorithm3D", 1}, {"Mesh.RecombinationAlgorithm", 1}}};

/** A script may mesh by itself. So its choices become plain variables, which leaves each line in place. */
std::string without_algorithms(std::string script)
{
  for (const auto &[option, value] : default_algorithms)
    for (std::size_t place = 0; (place = script.find(option, place)) != std::string::npos;)
    {
      const std::size_t next = script.find_first_not_of(" \t", place + option.size());
      if (next != std::string::npos && script[next] == '=' && script.compare(next, 2, "==") != 0)
        script[place + option.find('.')] = '_';
      place += option.size();
    }
  return script;
}

void use_default_algorithms(std::vector<std::string> &notices)
{
  for (const auto &[option, value] : default_algorithms)
    gmsh::option::setNumber(std::string(option), value);
  gmsh::vectorpair surfaces;
  gmsh::model::getEntities(surfaces, 2);
  for (const auto &[dim, tag] : surfaces)
    gmsh::model::mesh::setAlgorithm(dim, tag, int(gmsh_option("Mesh.Algorithm")));
  notices.emplace_back(
      "this Gmsh crashed with the script's choice of Mesh.Algorithm or a like option, so the "
      "default algorithms made the mesh.");
}

/** Runs a script in Gmsh. */
class ScriptMesher : public GmshMesher
{
public:
  ScriptMesher(const Section &geometry, const bool allow_shell_commands)
      : GmshMesher(geometry),
        allow_shell_commands(allow_shell_commands),
        text(decode_text(bytes)),
        traits(inspect_script(text, file)),
        parameters(read_script_parameters(geometry, text))
  {
    cells_per_circle = 0; // A script sets its sizes itself.
    if (traits.command_line > 0 && !allow_shell_commands)
      throw InputError({file, traits.command_line},
                       "the script runs a shell command. If you trust it, pass --allow-shell-commands.");
  }

private:
  void load(GmshModel &model, std::vector<std::string> &notices) const override
  {
    if (!allow_shell_commands && !forbid_commands() && traits.include_line > 0)
      throw InputError({file, traits.include_line},
                       "the script reads another file, and this kernel cannot keep that one from running "
                       "shell commands. If you trust it, pass --allow-shell-commands.");
    model.open(readable_script());
    notices = parameters.notices;
    if (has_crashed)
      use_default_algorithms(notices);
    replace_missing_algorithms(notices);
    const double factor = gmsh_option("Mesh.ScalingFactor");
    if (!(factor > 0))
      throw InputError({file}, "Mesh.ScalingFactor must be positive.");
    if (factor != 1)
      notices.push_back(
          fmt::format("the script's Mesh.ScalingFactor multiplies all coordinates by {:g}.", factor));
    if (const double cap = gmsh_option("Mesh.MeshSizeMax"); element_size && model_element_size() > cap)
      notices.push_back(fmt::format("Element size replaces the script's Mesh.MeshSizeMax of {:g}, which is "
                                    "smaller. So the cells may be larger than the script makes them.",
                                    cap));
    if (traits.has_layers && is_resized())
      notices.emplace_back(
          "the script fixes its numbers of Layers, which no element size or factor changes.");
    if (traits.is_transfinite && element_size)
      notices.emplace_back("Element size does not change Transfinite curves. Size factor does.");
  }

  /**
   * Gmsh reads neither byte-order marks nor UTF-16, and silently drops statements from a last line that has
   * no end. A copy mends that, but only the script's own path leads to the files that it names. The
   * parameters share the first line, so that all lines keep their numbers.
   */
  std::string readable_script() const
  {
    if (traits.include_line == 0)
      return make_private_file(parameters.assignments + (has_crashed ? without_algorithms(text) : text) +
                               '\n');
    if (bytes.starts_with("\xEF\xBB\xBF") || bytes.find('\0') != std::string::npos)
      throw InputError({file, traits.include_line},
                       "a script that names other files must be saved as UTF-8 without a byte-order mark.");
    if (bytes.ends_with('\n') && parameters.assignments.empty())
      return file;
    return make_private_file(fmt::format("{}Include \"{}\";\n\n", parameters.assignments,
                                         std::filesystem::absolute(file).string()));
  }

  std::optional<std::string> further_inputs() const override
  {
    if (traits.include_line > 0 || traits.command_line > 0 || traits.asks_outside)
      return std::nullopt;
    return parameters.assignments + (has_crashed ? "default algorithms" : "");
  }

  /** The script's own sizes may be far too small, or leave its circles as polygons. */
  void use_coarse_sizes(const unsigned int dim) const override
  {
    const double cells_across = dim == 2 ? 30 : 12;
    for (const char *option : {"Mesh.MeshSizeFromPoints", "Mesh.MeshSizeFromCurvature", "Mesh.MeshSizeMin"})
      gmsh::option::setNumber(option, 0);
    gmsh::model::mesh::field::setAsBackgroundMesh(0);
    gmsh::option::setNumber("Mesh.MeshSizeMax", gmsh_model_diameter() / cells_across);
    gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 1);
    gmsh::option::setNumber("Mesh.MinimumCirclePoints", 12);
  }

  bool is_structured() const override { return traits.is_transfinite || traits.has_layers; }

  bool fall_back() const override { return !std::exchange(has_crashed, true); }

  mutable bool has_crashed = false;
  bool allow_shell_commands;
  std::string text;
  ScriptTraits traits;
  ScriptParameters parameters;
};
} // namespace

std::unique_ptr<Mesher> make_script_mesher(const Section &geometry, const bool allow_shell_commands)
{
  return std::make_unique<ScriptMesher>(geometry, allow_shell_commands);
}
} // namespace dmlpg::internal
