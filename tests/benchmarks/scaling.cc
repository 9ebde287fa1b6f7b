#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"
#include "support/box_mesh.h"
#include "support/locations.h"
#include "support/temporary_directory.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace dmlpg::benchmarks
{
namespace
{
/** A clamped cube of irregular tetrahedra under a shear. */
Case clamped_cube(const test::TemporaryDirectory &directory, const unsigned int divisions)
{
  directory.write("cube.msh", test::BoxMesh{3, true, {divisions, divisions, divisions}}.text());
  return {directory.write("cube.prm", ""),
          {"Geometry/File=" + (directory.path() / "cube.msh").string(), "Material all/Young's modulus=1",
           "Material all/Poisson's ratio=0.3", "Boundary x0/Displacement=0;0;0", "Boundary x1/Traction=0;1;0",
           "Postprocess/Estimate error=false"}};
}

double seconds(const nlohmann::json &result)
{
  return result["seconds"]["total"];
}

double gibibytes(const nlohmann::json &result)
{
  return result["process"]["gibibytes"];
}
} // namespace

void measure_cores()
{
  fmt::print("| Method | Unknowns | Run on | Seconds | Speed-up | GiB per rank |\n"
             "|---|---|---|---|---|---|\n");
  const test::TemporaryDirectory directory;
  for (const Method &method : {Method{"dmlpg", 4}, Method{"fem", 2}})
  {
    const Case cube = clamped_cube(directory, 16);
    const std::array launches{std::pair{"1 thread", Launch{2, 1, 1}}, std::pair{"2 threads", Launch{2, 2, 1}},
                              std::pair{"2 ranks", Launch{2, 1, 2}}};

    // They take turns, so that a busy moment of the machine does not bend their ratios.
    std::array<nlohmann::json, launches.size()> fastest;
    for (unsigned int turn = 0; turn < 2; ++turn)
      for (unsigned int i = 0; i < launches.size(); ++i)
        if (const nlohmann::json result = run(cube, method, launches[i].second);
            turn == 0 || seconds(result) < seconds(fastest[i]))
          fastest[i] = result;

    for (unsigned int i = 0; i < launches.size(); ++i)
      fmt::print("| {} | {} | {} | {:.2f} | {:.2f} | {:.2f} |\n", method.label(),
                 fastest[i]["unknowns"].get<long>(), launches[i].first, seconds(fastest[i]),
                 seconds(fastest[0]) / seconds(fastest[i]), gibibytes(fastest[i]));
  }
}

void measure_load_cases()
{
  fmt::print(
      "| Method | Solver | Unknowns | One case, seconds | Ten cases | Ratio |\n|---|---|---|---|---|---|\n");
  const test::TemporaryDirectory directory;
  for (const Method &method : {Method{"dmlpg", 4}, Method{"fem", 2}})
    for (const std::string solver : {"iterative", "direct"})
    {
      const Case one =
          clamped_cube(directory, 12).with("Solver/Type=" + solver).with("Boundary x1/Cases=case 0");
      Case ten = one;
      for (unsigned int k = 1; k < 10; ++k)
        ten = ten.with(fmt::format("Load {0}/Cases=case {0}", k))
                  .with(fmt::format("Load {0}/Body force=sin({0}*y); cos({0}*z); sin({0}*x)", k));
      const nlohmann::json first = run(one, method, {3}), all = run(ten, method, {3});
      fmt::print("| {} | {} | {} | {:.2f} | {:.2f} | {:.1f} |\n", method.label(), solver,
                 first["unknowns"].get<long>(), seconds(first), seconds(all), seconds(all) / seconds(first));
    }
}

void measure_size()
{
  const test::TemporaryDirectory directory;
  fmt::print("| Method | Unknowns | Iterations | Seconds | GiB | Post-processing over the solve "
             "|\n|---|---|---|---|---|---|\n");
  for (const Method &method : {Method{"dmlpg", 4}, Method{"fem", 2}})
  {
    const auto run_with = [&](const unsigned int divisions)
    {
      nlohmann::json result =
          run(clamped_cube(directory, divisions).with("Postprocess/Estimate error=true"), method);
      fmt::print("| {} | {} | {} | {:.2f} | {:.2f} | {:.0f}% |\n", method.label(),
                 result["unknowns"].get<long>(), result["iterations"].get<long>(), seconds(result),
                 gibibytes(result), 100 * result["seconds"]["postprocess"].get<double>() / seconds(result));
      return result;
    };
    const nlohmann::json small = run_with(20), large = run_with(44);
    fmt::print("| | {:.1f} times | | {:.1f} times | {:.1f} times | |\n",
               large["unknowns"].get<double>() / small["unknowns"].get<double>(),
               seconds(large) / seconds(small), gibibytes(large) / gibibytes(small));
  }
}

void measure_start_up()
{
  const test::TemporaryDirectory directory;
  const Case plate = Case::example("plate_with_hole").with_size_factor(1.27);
  const std::string empty = "'" + (test::build_directory() / "tests/benchmarks/empty_program").string() + "'";
  double solving = 1e9, starting = 1e9;
  long n_nodes = 0;
  for (unsigned int repeat = 0; repeat < 5; ++repeat)
  {
    const nlohmann::json result = run(plate, {"dmlpg", 4});
    n_nodes = result["nodes"];
    solving = std::min(solving, result["process"]["seconds"].get<double>());
    starting = std::min(starting, run_command(empty, directory.path()).seconds);
  }
  fmt::print("| Process | Seconds |\n|---|---|\n| An empty deal.II MPI program | {:.2f} |\n"
             "| The plate on {} nodes, from meshing to the report | {:.2f} |\n| Ratio | {:.2f} |\n",
             starting, n_nodes, solving, solving / starting);
}
} // namespace dmlpg::benchmarks
