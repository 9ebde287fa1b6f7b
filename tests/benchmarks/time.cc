#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"
#include "time/posing.h"

namespace dmlpg::benchmarks
{
namespace
{
using test::subsection;

const std::vector<Method> methods_in_time{{"fem", 2}, {"dmlpg", 4}};

struct HeatedBody
{
  std::string name;
  double size_factor;
  std::string hot, cooled;

  std::string text(const bool is_in_time) const
  {
    return subsection("Geometry",
                      {"File = " + (test::source_directory() / "prm" / (name + ".geo")).string()}) +
           subsection("Physics", {"Model = heat", "Heat source = exp(x*y)"}) + test::unit_conductor +
           subsection("Boundary " + hot, {is_in_time ? "Temperature = sin(3*t)" : "Temperature = 1"}) +
           subsection("Boundary " + cooled, {"Film coefficient = 2", "Ambient temperature = 0"}) +
           (is_in_time ? subsection("Time", {"End = 1", "Step = 0.01", "Outputs = 1"}) : "");
  }
};

double seconds_with_postprocessing(const nlohmann::json &run)
{
  return test::number(run, "/seconds/total") + test::number(run, "/seconds/postprocess");
}

/** The cheapest run whose recovered flux has at most each of the errors, over meshes and steps. */
void race(const std::string &name, const Case &problem, const std::string &flux,
          const std::vector<double> &size_factors, const std::vector<double> &targets)
{
  constexpr double longest_run = 20;
  const auto error = [&](const nlohmann::json &result)
  {
    return std::min(test::number(result, "/errors/" + flux),
                    test::number(result, "/errors/recovered_" + flux));
  };
  std::vector<std::vector<nlohmann::json>> runs(methods_in_time.size());
  for (std::size_t m = 0; m < runs.size(); ++m)
    for (const double size_factor : size_factors)
    {
      // Steps are halved until that no longer helps.
      double before = INFINITY, seconds = 0;
      for (unsigned int n_steps = 10; seconds < longest_run && before > targets.back(); n_steps *= 2)
      {
        const nlohmann::json &result = runs[m].emplace_back(
            run(problem.with_size_factor(size_factor).with(fmt::format("Time/Step=last/{}", n_steps)),
                methods_in_time[m]));
        seconds = test::number(result, "/seconds/total");
        if (error(result) > 0.8 * std::exchange(before, error(result)) && n_steps > 20)
          break;
      }
      if (before <= targets.back())
        break;
    }

  for (const double target : targets)
  {
    fmt::print("| {} | {:.0e} |", name, target);
    std::vector<double> best;
    for (std::vector<nlohmann::json> good : runs)
    {
      std::erase_if(good, [&](const nlohmann::json &result) { return error(result) > target; });
      const auto fastest = std::ranges::min_element(
          good, {}, [](const nlohmann::json &result) { return test::number(result, "/seconds/total"); });
      best.push_back(good.empty() ? NAN : test::number(*fastest, "/seconds/total"));
      fmt::print(" {} |", good.empty() ? "Not reached"
                                       : fmt::format("{:.3f} s: {} unknowns, {} steps", best.back(),
                                                     fastest->at("unknowns").get<int>(),
                                                     fastest->at("history").size()));
    }
    fmt::print(" {:.2g} |\n", best[0] / best[1]);
  }
}
} // namespace

void measure_steps()
{
  fmt::print("| Body | Method | Unknowns | Static solve, s | 100 steps, over that | With post-processing "
             "|\n|---|---|---|---|---|---|\n");
  const test::TemporaryDirectory directory;
  for (const HeatedBody &body :
       {HeatedBody{"time/box", 0.17, "left", "right"}, HeatedBody{"hollow_sphere", 0.8, "inner", "x0"}})
    for (const Method &method : methods_in_time)
    {
      const auto solve = [&](const bool is_in_time)
      {
        return run(
            Case{directory.write("heat.prm", body.text(is_in_time))}.with_size_factor(body.size_factor),
            method, {.repeats = is_in_time ? 1U : 3U});
      };
      const nlohmann::json once = solve(false), steps = solve(true);
      fmt::print("| `{}` | {} | {} | {:.2f} | {:.0f} | {:.0f} |\n", body.name, method.label(),
                 once.at("unknowns").get<int>(), test::number(once, "/seconds/total"),
                 test::number(steps, "/seconds/total") / test::number(once, "/seconds/total"),
                 seconds_with_postprocessing(steps) / seconds_with_postprocessing(once));
    }
}

void measure_energy()
{
  fmt::print("| Cells | Step | FEM: gain | Left | DMLPG: gain | Left |\n|---|---|---|---|---|---|\n");
  for (const int dim : {2, 3})
    for (const double step : {1e-3, 1e-2, 1.})
    {
      fmt::print("| {} | {} |", dim == 2 ? "Triangles" : "Tetrahedra", step);
      for (const test::Solved solved = test::solve_rough_motion(dim, step, 10000);
           const nlohmann::json &result : solved.results.at("runs"))
        fmt::print(" {:.1e} | {:.3g} |", test::gain_of_energy(result),
                   test::number(result, "/history/9999/energy") / test::number(result, "/history/0/energy"));
      fmt::print("\n");
    }
}

void race_in_time()
{
  fmt::print("| Problem | Error | FEM | DMLPG | FEM's time over DMLPG's |\n|---|---|---|---|---|\n");
  const test::TemporaryDirectory directory;
  const std::string common = test::triangles(1) + subsection("Postprocess", {"Estimate error = false"});
  const std::string modes = "set Definitions = a = 3*pi; b = 2*pi/0.77; ";
  const std::string heat = modes + "k = a^2 + b^2; last = 1/k; e = cos(a*x)*cos(b*y)*exp(-k*t)\n" + common +
                           subsection("Physics", {"Model = heat", "Initial temperature = e"}) +
                           test::unit_conductor + subsection("Exact solution", {"Temperature = e"}) +
                           subsection("Time", {"End = last", "Outputs = 1"});
  // It ends where an error of the phase shows.
  const std::string wave =
      modes +
      "w = sqrt((a^2 + b^2)/2); last = 1.125*2*pi/w; u = b*sin(a*x)*cos(b*y)*cos(w*t); v = "
      "-a*cos(a*x)*sin(b*y)*cos(w*t)\n" +
      common + subsection("Physics", {"Plane = strain", "Initial displacement = u; v"}) +
      test::solid_of_unit_speed +
      subsection("Boundary walls", {"Names = left, right, top, bottom", "Symmetry = true"}) +
      subsection("Exact solution", {"Displacement = u; v"}) +
      subsection("Time", {"End = last", "Outputs = 1", "Inertia = true"});
  const std::vector<double> size_factors{4, 2.8, 2, 1.4, 1, 0.7, 0.5, 0.35, 0.25, 0.18};
  race("Heat", Case{directory.write("heat.prm", heat)}, "flux", size_factors, {1e-2, 1e-3, 1e-4});
  race("Wave", Case{directory.write("wave.prm", wave)}, "stress", size_factors, {1e-2, 1e-3});
}
} // namespace dmlpg::benchmarks
