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
  double size_factor;
  nlohmann::json result;

  double seconds() const { return result["seconds"]["total"]; }
};

/** Who races, and by which of its errors. */
struct Racer
{
  std::string label;
  std::string norm;
  double order;
  std::function<nlohmann::json(double size_factor, unsigned int repeats)> run;
};

/** FEM races with its recovered stress where that is the better one. */
Racer racer(const Case &problem, const Method &method)
{
  const bool is_recovered = method.type == "fem" && method.degree == 2;
  return {method.label() + (is_recovered ? ", recovered stress" : ""),
          is_recovered ? "recovered_stress" : "stress", method.degree + (is_recovered ? 1. : 0.),
          [=](const double size_factor, const unsigned int repeats)
          { return run(problem.with_size_factor(size_factor), method, {.repeats = repeats}); }};
}

/**
 * Steers the cell size by the error's order, to the fastest run that meets the target. `start` is any earlier
 * run.
 */
Finish reach(const Racer &racer, const double target, Finish start)
{
  std::optional<Finish> fastest;
  for (unsigned int tries_left = 6; tries_left > 0; tries_left -= fastest ? 1 : 0)
  {
    // The order is only asymptotic, so a long way is gone in two steps.
    const double step =
        std::pow(0.94 * target / start.result["errors"][racer.norm].get<double>(), 1 / racer.order);
    const double size_factor = start.size_factor * (step < 0.6 ? step * 1.25 : step);
    start = {size_factor, racer.run(size_factor, step < 0.6 ? 1 : 2)};
    const double error = start.result["errors"][racer.norm];
    if (error <= target && (!fastest || start.seconds() < fastest->seconds()))
      fastest = start;
    if (error <= target && error > 0.85 * target)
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

/** A table for each target. The first racer is the yardstick. Returns its finish for the first target. */
Finish race(const std::vector<Racer> &racers, const std::vector<double> &targets, const double coarse)
{
  std::vector<Finish> finishes;
  finishes.reserve(racers.size());
  for (const Racer &one : racers)
    finishes.push_back({coarse, one.run(coarse, 1)});

  std::optional<Finish> first;
  for (const double target : targets)
  {
    print_heading(fmt::format("Stress error, to {:.0e}", target));
    for (std::size_t r = 0; r < racers.size(); ++r)
    {
      finishes[r] = reach(racers[r], target, finishes[r]);
      print_row(racers[r].label, finishes[r], finishes[r].result["errors"][racers[r].norm], finishes.front());
    }
    fmt::print("\n");
    first = first.value_or(finishes.front());
  }
  return first.value();
}

std::vector<Racer> racers_on(const Case &problem, const std::vector<Method> &methods)
{
  std::vector<Racer> racers{racer(problem, quadratic_fem)};
  for (const Method &method : methods)
    racers.push_back(racer(problem, method));
  return racers;
}

/** With the faster of its two factorizations. */
Racer dolfinx(const unsigned int degree)
{
  const auto seconds = [&](const char *solver) { return run_dolfinx(4, degree, solver)["seconds"]["total"]; };
  const std::string solver = seconds("mumps") < seconds("cholmod") ? "mumps" : "cholmod";
  return {fmt::format("DOLFINx, degree {}, {}", degree, solver), "stress", double(degree),
          [=](const double size_factor, unsigned int) { return run_dolfinx(size_factor, degree, solver); }};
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
    const auto run_at = [&](const double factor, const unsigned int repeats) {
      return Finish{factor, run(problem.with_size_factor(factor), method, {.repeats = repeats})};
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
  race(racers_on(Case::example("plate_with_hole"),
                 {{"dmlpg", 4}, {"dmlpg", 5}, {"dmlpg", 6}, {"dmlpg", 4, 1}}),
       {2e-5, 1e-6}, 3);
}

void race_on_quadrilaterals()
{
  const Case plate = Case::example("plate_with_hole");
  const test::TemporaryDirectory directory;
  const std::filesystem::path script = directory.write(
      "plate.geo", fmt::format("Include \"{}\";\nRecombine Surface{{1}};\nMesh.RecombinationAlgorithm = 3;\n",
                               std::filesystem::path(plate.file).replace_extension("geo").string()));
  race(racers_on(plate.with("Geometry/File=" + script.string()), {{"fem", 4}, {"dmlpg", 4}, {"dmlpg", 6}}),
       {2e-5}, 6);
}

void race_on_sphere()
{
  const Case sphere = Case::example("hollow_sphere").with("Postprocess/Estimate error=false");
  std::vector<Racer> racers = racers_on(sphere, {{"dmlpg", 4}, {"dmlpg", 4, 1}});
  racers.insert(racers.end(), {dolfinx(3), dolfinx(4)});
  const Finish fem = race(racers, {3e-3, 1e-3}, 3);

  // CalculiX has the same elements, so it needs the same mesh. A smaller one shows which solver is its best.
  std::map<double, std::string> solvers;
  for (const char *name : {"SPOOLES", "ITERATIVE SCALING", "ITERATIVE CHOLESKY"})
    solvers[run_calculix(sphere.with_size_factor(1.8), name).first] = name;
  const std::string solver = solvers.begin()->second;
  const auto [seconds, displacement] = run_calculix(sphere.with_size_factor(fem.size_factor), solver);
  fmt::print("On FEM's first mesh, CalculiX with C3D10 and {} takes {:.1f} times as long. Their largest "
             "displacements differ by {:.0e}.\n",
             solver, seconds / fem.seconds(),
             std::abs(displacement / fem.result["max_displacement"].get<double>() - 1));
}

void race_on_thick_plate()
{
  race_to_stay(Case::example("thick_plate"), "/probes/D/stress/1/1", -5.38e6, 5e-3,
               {2.8, 2.3, 1.9, 1.6, 1.35, 1.15, 1, 0.85}, {quadratic_fem, {"dmlpg", 4}});
}

void race_on_thin_arch()
{

  race_to_stay(Case::example("thin_arch"), "/max_displacement", 2.345, 1e-2,
               {1.2, 1, 0.85, 0.7, 0.6, 0.5, 0.42, 0.35, 0.3, 0.25}, {quadratic_fem, {"dmlpg", 4}});
}

void race_adaptively()
{
  fmt::print("| Problem | Method | Passes | Last unknowns | Seconds, with meshing | FEM's time over this "
             "|\n|---|---|---|---|---|---|\n");
  for (const std::string name : {"stepped_shaft", "link", "l_shape"})
  {
    const Case problem =
        name == "link" ? Case::example(name).with("Study/Peak tolerance=0.01") : Case::example(name);
    std::optional<double> of_fem;
    for (const Method &method : {quadratic_fem, Method{"dmlpg", 4}})
    {
      nlohmann::json last;
      double seconds = 1e9;
      for (unsigned int repeat = 0; repeat < 2; ++repeat)
      {
        last = run_passes(problem, method);
        seconds = std::min(seconds, last["seconds"]["summed"].get<double>());
      }
      of_fem = of_fem.value_or(seconds);
      fmt::print("| `{}` | {} | {} | {} | {:.2f} | {:.2f} |\n", name, method.label(),
                 last["level"].get<long>() + 1, last["unknowns"].get<long>(), seconds, *of_fem / seconds);
    }
  }
}

void race_on_bracket()
{
  race_to_stay(Case::example("l_bracket"), "/probes/tip/displacement/1", -653.4, 1e-3,
               {4, 2.8, 2, 1.4, 1, 0.7, 0.5, 0.35}, {quadratic_fem, {"dmlpg", 4}});
}
} // namespace dmlpg::benchmarks
