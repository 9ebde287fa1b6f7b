#include "study/program.h"

#include "base/code_page.h"
#include "base/log.h"
#include "base/memory_cap.h"
#include "base/text.h"
#include "parameters/similar_file.h"
#include "study/command_line.h"
#include "study/failure.h"
#include "study/reference.h"
#include "study/sections.h"

#include <deal.II/base/config.h>

#include <csignal>
#include <iostream>
#include <optional>

namespace dmlpg::internal
{
namespace
{
using Action = CommandLine::Action;

ParameterText read_named_file(const std::filesystem::path &file)
{
  const bool is_prm = fold(file.extension().string()) == ".prm";
  if (std::error_code error; !std::filesystem::exists(file, error) && !error)
    throw InputError({file.string()}, "there is no such file." +
                                          similar_file_suggestion(file.string() + (is_prm ? "" : ".prm")) +
                                          " Check the path.");
  try
  {
    ParameterText text = ParameterText::read(file);
    for (const std::string &warning : text.warnings)
      log::warning(warning);
    if (is_in_code_page(read_bytes(file)))
      log::notice(
          file.string() +
          " is not in Unicode, and is read as Windows-1252. If names look garbled, save it as UTF-8.");
    return text;
  }
  catch (const InputError &error)
  {
    if (is_prm)
      throw;
    throw InputError(error.what() +
                     std::string(" If this is a geometry, name it with \"set File = ...\" in the "
                                 "section Geometry of a parameter file."));
  }
}

ParameterText read_parameter_text(const CommandLine &command)
{
  ParameterText text =
      command.parameter_file.empty() ? ParameterText::scan("", "") : read_named_file(command.parameter_file);
  for (const std::string &assignment : command.assignments)
    text.set(assignment);
  return text;
}

/** What an action prints that needs no geometry. */
std::string information(const CommandLine &command)
{
  if (command.action == Action::help)
    return command_line_help();
  if (command.action == Action::version)
    return "dmlpg " DMLPG_VERSION " (deal.II " DEAL_II_PACKAGE_VERSION ")\n";
  load_plugins(read_parameter_text(command));
  if (command.action == Action::list)
    return plugin_list();
  return command.action == Action::print_parameters ? parameter_template(all_sections())
                                                    : parameter_reference(all_sections());
}

void execute(CommandLine command, const std::function<void()> &start_runtime, const FailureReporter &reporter)
{
  if (!command.needs_geometry())
  {
    const std::string text = information(command);
    if (Ranks::world().is_first())
      std::cout << text;
    return;
  }

  const log::Destination destination(std::cerr, !command.is_quiet);
  std::optional<ParameterFile> file;
  Ranks::world().all_or_none([&] { file = read_parameter_file(read_parameter_text(command)); });

  start_runtime();
  set_thread_count(command.n_threads);
  command.study.ranks = Ranks::world();
  command.study.have_all_failed = [&] { return reporter.have_all_failed(); };
  if (command.action == Action::check)
    check_study(*file, command.study, std::cout);
  else if (command.action == Action::export_cloud)
    export_cloud(*file, command.study, command.cloud_file);
  else
    run_study(*file, command.study, std::cout);
}
} // namespace

int run_program(int argc, char **argv)
{
  const std::vector<std::string> arguments(argv + std::min(argc, 1), argv + argc);

  // Under a cap on the size of files, a write then fails as on a full disk, and does not kill the program.
  std::signal(SIGXFSZ, SIG_IGN);

  // MPI takes half a second to start. A single process puts that off until its parameter file is read.
  std::optional<ParallelRuntime> runtime;
  const auto start_runtime = [&]
  {
    if (!runtime)
      start_within_memory_cap([&] { runtime.emplace(argc, argv); }, status_solve_failed);
  };
  try
  {
    if (started_by_mpirun())
      start_runtime();
  }
  catch (...)
  {
    return FailureReporter().report(describe_failure(std::current_exception()));
  }

  const FailureReporter reporter;
  try
  {
    execute(parse_command_line(arguments), start_runtime, reporter);
    if (!std::cout.flush())
      throw std::runtime_error("cannot write to standard output.");
    return 0;
  }
  catch (...)
  {
    return reporter.report(describe_failure(std::current_exception()));
  }
}
} // namespace dmlpg::internal
