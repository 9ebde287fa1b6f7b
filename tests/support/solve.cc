#include "support/solve.h"

#include "base/log.h"
#include "base/text.h"
#include "study/sections.h"
#include "study/study.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sstream>

namespace dmlpg::test
{
namespace
{
Solved solve_in(const std::shared_ptr<const TemporaryDirectory> &scratch, const std::filesystem::path &file,
                const Overrides &overrides, std::string *solve_error = nullptr)
{
  std::ostringstream terminal, messages;
  const internal::log::Destination destination(messages, false);
  internal::ParameterText text = internal::ParameterText::read(file);
  for (const std::string &assignment : overrides)
    text.set(assignment);
  const std::filesystem::path directory = scratch->path() / "output";
  try
  {
    internal::run_study(internal::read_parameter_file(text), {.output_directory = directory}, terminal);
  }
  catch (const SolveError &error)
  {
    if (solve_error == nullptr)
      throw;
    *solve_error = error.what();
  }
  return {read_results(directory), directory, terminal.str(), messages.str(), scratch};
}

/** Without what MPI has put there for this process, which would make the child think that it is a rank. */
std::vector<char *> environment_for_child()
{
  std::vector<char *> variables;
  for (char **variable = environ; *variable != nullptr; ++variable)
    if (const std::string_view text = *variable;
        !text.starts_with("OMPI_") && !text.starts_with("PMIX_") && !text.starts_with("ORTE_"))
      variables.push_back(*variable);
  variables.push_back(nullptr);
  return variables;
}
} // namespace

nlohmann::json read_results(const std::filesystem::path &directory)
{
  const auto refuse_null = [&](int, const nlohmann::json::parse_event_t event, const nlohmann::json &value)
  {
    if (event == nlohmann::json::parse_event_t::value && value.is_null())
      throw std::runtime_error("the results in " + directory.string() + " hold a null.");
    return true;
  };
  return nlohmann::json::parse(internal::read_bytes(directory / "results.json"), refuse_null);
}

nlohmann::json Solved::run(const std::string &method) const
{
  // With a tolerance, the methods end on different levels.
  unsigned int level = 0;
  for (const nlohmann::json &candidate : results.at("runs"))
    if (candidate.at("method") == method || !candidate.contains("converged"))
      level = candidate.at("level");
  return run(method, level);
}

nlohmann::json Solved::run(const std::string &method, const unsigned int level) const
{
  for (const nlohmann::json &candidate : results.at("runs"))
    if (candidate.at("method") == method && candidate.at("level") == level)
      return candidate;
  throw std::out_of_range("there is no run of " + method + " on level " + std::to_string(level));
}

Solved solve(const std::string &text, const Files &files, const Overrides &overrides)
{
  const auto scratch = std::make_shared<const TemporaryDirectory>();
  for (const auto &[name, bytes] : files)
    scratch->write(name, bytes);
  return solve_in(scratch, scratch->write("input.prm", text), overrides);
}

std::pair<Solved, std::string> solve_in_part(const std::string &text, const Overrides &overrides)
{
  const auto scratch = std::make_shared<const TemporaryDirectory>();
  std::string error;
  Solved solved = solve_in(scratch, scratch->write("input.prm", text), overrides, &error);
  return {std::move(solved), error};
}

Solved solve_file(const std::filesystem::path &file, const Overrides &overrides)
{
  return solve_in(std::make_shared<const TemporaryDirectory>(), file, overrides);
}

Solved solve_example(const std::string &name, const Overrides &overrides)
{
  return solve_file(source_directory() / "prm" / (name + ".prm"), overrides);
}

std::string input_error(const std::string &text, const Files &files, const Overrides &overrides)
{
  return input_error_of([&] { solve(text, files, overrides); });
}

std::string input_error_of(const std::function<void()> &work)
{
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    return error.what();
  }
  ADD_FAILURE() << "The input was accepted.";
  return "";
}

std::vector<std::string> on_ranks(const unsigned int n_ranks, std::vector<std::string> command)
{
  if (n_ranks > 1)
    command.insert(command.begin(), {"mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
                                     "--mca", "mpi_yield_when_idle", "1", "-np", std::to_string(n_ranks)});
  return command;
}

ProgramOutcome run_program(const std::vector<std::string> &arguments,
                           const std::filesystem::path &working_directory, const unsigned int n_ranks)
{
  std::vector<std::string> command{build_directory() / "dmlpg"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return run_command(on_ranks(n_ranks, command), working_directory);
}

ProgramOutcome run_command(std::vector<std::string> command, const std::filesystem::path &working_directory)
{
  std::vector<char *> words(command.size() + 1, nullptr);
  std::ranges::transform(command, words.begin(), [](std::string &word) { return word.data(); });

  const TemporaryDirectory scratch;
  const std::filesystem::path out = scratch.write("out", ""), err = scratch.write("err", "");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out.c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err.c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addchdir_np(
      &actions, (working_directory.empty() ? scratch.path() : working_directory).c_str());
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, words[0], &actions, nullptr, words.data(), environment_for_child().data());
  posix_spawn_file_actions_destroy(&actions);

  int status = 0;
  if (error != 0 || waitpid(child, &status, 0) != child)
    throw std::runtime_error("cannot run " + command.front());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), internal::read_bytes(out),
          internal::read_bytes(err)};
}
} // namespace dmlpg::test
