#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"
#include "nonlinear/bodies.h"

namespace dmlpg::benchmarks
{
void measure_nonlinear_solids()
{
  // A dead load, and a bulk modulus at which CalculiX' elements do not lock.
  Case rubber = Case::example("nonlinear/rubber_ball");
  for (const char *key :
       {"Material rubber/Strain energy=(I1*J^(-2/3) - 3)/2 + 10*(J - 1)^2",
        "Material rubber/Poisson's ratio=", "Boundary inner/Pressure=",
        "Boundary inner/Traction=-nx; -ny; -nz", "Exact solution/Displacement=", "Exact solution/Pressure="})
    rubber = rubber.with(key);
  const std::vector<std::tuple<std::string, Case, std::string>> parts{
      {"Plastic", Case::example("nonlinear/plastic_ball"), "*PLASTIC\n200, 0\n"},
      {"Hyperelastic", rubber, "*HYPERELASTIC, NEO HOOKE\n0.5, 0.1\n"}};

  fmt::print("| Ball | Unknowns | FEM, s | DMLPG over FEM | FEM over CalculiX | Its best solver | Their "
             "displacements differ by |\n|---|---|---|---|---|---|---|\n");
  for (const auto &[name, part, law] : parts)
  {
    std::map<double, std::string> solvers;
    for (const char *solver : {"SPOOLES", "ITERATIVE SCALING", "ITERATIVE CHOLESKY"})
      solvers[run_calculix(part.with_size_factor(2), solver, law).first] = solver;

    const Case large = part.with_size_factor(1.03).with("Physics/Increments=1");
    const nlohmann::json fem = run(large, {"fem", 2}), dmlpg = run(large, {"dmlpg", 4});
    const auto [seconds, displacement] = run_calculix(large, solvers.begin()->second, law);
    const double own = fem["seconds"]["total"];
    fmt::print("| {} | {} | {:.0f} | {:.1f} | {:.2f} | {} | {:.0e} |\n", name,
               fem["unknowns"].get<std::size_t>(), own, dmlpg["seconds"]["total"].get<double>() / own,
               own / seconds, solvers.begin()->second,
               std::abs(displacement / fem["max_displacement"].get<double>() - 1));
  }
}

void measure_limit_loads()
{
  fmt::print("| Body | Unknowns | FEM is off by | DMLPG is off by |\n|---|---|---|---|\n");
  for (const test::LimitCase &body : test::limit_cases())
  {
    const test::Solved solved = test::solve_in_part(body.text, {}).first;
    const auto error = [&](const char *method)
    { return 100 * (solved.run(method).at("load_share").get<double>() / body.share - 1); };
    fmt::print("| {} | {} | {:+.2f}% | {:+.2f}% |\n", body.name,
               solved.run("fem").at("unknowns").get<std::size_t>(), error("fem"), error("dmlpg"));
  }
}
} // namespace dmlpg::benchmarks
