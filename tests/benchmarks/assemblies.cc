#include "assemblies/parts.h"
#include "base/text.h"
#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"

#include <fmt/format.h>

namespace dmlpg::benchmarks
{
void compare_flange()
{
  Case flange = Case::example("assemblies/flange");
  for (const char *key : {"Boundary service/Force=", "Boundary service/Cases=", "Boundary storm/Cases=",
                          "Probe above/Point=0, 40, 1e-3", "Probe below/Point=0, 40, -1e-3"})
    flange = flange.with(key);

  fmt::print("| Solver | Bolt's force, kN | Opening, mm | Seconds |\n|---|---|---|---|\n");
  const auto print = [](const std::string &solver, const BoltedJoint &joint)
  {
    fmt::print("| {} | {:.1f} | {:.4f} | {:.0f} |\n", solver, joint.bolt_force / 1e3, joint.opening,
               joint.seconds);
  };
  for (const Method &method : {Method{"fem", 2}, Method{"dmlpg", 4}})
  {
    const nlohmann::json result = run(flange, method);
    const auto lift = [&](const char *probe)
    { return result["probes"][probe]["displacement"][2].get<double>(); };
    print(method.label(),
          {result["joints"]["bolt"]["force"], lift("above") - lift("below"), result["seconds"]["total"]});
  }
  // Its mesh has the heads welded on, in place of the tie.
  const test::TemporaryDirectory directory;
  std::string text = internal::read_bytes(flange.file);
  const std::size_t tie = text.find("subsection Tie");
  Case welded = flange.with("Geometry/Touching solids=join")
                    .with("Geometry/File=" + test::assembly_file("flange.step"));
  welded.file = directory.write("welded.prm", text.erase(tie, text.find("subsection Bolt") - tie));
  print("CalculiX", run_calculix_on_flange(welded, {0, 40, 0}));
}

void measure_tie()
{
  const test::TemporaryDirectory directory;
  const auto posed = [&](const std::string &name, const std::string &solids, const std::string &tie)
  {
    directory.write(name + ".geo", "SetFactory(\"OpenCASCADE\");\n" + solids);
    return Case{directory.write(name + ".prm",
                                test::subsection("Geometry", {"File = " + name + ".geo"}) +
                                    test::solid("1", "0.3") + tie +
                                    test::boundary_where("held", "x < 1e-6", {"Displacement = 0; 0; 0"}) +
                                    test::boundary_where("end", "x > 1.999", {"Traction = 0; 1e-3; 0"})),
                {}};
  };
  const Case whole = posed("whole", "Box(1) = {0, 0, 0, 2, 1, 1}; MeshSize{:} = 0.0595;\n", {}),
             tied = posed("tied",
                          "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1};"
                          "MeshSize{1:8} = 0.055; MeshSize{9:16} = 0.0625;"
                          "Physical Volume(\"first\") = {1}; Physical Volume(\"second\") = {2};\n",
                          test::between_blocks("Tie"));

  fmt::print("| Method | Unknowns in one piece | Seconds | Unknowns with a tie | Seconds | Ratio "
             "|\n|---|---|---|---|---|---|\n");
  for (const Method &method : {Method{"fem", 2}, Method{"dmlpg", 4}})
  {
    const nlohmann::json one = run(whole, method, {2}), two = run(tied, method, {2});
    const double first = one["seconds"]["total"], second = two["seconds"]["total"];
    fmt::print("| {} | {} | {:.1f} | {} | {:.1f} | {:.2f} |\n", method.label(),
               one["unknowns"].get<std::size_t>(), first, two["unknowns"].get<std::size_t>(), second,
               second / first);
  }
}
} // namespace dmlpg::benchmarks
