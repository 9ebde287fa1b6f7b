#include "benchmarks/runs.h"

#include "base/text.h"
#include "mesh_input/mesh_source.h"
#include "physics/read_problem.h"
#include "study/sections.h"
#include "support/locations.h"
#include "support/temporary_directory.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "physics/joints/part_solids.h"
#include <chrono>
#include <fstream>

namespace dmlpg::benchmarks
{
Case Case::example(const std::string &name)
{
  return {test::source_directory() / "prm" / (name + ".prm")};
}

Case Case::with(const std::string &assignment) const
{
  Case changed = *this;
  changed.overrides.push_back(assignment);
  return changed;
}

Case Case::with_size_factor(const double factor) const
{
  return with(fmt::format("Geometry/Size factor={}", factor));
}

internal::Problem<3> Case::problem() const
{
  internal::ParameterText text = internal::ParameterText::read(file);
  for (const std::string &assignment : overrides)
    text.set(assignment);
  const internal::ParameterFile parameters = internal::read_parameter_file(text);
  internal::MeshData mesh = internal::MeshSource::create(parameters.section("Geometry"), {})->mesh({});
  internal::part_solids(parameters, mesh);
  return internal::read_problem<3>(parameters, std::make_shared<internal::Mesh<3>>(mesh), {});
}

std::string Method::label() const
{
  return fmt::format("{}, degree {}{}", type == "fem" ? "FEM" : "DMLPG", degree,
                     test_degree > 0 ? fmt::format(", test degree {}", test_degree) : "");
}

Process run_command(const std::string &command, const std::filesystem::path &directory,
                    const unsigned int n_ranks)
{
  // The clean environment keeps this process's MPI settings from the child.
  const std::string line = fmt::format(
      "cd '{}' && rm -f memory && env -i PATH=\"$PATH\" HOME=\"$HOME\" OMP_NUM_THREADS=1 {} time -a -o "
      "memory -f %M {} >log 2>&1",
      directory.string(),
      n_ranks > 1 ? fmt::format("mpirun --allow-run-as-root --oversubscribe -np {}", n_ranks) : "", command);
  const auto start = std::chrono::steady_clock::now();
  if (std::system(line.c_str()) != 0)
    throw std::runtime_error(command + " failed:\n" + internal::read_bytes(directory / "log"));
  Process process{std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(), 0};

  std::ifstream memory(directory / "memory");
  for (double kibibytes = 0; memory >> kibibytes;)
    process.gibibytes = std::max(process.gibibytes, kibibytes / (1U << 20U));
  return process;
}

namespace
{
std::pair<nlohmann::json, Process> all_runs(const Case &problem, const Method &method, const Launch &launch)
{
  std::string command =
      fmt::format("'{}' '{}' --output out --threads {}", (test::build_directory() / "dmlpg").string(),
                  problem.file.string(), launch.threads);
  for (const std::string &assignment : problem.overrides)
    command += fmt::format(" --set \"{}\"", assignment);
  for (unsigned int i = 0; i < launch.repeats; ++i)
  {
    command += fmt::format(" --set 'Method m{0}/Type={1}' --set 'Method m{0}/Degree={2}'", i, method.type,
                           method.degree);
    if (method.test_degree > 0)
      command += fmt::format(" --set 'Method m{}/Test degree={}'", i, method.test_degree);
  }

  const test::TemporaryDirectory directory;
  const Process process = run_command(command, directory.path(), launch.ranks);
  return {nlohmann::json::parse(internal::read_bytes(directory.path() / "out/results.json"))["runs"],
          process};
}
} // namespace

nlohmann::json run_passes(const Case &problem, const Method &method)
{
  nlohmann::json last = all_runs(problem, method, {}).first.back();
  if (!last.at("converged").get<bool>())
    throw std::runtime_error(method.label() + " has not converged on " + problem.file.string());
  return last;
}

nlohmann::json run(const Case &problem, const Method &method, const Launch &launch)
{
  const auto [runs, process] = all_runs(problem, method, launch);
  nlohmann::json fastest = *std::min_element(runs.begin(), runs.end(),
                                             [](const nlohmann::json &a, const nlohmann::json &b)
                                             { return a["seconds"]["total"] < b["seconds"]["total"]; });
  fastest["process"] = {{"seconds", process.seconds}, {"gibibytes", process.gibibytes}};
  return fastest;
}

nlohmann::json run_dolfinx(const double size_factor, const unsigned int degree, const std::string &solver)
{
  const test::TemporaryDirectory directory;
  run_command(fmt::format("/usr/bin/python3 '{0}/tests/benchmarks/dolfinx_sphere.py' "
                          "'{0}/prm/hollow_sphere.geo' {1} {2} {3} result.json",
                          test::source_directory().string(), size_factor, degree, solver),
              directory.path());
  return nlohmann::json::parse(internal::read_bytes(directory.path() / "result.json"));
}
} // namespace dmlpg::benchmarks
