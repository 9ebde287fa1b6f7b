#pragma once

#include "physics/problem.h"
#include "support/strict_json.h"

#include <filesystem>

namespace dmlpg::benchmarks
{
/** A parameter file without methods. */
struct Case
{
  std::filesystem::path file;
  std::vector<std::string> overrides;

  /** `prm/<name>.prm` */
  static Case example(const std::string &name);

  Case with(const std::string &assignment) const;
  Case with_size_factor(double factor) const;

  internal::Problem<3> problem() const;
};

struct Method
{
  std::string type;
  unsigned int degree;
  unsigned int test_degree = 0; // Zero for the default.

  std::string label() const;
};

struct Process
{
  double seconds;
  double gibibytes; // The peak resident memory of its largest rank.
};

/** Runs a shell command in a directory. Throws with its output if it fails. */
Process run_command(const std::string &command, const std::filesystem::path &directory,
                    unsigned int n_ranks = 1);

struct Launch
{
  unsigned int repeats = 1;
  unsigned int threads = 1;
  unsigned int ranks = 1;
};

/** Runs the program, and returns the entry of results.json for the fastest repeat, with `process` added. */
nlohmann::json run(const Case &problem, const Method &method, const Launch &launch = {});

/** For a problem with a tolerance: the entry of the last pass. Throws if that has not converged. */
nlohmann::json run_passes(const Case &problem, const Method &method);

/** The hollow sphere in DOLFINx. Its result has the `unknowns`, `errors` and `seconds` of results.json. */
nlohmann::json run_dolfinx(double size_factor, unsigned int degree, const std::string &solver);

/** The seconds that CalculiX takes with C3D10 elements and this solver, and its largest displacement. `law`
 * has the cards of a nonlinear material. It tries the whole load first. */
std::pair<double, double> run_calculix(const Case &problem, const std::string &solver,
                                       const std::string &law = {});

struct BoltedJoint
{
  double bolt_force, opening, seconds;
};

/** One bolt along z and one contact, which has a vertex at the corner. First the preload acts, then the
 * loads. */
BoltedJoint run_calculix_on_flange(const Case &problem, const Point<3> &corner);
} // namespace dmlpg::benchmarks
