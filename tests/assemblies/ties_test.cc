#include "assemblies/parts.h"

namespace dmlpg::test
{
namespace
{
/** The blocks are held at x = 0, and have the tractions of this displacement on all other faces. */
std::string tied_in_field(const int dim, const std::string &displacement)
{
  return scripted + (dim == 2 ? plane_strain : "") + solid("1", "0.3") + tight_solver +
         between_blocks("Tie") + boundary_where("held", "x < 1e-6", {"Displacement = exact"}) +
         boundary_where("rest", "nx > -0.5", {"Traction = exact"}) +
         subsection("Exact solution", {"Displacement = " + displacement});
}

TEST(Tie, PassesThePatchTest)
{
  for (const Cells &cells : all_cells)
  {
    SCOPED_TRACE(cells);
    const Solved solved =
        solve(tied_in_field(cells.dim,
                            cells.dim == 2 ? "x + 2*y; 3*x - y" : "x + 2*y - z; 3*x - y + z; 2*z - x + y") +
                  methods_with_joints,
              two_blocks(cells, 2, 3));
    expect_in_all_runs(solved, "/errors/stress", {0}, 1e-8);
  }
}

TEST(Tie, KeepsTheOrderOfDmlpg)
{
  // The field of a point force outside the blocks.
  const auto error = [](const int dim, const int first, const int second)
  {
    const std::string text =
        fmt::format("set Definitions = a = x - 1; b = y + 1.5; R = sqrt(a^2 + b^2 + {}^2)\n",
                    dim == 2 ? "0" : "z") +
        tied_in_field(dim,
                      dim == 2 ? "-1.8*log(R) + a*a/R^2; a*b/R^2" : "1.8/R + a*a/R^3; a*b/R^3; a*z/R^3") +
        subsection("Method dmlpg", {});
    return number(solve(text, two_blocks({dim, true}, first, second)).run("dmlpg"), "/errors/stress");
  };
  EXPECT_GT(std::log2(error(2, 7, 10) / error(2, 14, 20)), 3.5);
  EXPECT_GT(std::log2(error(3, 4, 5) / error(3, 8, 10)), 3.5);
}

TEST(Tie, GivesTheForceThatItPassesOn)
{
  for (const int dim : {2, 3})
    expect_in_all_runs(solve(blocks_in_a_corner(dim) + between_blocks("Tie") +
                                 boundary_where("end", "x > 1.999", {"Pressure = 3*y"}),
                             two_blocks({dim, true})),
                       "/joints/joint/force/0", {1.5});
}

TEST(Tie, JoinsCurvedFaces)
{
  // Lamé: the pressure 1 in the radius 10 moves the radius 40 by 2 · 40 / (15 E).
  const Solved solved = solve(
      subsection("Geometry", {"File = " + assembly_file("shrink_fit.geo")}) + plane_stress +
      solid("1", "0.3") + methods_with_joints + subsection("Tie fit", {"First = rim", "Second = bore"}) +
      subsection("Boundary cuts", {"Symmetry = true"}) +
      boundary_where("inside", "x^2 + y^2 < 101", {"Pressure = 1"}) + probe_at("rim", "40, 0"));
  expect_in_all_runs(solved, "/probes/rim/displacement/0", {16. / 3}, 2e-4);
}

TEST(Tie, ACyclicSectorGivesWhatTheWholeBodyGives)
{
  for (const int dim : {2, 3})
  {
    SCOPED_TRACE(dim);
    const std::string body =
        "set Definitions = R = sqrt(x^2 + y^2); a = 3*atan2(y, x); p = 1 + cos(a + 1); s = 2 + sin(a)\n" +
        scripted + (dim == 2 ? plane_stress : "") + solid("1", "0.3") +
        boundary_where("bore", "R < 1.01", {"Displacement = " + components(dim, {"0", "0", "0"})}) +
        boundary_where("rim", "R > 1.99",
                       {"Traction = " + components(dim, {"p*nx - s*ny", "p*ny + s*nx", "cos(a)"})}) +
        probe_at("cut", components(dim, {"1.8", "0", "0.25"}, ", "));
    const Solved sector =
        solve(body + boundary_where("start", "abs(y) < 1e-6", {}) +
                  boundary_where("end", "abs(a - 2*pi) < 1e-6", {}) +
                  subsection("Tie cycle", {"First = start", "Second = end", "Rotation = 120"}),
              ring_sector(dim, 120));
    const nlohmann::json whole = solve(body, ring_sector(dim, 360)).run("dmlpg").at("probes").at("cut");
    const double size = std::hypot(number(whole, "/displacement/0"), number(whole, "/displacement/1"));
    for (int c = 0; c < dim; ++c)
      expect_in_all_runs(sector, fmt::format("/probes/cut/displacement/{}", c),
                         {whole.at("displacement").at(c)}, (dim == 2 ? 1e-4 : 5e-3) * size);
  }
}

TEST(Tie, MakesAStripPeriodic)
{
  // Simple shear, which free ends would bend.
  const Solved solved =
      solve(rectangle + plane_stress + solid("2", "0") + methods_with_joints + tight_solver +
            subsection("Tie period", {"First = 0", "Second = 1", "Translation = 2, 0"}) +
            subsection("Boundary 2", {"Displacement = 0; 0"}) +
            subsection("Boundary 3", {"Traction = 1; 0"}) + probe_at("corner", "0, 1"));
  expect_in_all_runs(solved, "/probes/corner/displacement", {1, 0});
}

const std::string heated_blocks = boundary_where("hot", "x < 1e-6", {"Temperature = 5"}) +
                                  boundary_where("cold", "x > 1.999", {"Temperature = 0"});

TEST(Tie, HasAConductance)
{
  // The resistances 1, 1/2 and 1 in a row pass the heat 2.
  const std::string conductors =
      scripted + heat_model + unit_conductor + heated_blocks + tight_solver + methods_with_joints;
  for (const Cells &cells : all_cells)
  {
    SCOPED_TRACE(cells);
    const Solved solved = solve(conductors + between_blocks("Tie", {"Conductance = 2"}) +
                                    probe_at("p", components(cells.dim, {"1.25", "0.3", "0.3"}, ", ")),
                                two_blocks(cells, 2, 3));
    expect_in_all_runs(solved, "/probes/p/temperature", {1.5});
    expect_in_all_runs(solved, "/joints/joint/force", {2});
  }
}

TEST(Tie, PassesHeatAndThenStress)
{
  // The mean temperature is 2.5, and the ends cannot move.
  const Solved solved =
      solve(blocks_in_a_corner(2, "0") + heated_blocks + between_blocks("Tie", {"Conductance = 2"}) +
                boundary_where("stop", "x > 1.999", {"Symmetry = true"}),
            two_blocks({2, true}),
            {"Physics/Model=thermoelasticity", "Material solid/Conductivity=1",
             "Material solid/Thermal expansion=1e-3", "Physics/Reference temperature=0",
             "Boundary floor/Condition=min(y, 1 - y) < 1e-6"});
  expect_in_all_runs(solved, "/joints/joint/force", {2.5e-3, 0});
  expect_in_all_runs(solved, "/joints/joint/heat_flow", {2});
}

const std::string tied_rod = blocks_in_a_corner(2, "0") + between_blocks("Tie") + methods_with_joints;
const Overrides as_rod{"Material solid/Density=1", "Boundary floor/Condition=min(y, 1 - y) < 1e-6"};

TEST(Tie, HoldsInModes)
{
  // The second mode swings across the rod.
  const Solved solved =
      solve(tied_rod + subsection("Modes", {"Count = 3"}), two_blocks({2, true}, 6, 8), as_rod);
  expect_in_all_runs(solved, "/frequencies/0", {0.125}, 1e-6);
  expect_in_all_runs(solved, "/frequencies/2", {0.375}, 2e-5);
}

TEST(Tie, HoldsInTime)
{
  const Solved waves = solve(
      tied_rod + probe_at("tip", "2, 0.5") + subsection("Time", {"End = 8", "Step = 0.02", "Inertia = true"}),
      two_blocks({2, true}), as_rod + Overrides{"Physics/Initial displacement=1e-3*sin(pi*x/4); 0"});
  expect_history(
      waves, "/probes/tip/displacement/0", [](const double t) { return 1e-3 * std::cos(pi * t / 4); }, 1e-6);

  const Solved cooling = solve(scripted + heat_model + unit_conductor + between_blocks("Tie") +
                                   probe_at("tip", "2, 0.5") + subsection("Time", {"End = 0.5"}),
                               two_blocks({2, true}, 6, 8), {"Physics/Initial temperature=-cos(pi*x/2)"});
  expect_history(
      cooling, "/probes/tip/temperature", [](const double t) { return std::exp(-pi * pi * t / 4); }, 2e-3);
}

TEST(Tie, CarriesAColumnToItsBucklingLoad)
{
  const std::string column =
      scripted + plane_stress + solid("1", "0") + subsection("Buckling", {"Count = 1"}) +
      boundary_where("foot", "x < 1e-6", {"Displacement = 0; 0"}) +
      boundary_where("head", "x > 1.999", {"Traction = -1e-4; 0"}) + between_blocks("Tie");
  const Files slender{{"body.geo", R"(SetFactory("OpenCASCADE");
    Rectangle(1) = {0, 0, 0, 1, 0.05}; Rectangle(2) = {1, 0, 0, 1, 0.05};
    MeshSize{1:4} = 0.025; MeshSize{5:8} = 0.017;
    Physical Surface("first") = {1}; Physical Surface("second") = {2};)"}};
  const double euler = pi * pi * 0.05 * 0.05 / 12 / 16 / 1e-4;
  expect_in_all_runs(solve(column, slender), "/buckling_factors", {euler}, 1e-3 * euler);
}

TEST(Tie, BridgesAHairlineGap)
{
  const std::string text = blocks_in_a_corner(2) + between_blocks("Tie") +
                           boundary_where("end", "x > 2.0009 && nx > 0.5", {"Pressure = 1"});
  EXPECT_THAT(input_error(text, two_blocks({2, true}, 3, 4, 1e-3)),
              AllOf(HasSubstr("finds a partner"), HasSubstr("a gap of 0.001"), HasSubstr("Join tolerance")));
  const Solved solved = solve(text, two_blocks({2, true}, 3, 4, 1e-3), {"Geometry/Join tolerance=2e-3"});
  expect_in_all_runs(solved, "/max_von_mises", {1});
  EXPECT_THAT(solved.log, HasSubstr("bridges a gap"));
}

TEST(Tie, WarnsIfItEndsWithinALoadedFace)
{
  const Files step{{"body.geo", R"(SetFactory("OpenCASCADE");
    Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 0.37}; MeshSize{:} = 0.25;
    Physical Surface("first") = {1}; Physical Surface("second") = {2};)"}};
  EXPECT_THAT(solve(blocks_in_a_corner(2) + between_blocks("Tie") +
                        boundary_where("wind", "nx > 0.5", {"Pressure = 1e-3"}),
                    step)
                  .log,
              HasSubstr("A tie ends within faces of the boundary \"wind\""));
}

TEST(Tie, IsRefusedByNameWhereItDoesNotWork)
{
  const std::string text = blocks_in_a_corner(2) + between_blocks("Tie");
  for (const char *key :
       {"Method m/Subdomain=cube", "Physics/Strain=finite", "Material solid/Yield stress=1"})
    EXPECT_THAT(input_error(text, two_blocks({2, true}), {key}), HasSubstr("Tie")) << key;
}
} // namespace
} // namespace dmlpg::test
