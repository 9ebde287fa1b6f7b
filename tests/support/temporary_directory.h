#pragma once

#include <filesystem>
#include <string>

namespace dmlpg::test
{
/** A new directory that is removed with all that it holds. */
class TemporaryDirectory
{
public:
  TemporaryDirectory();
  TemporaryDirectory(const TemporaryDirectory &) = delete;
  TemporaryDirectory &operator=(const TemporaryDirectory &) = delete;
  ~TemporaryDirectory();

  const std::filesystem::path &path() const { return root; }

  /** Writes a file, with the folders in its name, and returns its path. */
  std::filesystem::path write(const std::filesystem::path &name, const std::string &bytes) const;

private:
  std::filesystem::path root;
};
} // namespace dmlpg::test
