#include "assemblies/parts.h"

namespace dmlpg::test
{
namespace
{
/** The first block is the bolt, and clamps the second between two walls. A force acts where they meet. */
std::string bolt_between_walls(const int dim)
{
  return blocks_in_a_corner(dim, "0") + methods_with_joints + between_blocks("Tie") +
         boundary_where("end", "x > 1.999", {"Symmetry = true"}) +
         subsection("Bolt first", {"Point = " + components(dim, {"0.5", "0.5", "0.5"}, ", "),
                                   "Axis = " + components(dim, {"1", "0", "0"}, ", "), "Preload = 2e-3"});
}

TEST(Bolt, HasItsPreloadAsAUniformStress)
{
  for (const Cells &cells : all_cells)
  {
    SCOPED_TRACE(cells);
    const Solved solved = solve(bolt_between_walls(cells.dim), two_blocks(cells, 4, 3));
    expect_in_all_runs(solved, "/joints/first/force", {2e-3}, 1e-10);
    expect_in_all_runs(solved, "/joints/first/shortening", {4e-3}, 1e-10);
    expect_in_all_runs(solved, "/max_von_mises", {2e-3}, 1e-10);
  }
}

TEST(Bolt, SharesALoadAndCountsItsPreloadOnceInACombination)
{
  // Of a body force on the second block, a quarter goes to the far wall.
  const Solved solved =
      solve(bolt_between_walls(2) +
                subsection("Load pull", {"Regions = second", "Body force = 4e-3; 0", "Cases = pull"}) +
                subsection("Combination thrice", {"Factors = pull: 3"}),
            two_blocks({2, true}, 4, 3));
  expect_in_all_runs(solved, "/cases/pull/joints/first/force", {3e-3}, 1e-10);
  expect_in_all_runs(solved, "/cases/thrice/joints/first/force", {5e-3}, 1e-10);
}

TEST(Bolt, WarnsOfASecondShankWithoutAPreload)
{
  const Files bars{{"body.geo", R"(SetFactory("OpenCASCADE");
    Rectangle(1) = {0, 0, 0, 2, 0.3}; Rectangle(2) = {0, 0.5, 0, 2, 0.3}; MeshSize{:} = 0.15;
    Physical Surface("bolts") = {1, 2};)"}};
  EXPECT_THAT(solve(scripted + plane_stress + solid("1", "0") +
                        boundary_where("ends", "abs(x - 1) > 0.999", {"Displacement = 0; 0"}) +
                        subsection("Bolt bolts", {"Point = 1, 0.1", "Axis = 1, 0", "Preload = 1e-3"}),
                    bars)
                  .log,
              HasSubstr("cuts 2 shanks"));
}

TEST(Bolt, OfTheFlangeBalancesTheSeatOnRanksAndWithMultigrid)
{
  const TemporaryDirectory output;
  ASSERT_EQ(run_program({assembly_file("flange.prm"), "-o", output.path().string(), "--set",
                         "Method dmlpg/Type=dmlpg", "--set", "Solver/Type=iterative", "--set",
                         "Geometry/Element size=20", "--set", "Geometry/Cells per circle=10"},
                        {}, 2)
                .status,
            0);
  const nlohmann::json storm = read_results(output.path()).at("runs").at(0).at("cases").at("storm");
  EXPECT_NEAR(number(storm, "/joints/bolt/force") - number(storm, "/joints/seat/force/2"), 140e3, 100);
  EXPECT_NEAR(number(storm, "/joints/bolt/force"), 280e3, 0.03 * 280e3); // CalculiX, in `benchmarks flange`.
}

TEST(Bolt, IsRefusedIfItsPlaneMissesIt)
{
  EXPECT_THAT(input_error(bolt_between_walls(2), two_blocks({2, true}), {"Bolt first/Point=1.5, 0.5"}),
              HasSubstr("does not cut the bolt"));
}
} // namespace
} // namespace dmlpg::test
