#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"
#include "support/locations.h"
#include "support/sample_parts.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace dmlpg::benchmarks
{
namespace
{
/** Of Debian's package occt-misc. */
constexpr const char *cad_folder = "/usr/share/opencascade/data";

double median(std::vector<double> numbers)
{
  std::ranges::sort(numbers);
  return numbers[numbers.size() / 2];
}

bool has_thin_walls(const test::SamplePart &part)
{
  return std::ranges::any_of(std::array{"angle", "curved sheet", "tube", "channel", "ribbed plate"},
                             [&](const char *family) { return part.name.starts_with(family); });
}

std::vector<test::SamplePart> swept_parts()
{
  std::vector<test::SamplePart> parts;
  for (const unsigned int seed : {1, 2, 3})
    std::ranges::move(test::sample_parts(seed), std::back_inserter(parts));

  const std::filesystem::path data = cad_folder;
  parts.push_back(test::cad_part(data / "step/screw.step", 4, "z < -34.5"));
  parts.push_back(test::cad_part(data / "occ/wedge_ok.brep", 1.8, "y < 1e-6"));
  parts.push_back(test::cad_part(data / "occ/Pump_TopCover.brep", 40, "y < 427.3"));
  return parts;
}
} // namespace

void sweep_parts()
{
  fmt::print(
      "| Part | Unknowns | Steps, FEM | DMLPG | Deflection error, FEM | DMLPG | Peak stress over FEM's | "
      "Faults |\n|---|---|---|---|---|---|---|---|\n");
  std::vector<double> thin_ratios;
  unsigned int n_faulty = 0;
  for (const test::SamplePart &part : swept_parts())
  {
    const test::PartTrial trial = test::try_part(part, part.dim == 2 ? 6 : 2);
    if (has_thin_walls(part))
      thin_ratios.push_back(
          std::abs(trial.deflection_error(trial.dmlpg) / trial.deflection_error(trial.fem)));
    n_faulty += trial.faults().empty() ? 0 : 1;
    fmt::print("| {} | {} | {} | {} | {:.2f}% | {:.2f}% | {:.2f} | {} |\n", part.name, trial.fem.unknowns,
               trial.fem.steps, trial.dmlpg.steps, 100 * trial.deflection_error(trial.fem),
               100 * trial.deflection_error(trial.dmlpg), trial.dmlpg.peak_stress / trial.fem.peak_stress,
               fmt::join(trial.faults(), ", "));
  }
  fmt::print("\n{} parts have a fault. On the {} with thin walls, the median error over FEM's is {:.2f}.\n",
             n_faulty, thin_ratios.size(), median(thin_ratios));
}

void measure_costs_of_parts()
{
  fmt::print(
      "| Part | Unknowns | FEM, seconds | Time over FEM's | With post-processing | Memory over FEM's |\n"
      "|---|---|---|---|---|---|\n");
  std::array<std::vector<double>, 3> ratios;
  for (const test::SamplePart &part : swept_parts())
  {
    const test::TemporaryDirectory directory;
    for (const auto &[name, bytes] : part.files)
      directory.write(name, bytes);
    const Case problem{directory.write("part.prm", part.parameters)};
    const auto costs_of = [&](const Method &method)
    {
      const nlohmann::json result = run(problem, method);
      const double solving = result["seconds"]["total"];
      return std::array<double, 4>{solving, solving + result["seconds"]["postprocess"].get<double>(),
                                   result["process"]["gibibytes"], result["unknowns"]};
    };
    const std::array fem = costs_of({"fem", 2}), dmlpg = costs_of({"dmlpg", 4});
    for (std::size_t k = 0; k < ratios.size(); ++k)
      ratios[k].push_back(dmlpg[k] / fem[k]);
    fmt::print("| {} | {} | {:.3f} | {:.2f} | {:.2f} | {:.2f} |\n", part.name, fem.back(), fem[0],
               ratios[0].back(), ratios[1].back(), ratios[2].back());
  }
  fmt::print("| Median | | | {:.2f} | {:.2f} | {:.2f} |\n", median(ratios[0]), median(ratios[1]),
             median(ratios[2]));
}

void measure_cad_waits()
{
  fmt::print("| File | Unknowns | From the file to the report, seconds | `--check` with 16 cells per circle "
             "| Ratio |\n"
             "|---|---|---|---|---|\n");
  for (const auto &[name, clamp] : {std::pair{"Pump_Nut.brep", "y < 263.03"},
                                    {"bottle.brep", "z < 1e-6"},
                                    {"Ball.brep", "z < 1e-6 || z > 23"}})
  {
    const test::TemporaryDirectory directory;
    directory.write("part.prm",
                    test::cad_part(std::filesystem::path(cad_folder) / "occ" / name, 0, clamp).parameters);
    const auto seconds = [&](const std::string &options)
    {
      return run_command(
                 fmt::format("'{}' part.prm {}", (test::build_directory() / "dmlpg").string(), options),
                 directory.path())
          .seconds;
    };
    const double whole = seconds("--output out");
    const double meshing = seconds("--output check --check --set 'Geometry/Cells per circle=16'");
    fmt::print("| `{}` | {} | {:.1f} | {:.1f} | {:.2f} |\n", name,
               test::read_results(directory.path() / "out")["runs"][0]["unknowns"].get<long>(), whole,
               meshing, whole / meshing);
  }
}
} // namespace dmlpg::benchmarks
