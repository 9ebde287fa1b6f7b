#include "assemblies/parts.h"
#include "benchmarks/benchmarks.h"

#include <regex>

namespace dmlpg::benchmarks
{
namespace
{
/** For each level, with commas between them. */
std::string estimates_over_errors(const test::Solved &solved, const std::string &method)
{
  std::vector<std::string> ratios;
  for (const nlohmann::json &run : solved.results.at("runs"))
    if (run.at("method") == method)
      ratios.push_back(fmt::format("{:.2f}", test::number(run, "/estimated_stress_error") /
                                                 test::number(run, "/errors/stress")));
  return fmt::format("{}", fmt::join(ratios, ", "));
}

/** A strip of so many cells, with E = 1. */
std::string strip(const std::string &cells, const double length, const std::string &plane,
                  const std::string &ratio)
{
  return test::box_of_cells(cells, fmt::format("{}, 1", length)) +
         test::subsection("Physics", {"Plane = " + plane}) + test::solid("1", ratio) + test::fem_alone;
}

void print_round_off(const std::string &name, const test::Solved &solved, const std::string &pointer,
                     const double exact)
{
  std::smatch warned;
  std::regex_search(solved.log, warned, std::regex("Round-off spoils this result[^%]*about ([0-9.e+]+%)"));
  fmt::print("| {} | {:.2g}% | {} |\n", name,
             100 * std::abs(test::number(solved.run("fem"), pointer) / exact - 1),
             warned.empty() ? "none" : warned.str(1));
}
} // namespace

void measure_exported_clouds()
{
  fmt::print(
      "| Example | FEM's stress error: mesh | cloud | DMLPG's: mesh | cloud |\n|---|---|---|---|---|\n");
  for (const std::string name : {"plate_with_hole", "inclusion", "hollow_sphere"})
  {
    const test::TemporaryDirectory directory;
    const std::string cloud = (directory.path() / "cloud.csv").string();
    test::run_program(
        {(test::source_directory() / "prm" / (name + ".prm")).string(), "--export-cloud", cloud});
    const test::Solved on_mesh = test::solve_example(name),
                       on_cloud = test::solve_example(name, {"Geometry/File=" + cloud});
    fmt::print("| `{}` |", name);
    for (const char *method : {"fem", "dmlpg"})
      fmt::print(" {:.1e} | {:.1e} |", test::number(on_mesh.run(method), "/errors/stress"),
                 test::number(on_cloud.run(method), "/errors/stress"));
    fmt::print("\n");
  }
}

void measure_estimates()
{
  fmt::print("| Example | `fem` | `dmlpg` | `fem`, from a coarse mesh on | `dmlpg`, likewise "
             "|\n|---|---|---|---|---|\n");
  for (const std::string name : {"plate_with_hole", "inclusion", "hollow_sphere"})
  {
    const test::Solved once = test::solve_example(name),
                       study = test::solve_example(
                           name, name == "hollow_sphere"
                                     ? test::Overrides{"Geometry/Size factor=2.8", "Study/Levels=2",
                                                       "Study/Ratio=1.7"}
                                     : test::Overrides{"Geometry/Size factor=3", "Study/Levels=3"});
    fmt::print("| `{}` | {} | {} | {} | {} |\n", name, estimates_over_errors(once, "fem"),
               estimates_over_errors(once, "dmlpg"), estimates_over_errors(study, "fem"),
               estimates_over_errors(study, "dmlpg"));
  }
}

void measure_round_off()
{
  fmt::print("| Case, with `fem` | True error | Its warning |\n|---|---|---|\n");
  // Kirchhoff's plate has w = (5 + ν) p R⁴ / (64 (1 + ν) D), and Euler's beam w = P L³ / (3 E I).
  for (const double radius : {1000, 3000, 5000})
    print_round_off(fmt::format("Disc of 100 × 2 cells, with a radius of {} thicknesses", radius),
                    test::solve(strip("100, 2", radius, "axisymmetric", "0.3") +
                                test::subsection("Boundary 1", {"Displacement = free; 0"}) +
                                test::subsection("Boundary 3", {"Pressure = 1e-15"})),
                    "/max_displacement", 5.3e-15 * std::pow(radius, 4) * 12 * 0.91 / (64 * 1.3));
  for (const double length : {100, 1000})
    print_round_off(fmt::format("Cantilever of 200 × 3 cells, with a length of {} heights", length),
                    test::solve(strip("200, 3", length, "stress", "0") + test::clamped +
                                test::subsection("Boundary 1", {"Force = 0; 1e-12"})),
                    "/max_displacement", 1e-12 * length * (4 * length * length + 2.4));
  const std::string squares = test::scripted + test::plane_stress + test::solid("1", "0") + test::fem_alone;
  for (const double contrast : {1e9, 1e12})
    print_round_off(
        fmt::format("Two squares in tension, the outer {:.0e} times as stiff", contrast),
        test::solve(squares +
                        test::subsection("Material stiff",
                                         {"Regions = second", fmt::format("Young's modulus = {}", contrast),
                                          "Poisson's ratio = 0"}) +
                        test::subsection("Boundary left", {"Displacement = 0; 0"}) +
                        test::subsection("Boundary right", {"Traction = 1e-3; 0"}),
                    test::two_layers, {"Material solid/Regions=first"}),
        "/max_displacement", 1e-3 * (1 + 1 / contrast));
}
} // namespace dmlpg::benchmarks
