#include "base/text.h"
#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"
#include "support/locations.h"
#include "support/temporary_directory.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <regex>

namespace dmlpg::benchmarks
{
namespace
{
/** A file of prm/paper without its methods, in this directory. */
Case without_methods(const test::TemporaryDirectory &directory, const std::string &name)
{
  const std::filesystem::path folder = test::source_directory() / "prm/paper";
  const std::regex method("subsection Method.*\n(  set .*\n)*end\n");
  const std::string text = std::regex_replace(internal::read_bytes(folder / (name + ".prm")), method, "");
  return {directory.write(name + ".prm", text),
          {"Geometry/File=" + (folder / (name + ".geo")).string(), "Study/Levels=1"}};
}

/** The fastest of some runs on cubes, with all other defaults. */
nlohmann::json run_on_cubes(Case problem, const std::string &type, const std::string &form,
                            const Launch &launch)
{
  for (unsigned int i = 0; i < launch.repeats; ++i)
    problem = problem.with(fmt::format("Method m{}/Subdomain=cube", i))
                  .with(fmt::format("Method m{}/Weak form={}", i, form));
  return run(problem, {type, 2}, launch);
}

double seconds_for(const nlohmann::json &result, const char *step = "total")
{
  return result["seconds"][step];
}
} // namespace

void race_with_mlpg()
{
  const test::TemporaryDirectory directory;
  const std::array problems{
      std::pair{"Boussinesq", without_methods(directory, "boussinesq")},
      std::pair{"Plate", without_methods(directory, "plate_with_hole").with("Geometry/Refinements=2")}};
  fmt::print("| Problem | Nodes | Form | DMLPG, seconds | MLPG, seconds | Ratio | Ratio in assembly |\n"
             "|---|---|---|---|---|---|---|\n");
  for (const auto &[name, problem] : problems)
    for (const char *form : {"dmlpg1", "dmlpg5"})
    {
      const nlohmann::json direct = run_on_cubes(problem, "dmlpg", form, {2});
      const nlohmann::json classical = run_on_cubes(problem, "mlpg", form, {1});
      fmt::print("| {} | {} | `{}` | {:.2f} | {:.1f} | {:.0f} | {:.0f} |\n", name,
                 direct["nodes"].get<long>(), form, seconds_for(direct), seconds_for(classical),
                 seconds_for(classical) / seconds_for(direct),
                 seconds_for(classical, "assemble") / seconds_for(direct, "assemble"));
    }
}

void measure_cubes()
{
  fmt::print("| Nodes | Form | Iterations | Seconds | µs per node | GiB | Time over quadratic FEM's |\n"
             "|---|---|---|---|---|---|---|\n");
  for (const double size_factor : {1., 0.435}) // Ten times the nodes.
  {
    const Case sphere = Case::example("hollow_sphere")
                            .with_size_factor(size_factor)
                            .with("Postprocess/Estimate error=false")
                            .with("Solver/Tolerance=1e-10");
    const double elements = seconds_for(run(sphere, {"fem", 2}));
    for (const char *form : {"dmlpg1", "dmlpg5"})
    {
      const nlohmann::json cubes = run_on_cubes(sphere, "dmlpg", form, {1});
      fmt::print("| {} | `{}` | {} | {:.2f} | {:.0f} | {:.2f} | {:.2f} |\n", cubes["nodes"].get<long>(), form,
                 cubes["iterations"].get<long>(), seconds_for(cubes),
                 1e6 * seconds_for(cubes) / cubes["nodes"].get<double>(),
                 cubes["process"]["gibibytes"].get<double>(), seconds_for(cubes) / elements);
    }
  }
}
} // namespace dmlpg::benchmarks
