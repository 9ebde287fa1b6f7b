#pragma once

#include <dmlpg/base/section.h>

#include <memory>
#include <string>
#include <type_traits>
#include <vector>

namespace dmlpg
{
/**
 * The base of all that registers by name. A plugin with parameters hides declare_parameters() with its own,
 * and has a constructor that takes a Section.
 */
class Plugin
{
public:
  virtual ~Plugin() = default;

  static void declare_parameters(dealii::ParameterHandler &) {}
};

namespace internal
{
/** Goes up whenever a plugin built against older headers can no longer be loaded. */
inline constexpr unsigned int plugin_interface_version = 3;

struct PluginEntry
{
  using Factory = std::unique_ptr<Plugin> (*)(const Section &);

  std::string kind; // The interface's `plugin_kind`, such as "weak form".
  std::string name;
  std::string description;
  void (*declare_parameters)(dealii::ParameterHandler &);
  Factory create_2d;
  Factory create_3d;
};

/** Runs while a library loads, so it never throws: the loader reports duplicates and wrong versions. */
bool register_plugin(unsigned int interface_version, const PluginEntry &entry) noexcept;

/** The plugins of one kind, by name. */
std::vector<PluginEntry> registered_plugins(const std::string &kind);

/** Throws an InputError that suggests the nearest name if there is no such plugin. */
PluginEntry find_plugin(const std::string &kind, const std::string &name, const Location &where);

template <typename Class>
std::unique_ptr<Plugin> construct_plugin(const Section &section)
{
  if constexpr (std::is_constructible_v<Class, const Section &>)
    return std::make_unique<Class>(section.with_defaults(&Class::declare_parameters));
  else
    return std::make_unique<Class>();
}

template <typename Class2d, typename Class3d>
PluginEntry plugin_entry(const char *name, const char *description)
{
  return {
      Class2d::plugin_kind,      name, description, &Class2d::declare_parameters, &construct_plugin<Class2d>,
      &construct_plugin<Class3d>};
}

/** The named plugin, with its parameters from the section. */
template <typename Interface, int dim>
std::unique_ptr<Interface> create_plugin(const std::string &name, const Section &section,
                                         const Location &where)
{
  const PluginEntry entry = find_plugin(Interface::plugin_kind, name, where);
  const PluginEntry::Factory create = dim == 2 ? entry.create_2d : entry.create_3d;
  return std::unique_ptr<Interface>(static_cast<Interface *>(create(section).release()));
}
} // namespace internal
} // namespace dmlpg

// Each interface wraps this in a DMLPG_REGISTER_... macro of its own.
#define DMLPG_INTERNAL_REGISTER(identifier, Class2d, Class3d, name, description)                             \
  static const bool dmlpg_registered_##identifier = ::dmlpg::internal::register_plugin(                      \
      ::dmlpg::internal::plugin_interface_version,                                                           \
      ::dmlpg::internal::plugin_entry<Class2d, Class3d>(name, description));
