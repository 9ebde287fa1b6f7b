#include "support/temporary_directory.h"

#include <cstdlib>
#include <fstream>

namespace dmlpg::test
{
TemporaryDirectory::TemporaryDirectory()
{
  std::string name = (std::filesystem::temp_directory_path() / "dmlpg-test-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr)
    throw std::runtime_error("cannot make the directory " + name);
  root = name;
}

TemporaryDirectory::~TemporaryDirectory()
{
  std::error_code ignored;
  std::filesystem::remove_all(root, ignored);
}

std::filesystem::path TemporaryDirectory::write(const std::filesystem::path &name,
                                                const std::string &bytes) const
{
  std::filesystem::path file = root / name;
  std::filesystem::create_directories(file.parent_path());
  if (!(std::ofstream(file, std::ios::binary) << bytes << std::flush))
    throw std::runtime_error("cannot write " + file.string());
  return file;
}
} // namespace dmlpg::test
