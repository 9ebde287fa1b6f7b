#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"
#include "support/temporary_directory.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace dmlpg::benchmarks
{
namespace
{
const Method quadratic_fem{"fem", 2};

/** A run that reached a goal. */
struct Finish
{
  Case problem;
  nlohmann::json result;

  double seconds() const { return result["seconds"]["total"]; }
};

/** Steers the cell size by the error's order, from a coarse mesh to the fastest run that meets the target. */
Finish reach(const Case &problem, const Method &method, const std::string &norm, const double target,
             double size_factor)
{
  const double order = method.degree + (norm == "recovered_stress" ? 1 : 0);
  double error = run(problem.with_size_factor(size_factor), method)["errors"][norm];
  std::optional<Finish> fastest;
  for (unsigned int tries_left = 3; tries_left > 0; tries_left -= fastest ? 1 : 0)
  {
    // The order is only asymptotic, so a long way is gone in two steps.
    const double step = std::pow(0.97 * target / error, 1 / order);
    size_factor *= step < 0.7 ? step * 1.25 : step;
    const Case refined = problem.with_size_factor(size_factor);
    const Finish finish{refined, run(refined, method, {.repeats = step < 0.7 ? 1U : 3U})};
    error = finish.result["errors"][norm];
    if (error <= target && (!fastest || finish.seconds() < fastest->seconds()))
      fastest = finish;
    if (error <= target && error > 0.9 * target)
      break;
  }
  return fastest.value();
}

void print_heading(const std::string &quantity)
{
  fmt::print("| Method | Unknowns | {} | Seconds | Quadratic FEM's time over this |\n|---|---|---|---|---|\n",
             quantity);
}

void print_row(const std::string &label, const Finish &finish, const double error, const Finish &yardstick)
{
  fmt::print("| {} | {} | {:.2e} | {:.3f} | {:.2f} |\n", label, finish.result["unknowns"].get<long>(), error,
             finish.seconds(), yardstick.seconds() / finish.seconds());
}

/** Returns the finish of quadratic FEM. */
Finish race(const Case &problem, const double target, const double coarse, const std::vector<Method> &methods)
{
  print_heading("Stress error");
  Finish yardstick = reach(problem, quadratic_fem, "stress", target, coarse);
  print_row(quadratic_fem.label(), yardstick, yardstick.result["errors"]["stress"], yardstick);
  const Finish recovered = reach(problem, quadratic_fem, "recovered_stress", target, coarse);
  print_row(quadratic_fem.label() + ", recovered stress", recovered,
            recovered.result["errors"]["recovered_stress"], yardstick);
  for (const Method &method : methods)
  {
    const Finish finish = reach(problem, method, "stress", target, coarse);
    print_row(method.label(), finish, finish.result["errors"]["stress"], yardstick);
  }
  return yardstick;
}

/** For each method, the coarsest mesh from which on a probe value stays near the reference. */
void race_to_stay(const Case &problem, const std::string &path, const double reference,
                  const double tolerance, const std::vector<double> &size_factors,
                  const std::vector<Method> &methods)
{
  print_heading("Error");
  std::optional<Finish> yardstick;
  for (const Method &method : methods)
  {
    const auto error = [&](const Finish &finish)
    { return std::abs(finish.result.at(nlohmann::json::json_pointer(path)).get<double>() / reference - 1); };
    const auto run_at = [&](const double factor, const unsigned int repeats)
    {
      return Finish{problem.with_size_factor(factor),
                    run(problem.with_size_factor(factor), method, {.repeats = repeats})};
    };

    auto factor = size_factors.rbegin();
    while (factor != size_factors.rend() && error(run_at(*factor, 1)) <= tolerance)
      ++factor;
    const bool has_stayed = factor != size_factors.rbegin();
    const Finish finish = run_at(has_stayed ? factor[-1] : *factor, 2);
    if (!yardstick)
      yardstick = finish;
    print_row(method.label() + (has_stayed ? "" : " (not there on the finest mesh)"), finish, error(finish),
              *yardstick);
  }
}
} // namespace

void race_on_plate()
{
  race(Case::example("plate_with_hole"), 2e-5, 3, {{"dmlpg", 3}, {"dmlpg", 4}, {"dmlpg", 5}, {"dmlpg", 6}});
}

void race_on_quadrilaterals()
{
  const Case plate = Case::example("plate_with_hole");
  const test::TemporaryDirectory directory;
  const std::filesystem::path script = directory.write(
      "plate.geo", fmt::format("Include \"{}\";\nRecombine Surface{{1}};\nMesh.RecombinationAlgorithm = 3;\n",
                               std::filesystem::path(plate.file).replace_extension("geo").string()));
  race(plate.with("Geometry/File=" + script.string()), 2e-5, 6,
       {{"fem", 3}, {"fem", 4}, {"dmlpg", 4}, {"dmlpg", 6}});
}

void race_on_sphere()
{
  const Case sphere = Case::example("hollow_sphere").with("Postprocess/Estimate error=false");
  const Finish fem = race(sphere, 3e-3, 2, {{"dmlpg", 3}, {"dmlpg", 4}});

  // CalculiX has the same elements, so it needs the same mesh. A smaller one shows which solver is its best.
  std::map<double, std::string> solvers;
  for (const char *name : {"SPOOLES", "ITERATIVE SCALING", "ITERATIVE CHOLESKY"})
    solvers[run_calculix(sphere.with_size_factor(1.4), name).first] = name;
  const std::string solver = solvers.begin()->second;
  const auto [seconds, displacement] = run_calculix(fem.problem, solver);
  fmt::print("| CalculiX, C3D10, {} | {} | as FEM | {:.3f} | {:.2f} |\n", solver,
             fem.result["unknowns"].get<long>(), seconds, fem.seconds() / seconds);
  fmt::print("\nThe largest displacements of CalculiX and FEM differ by {:.0e}.\n",
             std::abs(displacement / fem.result["max_displacement"].get<double>() - 1));
}

void race_on_thick_plate()
{
  race_to_stay(Case::example("thick_plate"), "/probes/D/stress/1/1", -5.38e6, 5e-3,
               {2.8, 2.3, 1.9, 1.6, 1.35, 1.15, 1, 0.85}, {quadratic_fem, {"dmlpg", 4}});
}

void race_on_bracket()
{
  race_to_stay(Case::example("l_bracket"), "/probes/tip/displacement/1", -653.4, 1e-3,
               {4, 2.8, 2, 1.4, 1, 0.7, 0.5, 0.35}, {quadratic_fem, {"dmlpg", 2}, {"dmlpg", 4}});
}
} // namespace dmlpg::benchmarks
