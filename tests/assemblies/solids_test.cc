#include "assemblies/parts.h"

#include "mesh_input/workbench.h"

namespace dmlpg::test
{
namespace
{
/** The unit cubes of two_blocks() as a CAD file, with a gap between them. */
Files cad_blocks(const double gap)
{
  return {
      {"blocks.brep",
       Workbench().save(
           fmt::format(
               "SetFactory(\"OpenCASCADE\"); Box(1) = {{0, 0, 0, 1, 1, 1}}; Box(2) = {{{}, 0, 0, {}, 1, 1}};",
               1 + gap, 1 - gap),
           "blocks.brep")}};
}

const Overrides from_cad_file{"Geometry/File=blocks.brep", "Geometry/Element size=0.5"};

const std::string squeezed_cubes =
    blocks_in_a_corner(3, "0") + boundary_where("end", "x > 1.999", {"Displacement = -4e-5; free; free"});

TEST(Solids, AreWeldedAcrossAHairlineGapWithANotice)
{
  const Solved solved = solve(squeezed_cubes, cad_blocks(1e-5), from_cad_file);
  expect_in_all_runs(solved, "/max_von_mises", {2e-5}, 1e-8);
  EXPECT_THAT(solved.log, HasSubstr("joined as if welded: solid 1 and solid 2"));
}

TEST(Solids, KeepSuchAGapOrOverlapInAContact)
{
  for (const double gap : {1e-5, -1e-5})
    expect_in_all_runs(
        solve(squeezed_cubes + subsection("Contact joint", {"First = solid 1", "Second = solid 2"}),
              cad_blocks(gap), from_cad_file),
        "/joints/joint/max_pressure", {(4e-5 - gap) / 2}, 1e-9);
}

TEST(Solids, KeepTheirNamesAndMayBeLeftOut)
{
  const TemporaryDirectory directory;
  const std::string file =
      directory
          .write("a.prm", subsection("Geometry", {"File = " + assembly_file("flange.step"),
                                                  "Element size = 25", "Leave out = bolt"}))
          .string();
  const ProgramOutcome outcome = run_program({file, "--check"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out,
              AllOf(HasSubstr("lower flange"), HasSubstr("upper flange"), Not(HasSubstr("bolt"))));
  EXPECT_THAT(run_program({file, "--check", "--set", "Geometry/Leave out=nut"}).err,
              AllOf(HasSubstr("no solid is named"), HasSubstr("upper flange")));
}
} // namespace
} // namespace dmlpg::test
