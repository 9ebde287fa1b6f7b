#include "study/sections.h"

#include "analysis/analyses.h"
#include "base/plugin_loader.h"
#include "base/text.h"
#include "discretization/method_choice.h"
#include "mesh_input/mesh_source.h"
#include "output/recorder.h"
#include "physics/read_problem.h"
#include "solver/settings.h"
#include "study/adaptive/tolerances.h"
#include "study/study.h"
#include "study/vary.h"

#include <dmlpg/base/patterns.h>

#include <deal.II/base/parameter_handler.h>

namespace dmlpg::internal
{
namespace
{
void declare_top_level(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  prm.declare_entry("Title", "", Patterns::Anything(), "The heading of the table and the report.");
  prm.declare_entry("Dimension", "", OrEmpty(Patterns::Integer(2, 3)),
                    "2 or 3. Optional where a geometry file settles it.");
  prm.declare_entry("Plugins", "", Patterns::List(Patterns::FileName()),
                    "Shared libraries to load, separated by commas. They are programs: load only those that "
                    "you trust.");
  prm.declare_entry("Output directory", "", Patterns::DirectoryName(),
                    "Where the results go. Default: `output/<file stem>` under the working directory.");
}

void declare_study(dealii::ParameterHandler &prm)
{
  prm.declare_entry("Levels", "", OrEmpty(dealii::Patterns::Integer(1, max_levels)),
                    "The number of meshes. Every method runs on each. Default: 1. With a tolerance, the most "
                    "passes. Default: 20.");
  prm.declare_entry(
      "Ratio", "2", dealii::Patterns::Double(),
      "Each level divides the cell size by this. A study with a tolerance chooses its own sizes.");
  declare_tolerances(prm);
  declare_analyses(prm);
  declare_sweep(prm);
}

SectionKind top_level()
{
  return {"", false, "Keys outside any section.", declare_top_level};
}
} // namespace

std::vector<SectionKind> all_sections()
{
  const std::vector<SectionKind> study{
      {"Study", false, "A series of ever finer meshes: a fixed number, or as many as a tolerance needs.",
       declare_study}};
  std::vector<SectionKind> kinds{top_level()};
  for (const std::vector<SectionKind> &stage : {geometry_sections(), physics_sections(), method_sections(),
                                                study, solver_sections(), postprocess_sections()})
    kinds.insert(kinds.end(), stage.begin(), stage.end());
  return kinds;
}

void load_plugins(const ParameterText &text)
{
  ParameterText only_plugins{text.file, {text.blocks.front()}};
  std::erase_if(only_plugins.blocks.front().settings,
                [](const ParameterText::Setting &setting) { return fold(setting.key) != "plugins"; });
  const Section top = ParameterFile(only_plugins, {top_level()}).section("");
  for (const std::filesystem::path &library : top.paths("Plugins"))
    load_plugin_library(library, top.location("Plugins"));
}

ParameterFile read_parameter_file(const ParameterText &text)
{
  load_plugins(text);
  ParameterFile file(text, all_sections());
  // These two have their effect elsewhere, and count as read.
  file.section("").paths("Plugins");
  file.section("").text("Title");
  return file;
}
} // namespace dmlpg::internal
