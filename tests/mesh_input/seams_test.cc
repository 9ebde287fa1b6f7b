// Cells that touch without sharing their nodes.

#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

TEST(Seams, PartsThatTouchOrOverlapAreNamedUntilTheyAreJoined)
{
  const Workbench bench;
  for (const std::string parts : {"Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1};",
                                  "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0.13, 0, 1, 0.31};",
                                  "Rectangle(1) = {0, 0, 0, 3, 3}; Disk(2) = {1.5, 1.5, 0, 0.3};",
                                  ("Rectangle(3) = {0, 0, 0, 3, 3}; Disk(4) = {1.5, 1.5, 0, 1}; "
                                   "BooleanDifference(1) = {Surface{3}; Delete;}"
                                   "{Surface{4}; Delete;}; Disk(2) = {1.5, 1.5, 0, 1}; Rotate {{0, 0, 1}, "
                                   "{1.5, 1.5, 0}, 0.1} { Surface{2}; }"),
                                  "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0.17, 0.17, 1, 0.57, 0.57};"})
  {
    SCOPED_TRACE(parts);
    const std::string script = "SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeMax = 0.4;" + parts;
    EXPECT_THAT(bench.read_text("two.geo", script).warnings,
                testing::ContainsRegex("region \"(face|solid) 1\" and the region \"(face|solid) 2\" touch"));
    const Body joined = bench.read_text("two.geo", script + "Coherence;");
    EXPECT_EQ(joined.warnings + joined.notices, "");
  }
}

TEST(Seams, ANarrowGapIsNone)
{
  const Body body = Workbench().read_text(
      "two.geo",
      "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1.001, 0.1, 0, 1, 1};");
  EXPECT_EQ(body.warnings + body.notices, "");
}

/** The unit square, and to its right as many cells as there are heights between its corners. */
std::string square_beside(const std::vector<double> &heights, const bool shares_corners)
{
  std::string nodes = "*NODE\n1, 0, 0\n2, 1, 0\n3, 1, 1\n4, 0, 1\n",
              cells = "*ELEMENT, TYPE=CPS4\n1, 1, 2, 3, 4\n";
  const auto left = [&](const std::size_t i) -> std::size_t {
    return i == 0 ? 2 : i + 1 == heights.size() && shares_corners ? 3 : 10 + i;
  };
  for (std::size_t i = 0; i < heights.size(); ++i)
  {
    nodes += fmt::format("{0}, 1, {2}\n{1}, 2, {2}\n", 10 + i, 20 + i, heights[i]);
    if (i > 0)
      cells += fmt::format("{}, {}, {}, {}, {}\n", 1 + i, left(i - 1), 19 + i, 20 + i, left(i));
  }
  return nodes + cells;
}

TEST(Seams, HangingNodesAreRefusedButACrackIsNot)
{
  const Workbench bench;
  for (const std::vector<double> &heights : {std::vector{0., 0.5, 1.}, std::vector{0., 0.3, 0.6, 1.}})
  {
    EXPECT_THAT(bench.refusal("a.inp", square_beside(heights, true)), HasSubstr("hanging nodes"));
    const Body cracked = bench.read_text("a.inp", square_beside(heights, false));
    EXPECT_THAT(cracked.notices, HasSubstr("act as a crack"));
    EXPECT_EQ(cracked.warnings, "");
  }
  EXPECT_THAT(bench.refusal("a.inp",
                            "*NODE\n1, 0, 0, 0\n2, 2, 0, 0\n3, 0, 2, 0\n4, 0, 0, 2\n5, 0, 0, -2\n6, 1, 1, 0\n"
                            "*ELEMENT, TYPE=C3D4\n1, 1, 2, 3, 4\n2, 1, 2, 6, 5\n3, 1, 6, 3, 5\n"),
              HasSubstr("the vertex at (1, 1, 0) lies within an edge"));
}
} // namespace
} // namespace dmlpg::test
