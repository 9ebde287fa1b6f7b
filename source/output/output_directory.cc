#include "output/output_directory.h"

#include "base/text.h"
#include "output/escape.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <fstream>

namespace dmlpg::internal
{
namespace fs = std::filesystem;

namespace
{
constexpr std::string_view staging_prefix = ".dmlpg-unfinished-";

volatile std::sig_atomic_t deferred_signal = 0;

/** Holds back a request to stop until the end of its scope, whichever thread it reaches. */
class Uninterrupted
{
public:
  Uninterrupted()
  {
    struct sigaction defer = {};
    defer.sa_handler = [](const int signal) { deferred_signal = signal; };
    defer.sa_flags = SA_RESTART;
    for (std::size_t i = 0; i < signals.size(); ++i)
      sigaction(signals[i], &defer, &before[i]);
  }

  ~Uninterrupted()
  {
    for (std::size_t i = 0; i < signals.size(); ++i)
      sigaction(signals[i], &before[i], nullptr);
    if (const int signal = deferred_signal; signal != 0)
    {
      deferred_signal = 0;
      std::raise(signal);
    }
  }

private:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGHUP};
  std::array<struct sigaction, signals.size()> before{};
};

/** Whether a name from an earlier list may be removed. */
bool is_own_file(const fs::path &directory, const fs::path &name)
{
  const fs::path folder = name.parent_path();
  std::error_code error;
  return folder.empty() || (folder == folder.filename() && folder.string().starts_with(value_folder_prefix) &&
                            !fs::is_symlink(directory / folder, error));
}

[[noreturn]] void fail_to_write(const fs::path &file, const std::string &reason)
{
  throw SolveError(fmt::format("cannot write {}: {}. Earlier results are untouched. Make room, or choose "
                               "another directory with --output.",
                               file.string(), reason));
}
} // namespace

void on_first_rank(const Ranks &ranks, const std::function<void()> &work)
{
  ranks.all_or_none(
      [&]
      {
        if (ranks.is_first())
          work();
      });
}

/** An advisory lock on a directory, which ends with its process. */
class OutputDirectory::Lock
{
public:
  Lock(const fs::path &directory, const int flags)
      : descriptor(::open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)),
        is_held(descriptor >= 0 && flock(descriptor, LOCK_EX | flags) == 0)
  {
  }

  Lock(const Lock &) = delete;
  Lock &operator=(const Lock &) = delete;

  ~Lock()
  {
    if (descriptor >= 0)
      close(descriptor);
  }

  const int descriptor;
  const bool is_held;
};

OutputDirectory::OutputDirectory(fs::path directory, const Ranks &ranks)
    : directory(std::move(directory)), ranks(ranks)
{
}

OutputDirectory::~OutputDirectory()
{
  discard_staging();
}

void OutputDirectory::create_staging()
{
  const auto fail = [&](const std::string &reason)
  {
    throw InputError(fmt::format("cannot write to the output directory {}: {}. Choose another with --output.",
                                 directory.string(), reason));
  };
  std::error_code error;
  for (fs::path missing = directory;
       missing.has_relative_path() && !fs::exists(fs::symlink_status(missing, error));
       missing = missing.parent_path())
    created.push_back(missing);
  fs::create_directories(directory, error);
  if (error)
    fail(error.message());

  // A staging folder that nobody has locked is the remnant of a run that was killed.
  const Lock others_wait(directory, 0);
  for (const fs::directory_entry &entry : fs::directory_iterator(directory, error))
    if (entry.path().filename().string().starts_with(staging_prefix) && Lock(entry.path(), LOCK_NB).is_held)
      fs::remove_all(entry.path(), error);

  std::string name = (directory / staging_prefix).string() + "XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    fail(std::strerror(errno));
  staging = name;
  staging_lock = std::make_unique<Lock>(staging, 0);
}

void OutputDirectory::discard_staging()
{
  std::error_code ignored;
  if (staging_lock)
    fs::remove_all(staging, ignored);
  for (const fs::path &path : created)
    rmdir(path.c_str()); // Fails, as it should, unless the directory is empty.
  staging_lock.reset();
  staging.clear();
  created.clear();
}

void OutputDirectory::check()
{
  if (!staging.empty())
    return;
  open();
  discard_staging();
}

void OutputDirectory::open()
{
  if (!staging.empty())
    return;
  on_first_rank(ranks, [&] { create_staging(); });
  std::string name = staging.string();
  ranks.broadcast(name);
  staging = name;
}

std::string OutputDirectory::claim(const std::vector<std::string> &parts, const std::string &extension)
{
  std::string stem;
  for (const std::string &part : parts)
    stem += (stem.empty() ? "" : "-") + safe_file_name(part);
  std::string name = stem + extension;
  for (unsigned int copy = 2; !folded_names.insert(fold(name)).second; ++copy)
    name = fmt::format("{}~{}{}", stem, copy, extension);
  return names.emplace_back(name);
}

void OutputDirectory::write(const std::string &name, const std::function<void(std::ostream &)> &fill) const
{
  std::ofstream file(staging / name, std::ios::binary);
  try
  {
    if (file)
      fill(file);
  }
  catch (const std::exception &)
  {
    if (file) // Otherwise deal.II has seen the failed stream, and does not tell why it failed.
      throw;
  }
  if (file)
    file.close();
  if (!file)
    fail_to_write(directory / name,
                  errno == EFBIG
                      ? "it exceeds the cap on the size of files, which ulimit -f or the file system sets"
                      : std::strerror(errno));
}

void OutputDirectory::write(const std::string &name, const std::string &content) const
{
  write(name, [&](std::ostream &file) { file << content; });
}

void OutputDirectory::adopt(const fs::path &file, const fs::path &folder)
{
  const std::string &name = names.emplace_back(folder / file.filename());
  folded_names.insert(fold(name));
  std::error_code error;
  fs::create_directory(staging / folder, error);
  if (fs::create_hard_link(file, staging / name, error); error) // Not all file systems have links.
    fs::copy_file(file, staging / name, error);
  if (error)
    fail_to_write(directory / name, error.message());
}

fs::path OutputDirectory::commit(const std::function<std::vector<std::string>()> &earlier_files)
{
  const Lock others_wait(directory, 0);
  std::error_code error;
  for (const std::string &name : names)
    if (fs::is_directory(fs::symlink_status(directory / name, error)))
      fail_to_write(directory / name, "a directory has that name");
  std::vector<std::string> stale = earlier_files();
  std::erase_if(stale, [&](const std::string &name)
                { return !is_own_file(directory, name) || std::ranges::find(names, name) != names.end(); });

  const Uninterrupted until_done;
  for (const std::string &name : stale)
  {
    unlink((directory / name).c_str());
    if (fs::path(name).has_parent_path())
      rmdir((directory / name).parent_path().c_str()); // Only once it is empty.
  }
  move_files_to(directory);
  return directory;
}

fs::path OutputDirectory::free_place(const std::vector<std::string> &wanted) const
{
  std::error_code error;
  const auto is_taken = [&](const std::string &name)
  { return fs::exists(fs::symlink_status(directory / name, error)); };
  if (std::ranges::none_of(wanted, is_taken))
    return directory;
  unsigned int number = 1;
  while (is_taken(fmt::format("incomplete-{}", number)))
    ++number;
  return directory / fmt::format("incomplete-{}", number);
}

fs::path OutputDirectory::commit_aside()
{
  const Lock others_wait(directory, 0);
  const Uninterrupted until_done;
  fs::path folder = free_place(names);
  std::error_code error;
  if (fs::create_directory(folder, error); error)
    fail_to_write(folder, error.message());
  move_files_to(folder);
  return folder;
}

void OutputDirectory::move_files_to(const fs::path &folder)
{
  std::error_code error;
  for (const std::string &name : names)
  {
    if (fs::path(name).has_parent_path())
      fs::create_directory((folder / name).parent_path(), error);
    if (fs::rename(staging / name, folder / name, error); error)
      throw SolveError(
          fmt::format("cannot put {} in place: {}. The directory may now hold files of two runs.",
                      (folder / name).string(), error.message()));
  }
  discard_staging();
}
} // namespace dmlpg::internal
