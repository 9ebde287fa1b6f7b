#pragma once

#include "support/locations.h"
#include "support/strict_json.h"
#include "support/temporary_directory.h"

#include <nlohmann/json.hpp>

#include <functional>
#include <map>
#include <memory>
#include <vector>

namespace dmlpg::test
{
/** Files beside the parameter file: their names and contents. */
using Files = std::map<std::string, std::string>;

/** Each as `--set` takes it: `Section/Key=value`. */
using Overrides = std::vector<std::string>;

inline Overrides operator+(Overrides first, const Overrides &second)
{
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

struct Solved
{
  nlohmann::json results;          // results.json
  std::filesystem::path directory; // The output directory. It lives as long as any copy of this object.
  std::string terminal;            // What would go to standard output.
  std::string log;                 // Notices and warnings.
  std::shared_ptr<const TemporaryDirectory> scratch;

  /** The method's run on the finest level. */
  nlohmann::json run(const std::string &method) const;
  nlohmann::json run(const std::string &method, unsigned int level) const;
};

/** The `results.json` of a directory. Throws if it holds a null, which is what a NaN would have become. */
nlohmann::json read_results(const std::filesystem::path &directory);

/** Solves in this process. The text becomes `input.prm` in a temporary directory. */
Solved solve(const std::string &text, const Files &files = {}, const Overrides &overrides = {});

Solved solve_file(const std::filesystem::path &file, const Overrides &overrides = {});

/** Solves `prm/<name>.prm`. */
Solved solve_example(const std::string &name, const Overrides &overrides = {});

/** For a study in which some runs fail: the others, and the message of the SolveError. */
std::pair<Solved, std::string> solve_in_part(const std::string &text, const Overrides &overrides);

/** The message of the InputError that solve() throws. The test fails if it throws none. */
std::string input_error(const std::string &text, const Files &files = {}, const Overrides &overrides = {});

/** The same for any work. */
std::string input_error_of(const std::function<void()> &work);

struct ProgramOutcome
{
  int status; // 128 plus the signal, if one ended it.
  std::string out;
  std::string err;
};

/** Runs the program `dmlpg`, under mpirun for more than one rank. The default directory is a temporary one.
 */
ProgramOutcome run_program(const std::vector<std::string> &arguments,
                           const std::filesystem::path &working_directory = {}, unsigned int n_ranks = 1);

/** The command under mpirun, for more than one rank. */
std::vector<std::string> on_ranks(unsigned int n_ranks, std::vector<std::string> command);

/** Runs any program, which is the first word. */
ProgramOutcome run_command(std::vector<std::string> command,
                           const std::filesystem::path &working_directory = {});
} // namespace dmlpg::test
