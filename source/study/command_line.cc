#include "study/command_line.h"

#include "base/text.h"

#include <boost/program_options.hpp>
#include <fmt/format.h>

#include <sstream>

namespace dmlpg::internal
{
namespace
{
namespace po = boost::program_options;
using Action = CommandLine::Action;

constexpr int max_threads = 1024;

constexpr std::array<std::pair<const char *, Action>, 7> action_flags{
    {{"help", Action::help},
     {"version", Action::version},
     {"check", Action::check},
     {"export-cloud", Action::export_cloud},
     {"list", Action::list},
     {"print-parameters", Action::print_parameters},
     {"print-reference", Action::print_reference}}};

po::options_description documented_options()
{
  const auto word = [](const char *name) { return po::value<std::string>()->value_name(name); };
  po::options_description options("Options", 100);
  // clang-format off
  options.add_options()
    ("output,o", word("DIR"), "Write the results here. Default: output/<file stem>.")
    ("set", po::value<std::vector<std::string>>()->value_name("\"Section/Key=value\""),
     "Change or add a key of the file, or a definition as in \"Definitions/L=2\". May be repeated.")
    ("threads", po::value<int>()->value_name("N"), "Threads per process. Default: all cores.")
    ("quiet,q", "Show no progress.")
    ("allow-shell-commands", "Let a .geo script run shell commands.")
    ("check", "Read everything, solve nothing, and list the regions and boundaries.")
    ("export-cloud", word("CLOUD.csv"), "Write the mesh as a point cloud, and solve nothing.")
    ("list", "List the models, weak forms and other plugins.")
    ("print-parameters", "Print a parameter file with every key and its meaning.")
    ("print-reference", "Print the same as Markdown.")
    ("version", "Print the version.")
    ("help,h", "Print this help.");
  // clang-format on
  return options;
}

[[noreturn]] void fail_usage(const std::string &message)
{
  throw InputError(message + " See dmlpg --help.");
}

/** `-output` would be read as `-o utput`, and a word processor turns two hyphens into a dash. */
void refuse_wrong_dashes(const std::string &argument, const po::options_description &options)
{
  const std::string typed = split(argument, '=').front();
  for (const auto &option : options.options())
    for (const std::string dash : {"-", "\u2013", "\u2014", "\u2212"})
      if (typed == dash + option->long_name())
        fail_usage(
            fmt::format("there is no option {}. Did you mean \"--{}\"?", quote(typed), option->long_name()));
}

po::variables_map read_options(const std::vector<std::string> &arguments, std::vector<std::string> &files)
{
  const po::options_description options = documented_options();
  for (const std::string &argument : arguments)
    refuse_wrong_dashes(argument, options);
  try
  {
    // An abbreviation that works today would break with the next new option.
    const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    const po::parsed_options parsed = po::command_line_parser(arguments).options(options).style(style).run();
    files = po::collect_unrecognized(parsed.options, po::include_positional);
    po::variables_map values;
    po::store(parsed, values);
    return values;
  }
  catch (const po::unknown_option &error)
  {
    std::vector<std::string> names;
    for (const auto &option : options.options())
      names.push_back("--" + option->long_name());
    const std::string typed = split(error.get_option_name(), '=').front();
    fail_usage(fmt::format("there is no option {}.{}", quote(typed), suggestion(typed, names)));
  }
  catch (const po::error &error)
  {
    fail_usage(std::string(error.what()) + ".");
  }
}

Action chosen_action(const po::variables_map &values)
{
  std::vector<std::string> flags;
  Action chosen = Action::solve;
  for (const auto &[flag, action] : action_flags)
    if (values.count(flag) > 0)
    {
      if (action == Action::help)
        return action;
      flags.push_back(std::string("--") + flag);
      chosen = action;
    }
  if (flags.size() > 1)
    fail_usage(join(flags, " and ") + " exclude each other.");
  return chosen;
}

std::filesystem::path path_option(const po::variables_map &values, const std::string &name)
{
  if (values.count(name) == 0)
    return {};
  const auto &path = values[name].as<std::string>();
  if (path.empty() || path.starts_with("--"))
    fail_usage(fmt::format("--{} needs a path.", name));
  return path;
}
} // namespace

CommandLine parse_command_line(const std::vector<std::string> &arguments)
{
  std::vector<std::string> files;
  const po::variables_map values = read_options(arguments, files);

  CommandLine command;
  command.action = chosen_action(values);
  if (files.size() > 1)
    fail_usage(fmt::format("give one parameter file, not both {} and {}. An argument with spaces needs "
                           "quotation marks.",
                           quote(files[0]), quote(files[1])));
  if (!files.empty())
    command.parameter_file = files.front();
  if (command.parameter_file.empty() && command.needs_geometry())
    fail_usage("no parameter file is given. Run dmlpg FILE.prm.");

  if (values.count("set") > 0)
    command.assignments = values["set"].as<std::vector<std::string>>();
  if (values.count("threads") > 0)
  {
    const int n_threads = values["threads"].as<int>();
    if (n_threads < 1 || n_threads > max_threads)
      fail_usage(fmt::format("--threads must be from 1 to {}, not {}.", max_threads, n_threads));
    command.n_threads = n_threads;
  }
  command.is_quiet = values.count("quiet") > 0;
  command.cloud_file = path_option(values, "export-cloud");
  // Otherwise `--export-cloud part.msh` would replace a mesh with a table.
  if (const std::string ending = fold(command.cloud_file.extension().string());
      command.action == Action::export_cloud && ending != ".csv" && ending != ".txt")
    fail_usage("--export-cloud writes a table with commas. Give it a name that ends in .csv.");
  command.study.output_directory = path_option(values, "output");
  command.study.allow_shell_commands = values.count("allow-shell-commands") > 0;
  return command;
}

std::string command_line_help()
{
  std::ostringstream help;
  help << "Solves elasticity and heat problems with the meshless method DMLPG and with finite elements.\n\n"
          "Usage:\n"
          "  dmlpg FILE.prm [options]\n"
          "  mpirun -np 4 dmlpg FILE.prm [options]\n"
          "  dmlpg [FILE.prm] --list | --print-parameters     (with the plugins that the file loads)\n\n"
       << documented_options() << "\nExit status: 0 solved, 1 a solve failed, 2 bad input.\n";
  return help.str();
}
} // namespace dmlpg::internal
