#include "base/plugin_loader.h"
#include "base/text.h"

#include <dlfcn.h>
#include <elf.h>
#include <fmt/format.h>

#include <fstream>
#include <map>
#include <utility>

namespace dmlpg::internal
{
namespace
{
struct Registry
{
  std::map<std::string, std::map<std::string, PluginEntry>> plugins; // By kind and folded name.
  std::size_t n_attempts = 0;
  std::string refusal;                     // Why a plugin was turned away, until the loader reports it.
  std::map<void *, std::string> libraries; // With what is wrong with each.
};

Registry &registry()
{
  static Registry instance;
  return instance;
}

/** The dynamic loader maps a file without looking at its length, and a bus error follows. */
bool is_cut_off(const std::filesystem::path &library)
{
  Elf64_Ehdr header{};
  std::ifstream(library, std::ios::binary).read(reinterpret_cast<char *>(&header), sizeof(header));
  return std::string_view(reinterpret_cast<const char *>(header.e_ident), SELFMAG) == ELFMAG &&
         header.e_ident[EI_CLASS] == ELFCLASS64 && header.e_shoff > std::filesystem::file_size(library);
}

/** What is wrong with the library, or nothing. */
std::string open_library(const std::filesystem::path &library)
{
  if (std::error_code ignored; !std::filesystem::is_regular_file(library, ignored))
    return "there is no such file. Build the plugin, and give its path from the parameter file.";
  if (is_cut_off(library))
    return "the file is cut off. Build or copy it again.";

  // An absolute path, or dlopen() would search the system's directories.
  const std::string file = std::filesystem::absolute(library).string();
  Registry &state = registry();
  const bool was_loaded = dlopen(file.c_str(), RTLD_NOW | RTLD_NOLOAD) != nullptr;
  const std::size_t earlier_attempts = state.n_attempts;
  void *handle = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr)
    return fmt::format("it is no shared library that fits this program ({}). Build it against this "
                       "installation of dmlpg.",
                       dlerror());
  std::string fault = std::exchange(state.refusal, "");
  if (!was_loaded && state.n_attempts == earlier_attempts)
    fault =
        "it registers nothing. Use a DMLPG_REGISTER_... macro, and build against this installation of dmlpg.";
  return state.libraries.try_emplace(handle, fault).first->second;
}
} // namespace

bool register_plugin(const unsigned int interface_version, const PluginEntry &entry) noexcept
{
  Registry &state = registry();
  ++state.n_attempts;
  // An entry of another version may have another layout, and must not be touched.
  if (interface_version != plugin_interface_version)
    state.refusal =
        fmt::format("it was built for version {} of the plugin interface, and this is version {}. "
                    "Build it against this installation of dmlpg.",
                    interface_version, plugin_interface_version);
  else if (state.plugins[entry.kind].try_emplace(fold(entry.name), entry).second)
    return true;
  else
    state.refusal = fmt::format("there is already a {} named {}. Register it under another name.", entry.kind,
                                quote(entry.name));
  return false;
}

std::vector<PluginEntry> registered_plugins(const std::string &kind)
{
  std::vector<PluginEntry> entries;
  if (const auto found = registry().plugins.find(kind); found != registry().plugins.end())
    for (const auto &[name, entry] : found->second)
      entries.push_back(entry);
  return entries;
}

std::vector<std::string> registered_kinds()
{
  std::vector<std::string> kinds;
  for (const auto &[kind, entries] : registry().plugins)
    kinds.push_back(kind);
  return kinds;
}

PluginEntry find_plugin(const std::string &kind, const std::string &name, const Location &where)
{
  if (!registry().refusal.empty())
    throw InputError("a plugin that is linked into this program was refused: " + registry().refusal);
  std::vector<std::string> names;
  for (const PluginEntry &entry : registered_plugins(kind))
  {
    if (fold(entry.name) == fold(unquote(name)))
      return entry;
    names.push_back(entry.name);
  }
  throw InputError(where, fmt::format("no {} is named {}.{} Choose one of: {}. \"Plugins\" loads others.",
                                      kind, quote(name), suggestion(name, names), join(names, ", ")));
}

void load_plugin_library(const std::filesystem::path &library, const Location &where)
{
  if (const std::string fault = open_library(library); !fault.empty())
    throw InputError(where, fmt::format("cannot load the plugin {}: {}", library.string(), fault));
}
} // namespace dmlpg::internal
