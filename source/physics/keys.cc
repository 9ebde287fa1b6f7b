#include "physics/keys.h"

#include "base/text.h"
#include "physics/cracks.h"
#include "physics/eigen_keys.h"
#include "physics/equations/model.h"
#include "physics/joints/joint_keys.h"
#include "physics/load_cases.h"
#include "physics/read_problem.h"
#include "physics/read_timeline.h"

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include <dmlpg/base/patterns.h>

namespace dmlpg::internal
{
namespace
{
using KeyLister = std::vector<ModelKey> (*)();

std::map<std::string, KeyLister> &key_listers()
{
  static std::map<std::string, KeyLister> listers;
  return listers;
}

/** A key of one section, with the models that read it. */
struct SharedKey
{
  std::string name;
  std::vector<std::string> models;
  std::vector<std::pair<std::string, std::string>> meanings; // Each with the models for which it holds.

  std::string description() const
  {
    std::vector<std::string> parts;
    parts.reserve(meanings.size());
    for (const auto &[meaning, names] : meanings)
      parts.push_back(fmt::format("For {}. {}", names, meaning));
    return join(parts, " ");
  }
};

std::vector<SharedKey> shared_keys(const ModelKey::Place place)
{
  std::vector<SharedKey> keys;
  for (const PluginEntry &model : registered_plugins(Model<2>::plugin_kind))
    for (const ModelKey &key : key_listers().at(model.name)())
      if (key.section == place)
      {
        auto shared = std::ranges::find(keys, key.name, &SharedKey::name);
        if (shared == keys.end())
          shared = keys.insert(shared, {key.name});
        shared->models.push_back(model.name);
        const auto same =
            std::ranges::find(shared->meanings, key.description, &std::pair<std::string, std::string>::first);
        if (same == shared->meanings.end())
          shared->meanings.emplace_back(key.description, '`' + model.name + '`');
        else
          same->second += ", `" + model.name + '`';
      }
  return keys;
}

struct CommonKey
{
  std::string name;
  std::string default_value;
  std::string description;
};

std::function<void(dealii::ParameterHandler &)> declaration(const ModelKey::Place place,
                                                            const std::vector<CommonKey> &common,
                                                            const std::set<std::string> &left_out = {})
{
  return [place, common, left_out](dealii::ParameterHandler &handler)
  {
    const dealii::Patterns::Anything anything;
    for (const CommonKey &key : common)
      handler.declare_entry(key.name, key.default_value, anything, key.description);
    for (const SharedKey &key : shared_keys(place))
      if (!left_out.contains(key.name))
        handler.declare_entry(key.name, "", anything, key.description());
    if (place == ModelKey::physics)
      for (const PluginEntry &model : registered_plugins(Model<2>::plugin_kind))
        model.declare_parameters(handler);
  };
}

/** The keys of `Physics` that are no loads. */
const std::set<std::string> physics_settings{"Form",
                                             "Plane",
                                             "Reference temperature",
                                             "Initial temperature",
                                             "Initial displacement",
                                             "Initial velocity",
                                             "Strain",
                                             "Formulation",
                                             "Increments",
                                             "Inertia relief",
                                             "Stefan-Boltzmann constant"};

const CommonKey regions_key{"Regions", "", "Names or ids, separated by commas. Default: all."};
const CommonKey cases_key{"Cases", "",
                          "The load cases in which its loads act, separated by commas. Default: all."};

/** Of the keys that take one number, only the totals are read again as the time goes on. */
bool load_takes_time(const std::string &key, const Section::Variables variables)
{
  return variables == Section::Variables::none
             ? key == "Force" || key == "Moment"
             : key != "Condition" && key != "Foundation" && !key.ends_with("axis");
}

void refuse_foreign_keys(const std::vector<Section> &sections, const ModelKey::Place place,
                         const std::string &model, const std::set<std::string> &left_out = {})
{
  for (const SharedKey &key : shared_keys(place))
    if (std::ranges::count(key.models, model) == 0 && !left_out.contains(key.name))
      for (const Section &section : sections)
        if (section.is_set(key.name))
          section.fail(key.name,
                       fmt::format("\"{}\" means nothing here for the model \"{}\". Remove it, or add "
                                   "\"set Model = {}\" to the section \"Physics\".",
                                   key.name, model, key.models.front()));
}
} // namespace

bool register_model_keys(const char *model, const KeyLister keys) noexcept
{
  return key_listers().emplace(model, keys).second;
}

std::vector<SectionKind> physics_sections()
{
  std::vector<SectionKind> kinds{
      {"Physics", false, "The equations, and the loads that act in the volume.",
       declaration(ModelKey::physics,
                   {{"Model", "elasticity",
                     "`elasticity`, `heat`, `thermoelasticity`, `equations`, or a plugin's name."},
                    {"Thickness", "1", "Of a 2D body. It scales total forces and reactions."}})},
      unknown_section(),
      {"Material", true,
       "The properties of some regions. Each cell needs exactly one material. A property may use the "
       "temperature `T`.",
       declaration(ModelKey::material, {regions_key})},
      {"Boundary", true,
       "Supports and loads. A boundary that nothing names is free. Loads on one face add up.",
       declaration(ModelKey::boundary,
                   {{"Names", "",
                     "Named sets or ids of faces, edges or points, separated by commas. For CAD, the "
                     "face numbers. Default: the section's own name."},
                    {"Condition", "",
                     "Instead of `Names`: the boundary faces whose vertices all satisfy it, such "
                     "as `x < 1e-9` or `nz > 0.9`. A load also acts on the part of a face that does."},
                    {"Symmetry", "false",
                     "`true`: no motion normal to these plane faces, whatever their "
                     "direction. No heat crosses them."},
                    cases_key})},
      {"Load", true, "Loads in a part of the volume, or in some load cases. They add to those of `Physics`.",
       declaration(ModelKey::physics, {regions_key, cases_key}, physics_settings)},
      combination_section(),
      crack_section(),

      {"Exact solution", false,
       "Turns error norms on, and gives `exact` its meaning. Gradients are derived from it.",
       declaration(ModelKey::exact_solution, {})}};
  for (SectionKind &kind : kinds)
    if (std::set<std::string>{"Physics", "Unknown", "Boundary", "Load", "Exact solution"}.contains(kind.name))
      kind.takes_time = load_takes_time;
  std::ranges::move(joint_sections(), std::back_inserter(kinds));
  kinds.push_back(time_section());
  std::ranges::move(eigen_sections(), std::back_inserter(kinds));
  return kinds;
}

void refuse_keys_of_other_models(const ParameterFile &file, const std::string &model)
{
  refuse_foreign_keys({file.section("Physics")}, ModelKey::physics, model);
  refuse_foreign_keys(file.sections("Load"), ModelKey::physics, model, physics_settings);
  refuse_foreign_keys(file.sections("Material"), ModelKey::material, model);
  refuse_foreign_keys(file.sections("Boundary"), ModelKey::boundary, model);
  refuse_foreign_keys({file.section("Exact solution")}, ModelKey::exact_solution, model);
}

void refuse_unread_keys(const Section &section, const std::string &model, const unsigned int dim)
{
  for (const std::string &key : section.unread_keys())
    if (key == "First axis" || key == "Shear moduli" || key == "Poisson's ratios" ||
        (key == "Second axis" && dim == 3))
      section.fail(key, fmt::format("\"{}\" is for an orthotropic material, but this one is isotropic. "
                                    "Remove it, or give the properties for each axis, as in \"{}\".",
                                    key, model == "heat" ? "Conductivities" : "Young's moduli"));
    else
      section.fail(
          key, fmt::format("\"{}\" means nothing for the model \"{}\" in {}D. Remove it.", key, model, dim));
}
} // namespace dmlpg::internal
