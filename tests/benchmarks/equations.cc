#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"
#include "physics/problems.h"

namespace dmlpg::benchmarks
{
namespace
{
/** One problem on the hollow sphere, as a built-in model and as equations. */
struct Twins
{
  std::string name;
  double size_factor;
  std::string built_in, typed;
  std::string built_in_value; // In a run's results. The typed one is u at the probe.
};

std::vector<Twins> twins()
{
  using test::subsection;
  const std::string equations = subsection("Physics", {"Model = equations"});
  const std::string heat = subsection("Physics", {"Model = heat", "Heat source = x"}) +
                           subsection("Material m", {"Conductivity = 2"}) +
                           subsection("Boundary inner", {"Temperature = y"});
  const std::string typed_heat = equations +
                                 subsection("Unknown u", {"Flux = 2*u_x; 2*u_y; 2*u_z", "Source = x"}) +
                                 subsection("Boundary inner", {"Value = y"});

  std::string solid = test::solid("2.5", "0.25") + subsection("Boundary inner", {"Pressure = 1"});
  std::string typed_solid = "set Definitions = e = u_x + v_y + w_z\n" + equations +
                            subsection("Unknown u", {"Flux = 2*u_x + e; u_y + v_x; u_z + w_x"}) +
                            subsection("Unknown v", {"Flux = u_y + v_x; 2*v_y + e; v_z + w_y"}) +
                            subsection("Unknown w", {"Flux = u_z + w_x; v_z + w_y; 2*w_z + e"}) +
                            subsection("Boundary inner", {"Inflow = -nx; -ny; -nz"});
  for (const auto &[plane, held] : {std::pair<std::string, std::string>("x0", "0; free; free"),
                                    {"y0", "free; 0; free"},
                                    {"z0", "free; free; 0"}})
  {
    solid += subsection("Boundary " + plane, {"Displacement = " + held});
    typed_solid += subsection("Boundary " + plane, {"Value = " + held});
  }
  return {{"Heat", 0.7, heat, typed_heat, "/probes/P/temperature"},
          {"Elasticity", 1, solid, typed_solid, "/probes/P/displacement/0"}};
}
} // namespace

void measure_typed_models()
{
  fmt::print("| Model | Method | Unknowns | Built in, seconds | Typed, over that | With post-processing | "
             "Relative difference |\n|---|---|---|---|---|---|---|\n");
  const test::TemporaryDirectory directory;
  const std::string common =
      test::subsection("Geometry",
                       {"File = " + (test::source_directory() / "prm/hollow_sphere.geo").string()}) +
      test::subsection("Solver", {"Tolerance = 1e-12"}) +
      test::subsection("Probe P", {"Point = 0.9, 0.8, 0.7"});
  for (const Twins &pair : twins())
    for (const Method &method : {Method{"fem", 2}, Method{"dmlpg", 4}})
    {
      const auto solve = [&](const std::string &text)
      {
        return run(Case{directory.write("twin.prm", text + common)}.with_size_factor(pair.size_factor),
                   method, {.repeats = 2});
      };
      const auto seconds = [](const nlohmann::json &result, const bool with_postprocessing)
      {
        return result["seconds"]["total"].get<double>() +
               (with_postprocessing ? result["seconds"]["postprocess"].get<double>() : 0);
      };
      const nlohmann::json built_in = solve(pair.built_in), typed = solve(pair.typed);
      fmt::print("| {} | {} | {} | {:.2f} | {:.2f} | {:.2f} | {:.0e} |\n", pair.name, method.type,
                 typed["unknowns"].get<int>(), seconds(built_in, false),
                 seconds(typed, false) / seconds(built_in, false),
                 seconds(typed, true) / seconds(built_in, true),
                 std::abs(typed["probes"]["P"]["values"]["u"].get<double>() /
                              built_in[nlohmann::json::json_pointer(pair.built_in_value)].get<double>() -
                          1));
    }
}
} // namespace dmlpg::benchmarks
