#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"
#include "support/solve.h"

#include <fmt/format.h>

namespace dmlpg::benchmarks
{
namespace
{
struct Quantity
{
  std::string label;
  std::string pointer; // Into a run of results.json.
  double reference;
};

/** A file of prm/ as it stands, with the default methods. */
struct Benchmark
{
  std::string example;
  std::string source;
  std::vector<Quantity> quantities;
  test::Overrides overrides = {};
};

std::vector<Quantity> frequencies(const std::vector<double> &known, const std::size_t n_rigid = 0)
{
  std::vector<Quantity> quantities(known.size());
  for (std::size_t k = 0; k < known.size(); ++k)
    quantities[k] = {fmt::format("Frequency {}", n_rigid + k + 1),
                     fmt::format("/frequencies/{}", n_rigid + k), known[k]};
  return quantities;
}

/** The rows of doc/verification.md. A new benchmark is one more entry. */
std::vector<Benchmark> known_answers()
{
  const std::vector<Quantity> fv32 = frequencies({44.623, 130.03, 162.70, 246.05, 379.90, 391.44});
  return {
      {"plate_with_hole", "Kirsch", {{"σ_xx at the hole", "/probes/peak/stress/0/0", 3}}},
      {"elliptic_membrane", "NAFEMS LE1", {{"σ_yy at D", "/probes/D/stress/1/1", 92.7e6}}},
      {"thick_plate", "NAFEMS LE10", {{"σ_yy at D", "/probes/D/stress/1/1", -5.38e6}}},
      {"cook_membrane", "Cook", {{"Deflection", "/probes/tip/displacement/1", 23.97}}},
      {"hollow_sphere",
       "Lamé",
       {{"Hoop stress in the bore", "/probes/bore/stress/1/1", 5. / 7}},
       {"Probe bore/Point=1, 0, 0"}},
      {"inclusion", "Lamé", {{"u at the interface", "/probes/interface/displacement/0", 2. / 21}}},
      {"l_bracket", "Fine FEM", {{"Deflection", "/probes/tip/displacement/1", -653.4}}},
      {"tuning_fork", "Fine FEM", {{"Deflection", "/probes/upper/displacement/1", 1.2548}}},
      {"cooled_plate", "NAFEMS T4", {{"Temperature at E", "/probes/E/temperature", 18.3}}},
      {"heated_disc", "Closed form", {{"Hoop stress at the rim", "/probes/rim/stress/1/1", 100}}},
      {"hot_pipe", "Closed form", {{"Hoop stress in the bore", "/probes/bore/stress/1/1", -209.824}}},
      {"tapered_cylinder", "NAFEMS LE11", {{"Axial stress at A", "/probes/A/stress/1/1", -105e6}}},
      {"spinning_disc",
       "Closed form",
       {{"Hoop stress on the axis", "/probes/centre/hoop_stress", 825e6 + 52e6 / 7}}},
      {"orthotropic_plate", "Lekhnitskii", {{"σ_xx at the hole", "/probes/peak/stress/0/0", 6.7505}}},
      {"tapered_membrane", "NAFEMS FV32", fv32},
      {"tapered_membrane", "The same on 30 vertices", fv32, {"Geometry/Size factor=3"}},
      {"free_cylinder", "NAFEMS FV41", frequencies({243.53, 377.41, 394.11, 397.72, 405.28}, 1)},
      {"vibrating_sphere", "Closed form", frequencies({369.9434, 838.0335, 1451.1915, 2116.9555})},
      {"edge_crack", "Tada", {{"K_I", "/cracks/edge/0/K/0", 3.543}}},
      {"centre_crack", "Isida", {{"K_I", "/cracks/centre/0/K/0", 1.4873}}},
      {"inclined_crack",
       "Closed form",
       {{"K_I", "/cracks/slit/0/K/0", 1.32934}, {"K_II", "/cracks/slit/0/K/1", 0.767495}}},
      {"penny_crack", "Sneddon", {{"K_I at the first point", "/cracks/penny/0/K/0", 1.12838}}},
      {"stepped_shaft", "DOLFINx", {{"Peak von Mises stress", "/max_von_mises", 191.8}}},
      {"time/heated_wall", "NAFEMS T3", {{"Temperature at C", "/probes/C/temperature", 36.603}}},
      {"time/quenched_sphere",
       "Closed form",
       {{"Temperature at the centre", "/probes/centre/temperature", 0.707100},
        {"Stress in the surface", "/probes/pole/stress/0/0", 0.229521}}},
      {"time/standing_wave",
       "Closed form",
       {{"Crest after 5 periods", "/probes/crest/displacement/0", 8.15998}}},
      {"time/struck_bar", "Closed form", {{"u at the tip", "/probes/tip/displacement/0", -0.409155}}},
      {"time/column",
       "Euler",
       {{"Buckling factor 1", "/buckling_factors/0", 2},
        {"Buckling factor 2", "/buckling_factors/1", 18},
        {"Frequency under prestress", "/frequencies/0", 0.032064}}},
      {"time/flagpole",
       "Euler",
       {{"Buckling factor 1", "/buckling_factors/0", 6.16850},
        {"Buckling factor 2", "/buckling_factors/1", 13.8791}}},
      {"time/spinning_blade", "Wright", frequencies({12.5859, 30.5423, 82.6438, 87.2034})},
      {"time/shaken_rod",
       "Closed form",
       {{"Amplitude at 0.1", "/harmonic/0/probes/tip/amplitude/0", 1.156328},
        {"Amplitude at 0.4", "/harmonic/1/probes/tip/amplitude/0", 0.289082}}},
      {"time/shaken_layer",
       "Closed form",
       {{"Amplitude at resonance 1", "/harmonic/4/probes/top/amplitude/0", 31.8446},
        {"Amplitude at resonance 2", "/harmonic/14/probes/top/amplitude/0", 10.5889}}},
      {"nonlinear/rubber_plate",
       "Kirsch",
       {{"σ_xx at the hole", "/probes/peak/stress/0/0", 3}},
       {"Probe peak/Point=0, 1"}},
      {"hollow_sphere",
       "Lamé, at ν = 0.5",
       {{"Hoop stress in the bore", "/probes/bore/stress/1/1", 5. / 7}},
       {"Probe bore/Point=1, 0, 0", "Material shell/Poisson's ratio=0.5", "Exact solution/Displacement="}},
      {"nonlinear/stretched_pipe",
       "Radial equation",
       {{"u outside", "/probes/outside/displacement/0", 0.3186017},
        {"Hoop stress outside", "/probes/outside/stress/1/1", 0.504382}}},
      {"nonlinear/rubber_ball", "Closed form", {{"u in the bore", "/probes/bore/displacement/0", 0.3}}},
      {"nonlinear/elastica",
       "Elastica",
       {{"Deflection", "/probes/tip/displacement/1", 8.1061},
        {"Shortening", "/probes/tip/displacement/0", -5.55}}},
      {"nonlinear/plastic_sphere", "Hill", {{"u outside", "/probes/outside/displacement/0", 5.90625e-4}}},
      {"nonlinear/plastic_ball",
       "Hill",
       {{"u outside", "/probes/outside/displacement/0", 5.90625e-4},
        {"Hoop stress outside", "/probes/outside/stress/1/1", 84.375}}},
      {"nonlinear/radiating_bar", "NAFEMS T2", {{"Temperature at B", "/probes/B/temperature", 927.004}}},
      {"nonlinear/glowing_ball",
       "Closed form",
       {{"Temperature outside", "/probes/outside/temperature", 600}}},
      {"assemblies/shrink_fit",
       "Lamé",
       {{"Pressure", "/joints/fit/max_pressure", 63},
        {"Hoop stress outside", "/probes/outside/stress/1/1", 42}}},
      {"assemblies/hertz_roller", "Hertz", {{"Peak pressure", "/joints/touch/max_pressure", 2710.3}}},
      {"assemblies/hertz_ball", "Hertz", {{"Peak pressure", "/joints/touch/max_pressure", 3721.1}}},
      {"assemblies/hertz_ball_3d", "Hertz", {{"Peak pressure", "/joints/touch/max_pressure", 3721.1}}},
  };
}

/** An adaptive study has its own levels for each method. */
double last_value(const test::Solved &solved, const std::string &method, const std::string &pointer)
{
  double value = NAN;
  for (const nlohmann::json &entry : solved.results.at("runs"))
    if (entry.at("method") == method)
      value = entry.at(nlohmann::json::json_pointer(pointer));
  return value;
}
} // namespace

void verify()
{
  fmt::print("| Case | Source | Quantity | Reference | FEM | Off by | DMLPG | Off by "
             "|\n|---|---|---|---|---|---|---|---|\n");
  for (const Benchmark &benchmark : known_answers())
  {
    const test::Solved solved = test::solve_example(benchmark.example, benchmark.overrides);
    std::string heading = fmt::format("`{}` | {}", benchmark.example, benchmark.source);
    for (const Quantity &quantity : benchmark.quantities)
    {
      fmt::print("| {} | {} | {:.6g} |", std::exchange(heading, "|"), quantity.label, quantity.reference);
      for (const char *method : {"fem", "dmlpg"})
      {
        const double value = last_value(solved, method, quantity.pointer);
        fmt::print(" {:.6g} | {:.3f}% |", value, 100 * std::abs(value / quantity.reference - 1));
      }
      fmt::print("\n");
    }
  }
}

void verify_local_forms()
{
  fmt::print("| Case | Quantity | `dmlpg1`, cube | `dmlpg5`, cube | `dmlpg1`, ball | `dmlpg5`, ball | Warns "
             "|\n|---|---|---|---|---|---|---|\n");
  test::Overrides methods;
  for (const char *shape : {"cube", "ball"})
    for (const char *form : {"dmlpg1", "dmlpg5"})
      methods.insert(methods.end(), {fmt::format("Method {0} {1}/Weak form={0}", form, shape),
                                     fmt::format("Method {0} {1}/Subdomain={1}", form, shape)});
  const std::vector<Benchmark> all = known_answers();
  for (const Benchmark &benchmark : std::span(all).first(8))
  {
    const test::Solved solved =
        test::solve_example(benchmark.example, test::operator+(benchmark.overrides, methods));
    const Quantity &quantity = benchmark.quantities.at(0);
    fmt::print("| `{}` | {} |", benchmark.example, quantity.label);
    for (const char *method : {"dmlpg1 cube", "dmlpg5 cube", "dmlpg1 ball", "dmlpg5 ball"})
      fmt::print(" {:+.1f}% |",
                 100 * (last_value(solved, method, quantity.pointer) / quantity.reference - 1));
    fmt::print(" {} |\n", solved.results.at("warnings").empty() ? "no" : "yes");
  }
}

void measure_modes()
{
  const Case link = Case::example("link").with("Geometry/Element size=1.55");
  const Case vibrating =
      link.with("Boundary pin/Force=").with("Material steel/Density=7.85e-9").with("Modes/Count=10");
  fmt::print("| Method | Unknowns | Static solve, s | Ten modes, s | Ratio | Memory, GiB "
             "|\n|---|---|---|---|---|---|\n");
  for (const Method &method : {Method{"fem", 2}, Method{"dmlpg", 4}})
  {
    const double once = run(link, method)["seconds"]["total"];
    const nlohmann::json modes = run(vibrating, method);
    const double seconds = modes["seconds"]["total"];
    fmt::print("| {} | {} | {:.1f} | {:.1f} | {:.1f} | {:.1f} |\n", method.label(),
               modes["unknowns"].get<std::size_t>(), once, seconds, seconds / once,
               modes["process"]["gibibytes"].get<double>());
  }
}
} // namespace dmlpg::benchmarks
