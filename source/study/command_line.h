#pragma once

#include "study/study.h"

namespace dmlpg::internal
{
struct CommandLine
{
  enum class Action
  {
    solve,
    check,
    export_cloud,
    list,
    print_parameters,
    print_reference,
    version,
    help
  };

  Action action = Action::solve;
  std::filesystem::path parameter_file; // May be empty if the action only prints.
  std::vector<std::string> assignments;
  std::filesystem::path cloud_file;
  unsigned int n_threads = 0; // Zero for all cores.
  bool is_quiet = false;
  StudyOptions study;

  bool needs_geometry() const
  {
    return action == Action::solve || action == Action::check || action == Action::export_cloud;
  }
};

/** The arguments follow the program's name. Throws an InputError for a wrong one. */
CommandLine parse_command_line(const std::vector<std::string> &arguments);

std::string command_line_help();
} // namespace dmlpg::internal
