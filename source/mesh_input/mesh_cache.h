#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>

namespace dmlpg::internal
{
/**
 * What a mesher has answered during `--check`, kept in a file for the runs after it. Another build of the
 * program passes it over, and so does any if it is damaged. For one process.
 */
class MeshCache
{
public:
  /** Answers hold only for the same `context`. */
  MeshCache(std::filesystem::path file, std::string context);

  /** The kept answer, or else that of `work`. The question must tell all that the answer depends on. */
  std::string answer(const std::string &question, const std::function<std::string()> &work);

  void start_recording() { is_recording = true; }

  /** Writes the answers since then. If that fails, a run only has to mesh again. */
  void save() const;

private:
  using Answers = std::map<std::string, std::string>;

  void load();

  std::filesystem::path file;
  std::string context;
  bool is_loaded = false, is_recording = false;
  Answers kept, recorded;
};
} // namespace dmlpg::internal
