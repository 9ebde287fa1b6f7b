#include "output/checkpoint.h"

#include "base/log.h"
#include "output/data_files.h"
#include "output/field_file.h"
#include "output/series_tables.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** A study that is ended sooner is quickly run again. */
constexpr double seconds_before_fields = 3;
} // namespace

Checkpoint::Checkpoint(std::filesystem::path output_directory, const Ranks &ranks)
    : output_directory(std::move(output_directory)), ranks(ranks)
{
}

std::filesystem::path Checkpoint::home() const
{
  if (!folder.empty())
    return folder;
  std::filesystem::path unused = output_directory;
  if (std::error_code error; std::filesystem::exists(output_directory / "results.json", error))
    for (unsigned int number = 1; std::filesystem::exists(unused, error); ++number)
      unused = output_directory / fmt::format("incomplete-{}", number);
  return unused;
}

void Checkpoint::choose_folder()
{
  if (!folder.empty())
    return;
  std::string name = ranks.is_first() ? home().string() : "";
  ranks.broadcast(name);
  folder = name;
  if (folder != output_directory)
    log::progress("Until the study ends, what it has finished is kept in " + name);
}

void Checkpoint::commit(Results results, OutputDirectory &directory, std::vector<std::string> files,
                        const std::vector<std::string> &stale) const
{
  files.push_back(directory.claim({"results"}, ".json"));
  results.is_unfinished = true;
  on_first_rank(ranks,
                [&]
                {
                  directory.write(files.back(), results_json(results, files));
                  directory.commit([&] { return stale; });
                });
}

void Checkpoint::save(Results results, const OutputDirectory &written)
{
  choose_folder();
  OutputDirectory directory(folder, ranks);
  directory.open();
  on_first_rank(ranks,
                [&]
                {
                  for (const std::string &name : std::span(written.claimed()).subspan(level_files.size()))
                    directory.adopt(written.staged(name));
                });
  level_files = written.claimed();
  std::vector<std::string> files = level_files;
  if (!results.interrupted.empty() && results.interrupted.back().series_files.empty())
  {
    write_series_files(results, results.interrupted.back(), directory, ranks);
    for (const auto &file : results.interrupted.back().series_files)
      history_files.insert(files.emplace_back(file.second));
  }
  commit(std::move(results), directory, files, {});
}

template <int dim>
void Checkpoint::save(Results results, const EvaluatedRun<dim> &run)
{
  choose_folder();
  OutputDirectory directory(folder, ranks);
  directory.open();

  std::vector<std::string> stale;
  const double elapsed = seconds_since(start);
  if (ranks.max(elapsed) > seconds_before_fields)
  {
    write_field_file(run, {run.record.method, std::to_string(run.record.level)}, directory);
    stale = std::exchange(fields[run.record.method], {run.record.level, directory.claimed()}).files;
  }
  std::vector<std::string> files;
  for (RunRecord &record : results.runs)
    if (const auto field = fields.find(record.method);
        field != fields.end() && field->second.level == record.level)
    {
      record.field_file = field->second.files.back();
      files.insert(files.end(), field->second.files.begin(), field->second.files.end());
    }
  commit(std::move(results), directory, files, stale);
}

void Checkpoint::discard()
{
  if (folder.empty())
    return;
  std::error_code ignored;
  for (const auto &field : fields)
    for (const std::string &file : field.second.files)
      std::filesystem::remove(folder / file, ignored);
  for (const std::string &file : level_files)
    std::filesystem::remove(folder / file, ignored);
  for (const std::string &file : history_files)
    std::filesystem::remove(folder / file, ignored);
  std::filesystem::remove(folder / "results.json", ignored);
  if (folder != output_directory)
    std::filesystem::remove(folder, ignored);
}

template void Checkpoint::save(Results, const EvaluatedRun<2> &);
template void Checkpoint::save(Results, const EvaluatedRun<3> &);
} // namespace dmlpg::internal
