#include "mesh_input/mesh_cache.h"

#include "base/log.h"
#include "base/text.h"
#include "mesh_input/packing.h"

#include <fmt/format.h>

#include <dlfcn.h>

#include <fstream>

namespace dmlpg::internal
{
namespace
{
/** The answers are raw bytes, which only the same build can read. */
std::string describe_build()
{
  static const char anchor = 0;
  Dl_info library{};
  std::error_code error;
  if (dladdr(&anchor, &library) == 0)
    return {};
  return fmt::format("{} {}", std::filesystem::file_size(library.dli_fname, error),
                     std::filesystem::last_write_time(library.dli_fname, error).time_since_epoch().count());
}

std::string cache_heading(const std::string_view body, const std::string &context)
{
  const std::hash<std::string_view> hash;
  return fmt::format("dmlpg mesh cache {:016x} {:016x}\n", hash(describe_build() + context), hash(body));
}
} // namespace

MeshCache::MeshCache(std::filesystem::path file, std::string context)
    : file(std::move(file)), context(std::move(context))
{
}

void MeshCache::load()
{
  if (std::error_code error; std::exchange(is_loaded, true) ||
                             !std::filesystem::is_regular_file(file, error) || !std::ifstream(file))
    return;
  const std::string bytes = read_bytes(file);
  const std::string_view body = std::string_view(bytes).substr(bytes.find('\n') + 1);
  if (!bytes.starts_with(cache_heading(body, context)))
    return;
  std::vector<std::string> texts = packing::unpack<std::vector<std::string>>(body);
  for (std::size_t k = 0; k + 1 < texts.size(); k += 2)
    kept[texts[k]] = std::move(texts[k + 1]);
}

std::string MeshCache::answer(const std::string &question, const std::function<std::string()> &work)
{
  load();
  const auto found = kept.find(question);
  if (found != kept.end() && question.starts_with("mesh"))
    log::progress("Taking the mesh that --check left in " + file.string());
  std::string reply = found == kept.end() ? work() : found->second;
  if (is_recording)
    recorded[question] = reply;
  return reply;
}

void MeshCache::save() const
{
  if (recorded.empty())
    return;
  std::vector<std::string> texts;
  for (const auto &[question, reply] : recorded)
    texts.insert(texts.end(), {question, reply});
  const std::string body = packing::pack(texts);
  std::ofstream(file, std::ios::binary) << cache_heading(body, context) << body;
}
} // namespace dmlpg::internal
