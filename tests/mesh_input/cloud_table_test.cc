#include "mesh_input/cloud/cloud_table.h"
#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <algorithm>

namespace dmlpg::test
{
namespace
{
using internal::Cloud;
using testing::HasSubstr;
using Triples = std::vector<std::array<double, 3>>;

Cloud parse_table(const std::string &text)
{
  return internal::parse_cloud_table(text, "a.csv");
}

std::string as_utf16(const std::string &latin1)
{
  std::string bytes = "\xFF\xFE";
  for (const char c : latin1)
    bytes += {c, '\0'};
  return bytes;
}

TEST(CloudTable, TablesAsPeopleTypeThemGiveTheSameCloud)
{
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): long tables go on over two lines.
  for (const std::string &text : std::vector<std::string>{
           "x,y,nx,ny,boundary\n-1.5,2,0,1,top côté\n0.25,1000,,,\n",
           "\xEF\xBB\xBFX , Y , NX , NY , Boundary\r\n-1.5 , 2 , 0 , 2 , top côté\r\n\r\n.25 , 1e3 , 0 , "
           "0\r\n,,,,\r\n",
           "x;y;nx;ny;boundary\n-1,5;2;0;1;top c\xF4t\xE9\n0,25;1000;;;",
           as_utf16("x\ty\tnx\tny\tboundary\r\n-1,5\t2\t0\t1\ttop c\xF4t\xE9\r\n0,25\t1000\t\t\t\r\n"),
           "Survey of the x y plane, 2 points\nsep=,\n\n\"x\",\"y\",\"nx\",\"ny\",\"boundary\"\n"
           "\"-1,5\",\"2\",\"0\",\"1\",\"top côté\"\n\"0,25\",\"1000\",NA,NA,NA\n",
           "# x [mm]  y [mm]  nx  ny  boundary\n  -0.15D+01  +2.  0  1  top côté\n# inside\n  2.5d-1  "
           "1.0E+03\n",
           ",id,boundary,normal_y,normal_x,y (m),x (m)\n,1,top côté,1,0,2,\u22121.5\n,2,,,,1000,0.25\n",
           "x,y,nx,ny,boundary\nmm,mm,-,-,\n-1.5,2,0,1,top,côté\nx,y,nx,ny,boundary\n0.25,1000\n",
           "2\n-1.5 2 0 1 top côté\n0.25 1000\n", "-1,5 2 0 1 top côté\n0,25 1000 0 0\n",
           "# x y nx ny boundary\n-1.5,2,0,1,top côté\n0.25,1000,0,0\n"})
  {
    SCOPED_TRACE(text);
    const Cloud cloud = parse_table(text);
    EXPECT_EQ(cloud.dim, 2U);
    EXPECT_EQ(cloud.points, (Triples{{-1.5, 2, 0}, {0.25, 1000, 0}}));
    EXPECT_EQ(cloud.normals, (Triples{{0, 1, 0}, {0, 0, 0}}));
    EXPECT_EQ(cloud.sets, (decltype(cloud.sets){{"côté", {0}}, {"top", {0}}}));
  }
  // NOLINTEND(bugprone-suspicious-missing-comma)
}

TEST(CloudTable, ANameInTwoSpellingsGetsAWarning)
{
  const std::string square = "x,y,nx,ny,boundary\n0,0,-1,-1,left\n1,0,1,-1,\n1,1,1,1,\n0.5,0.5,,,\n0,1,-1,1,";
  EXPECT_THAT(Workbench().read_text("a.csv", square + "Left\n").warnings, HasSubstr("letter case"));
  EXPECT_EQ(Workbench().read_text("a.csv", square + "left\n").warnings, "");
}

TEST(CloudTable, WhatIsGuessedOrPassedOverGetsANotice)
{
  EXPECT_THAT(parse_table("1 2 3\n0 0.15+104 0").notices.at(0), HasSubstr("read as x, y, z."));
  EXPECT_EQ(parse_table("1 2 3\n0 0.15+104 0").points.at(1)[1], 1.5e103);
  EXPECT_THAT(parse_table("x,y,boundry\n1,2,a").notices.at(0), HasSubstr("not read: \"boundry\""));
}

TEST(CloudTable, WhatIsBrokenOrAmbiguousIsRefusedWithItsLine)
{
  const std::map<std::string, std::string> faults = {
      {"", "no row of numbers"},
      {"x,y\n", "no rows of points"},
      {"x,y,z\n1,2,3\n4,5", "a.csv:3: this row has no z"},
      {"x,y\n1,2\n3,nan", "a.csv:3: \"nan\" is not a finite number"},
      {"x,y\n1,2O\n3,4", "a.csv:2: \"2O\" is not a finite number"},
      {"x y\n1 2O\n3 4", "a.csv:2: \"2O\" is not a finite number"},
      {"1,2O\n3,4", "a.csv:1: this row has a value that is not a number"},
      {"1 2O\n3 4", "a.csv:1: this row has a value that is not a number"},
      {"1 2 3\n4 5 6O\n", "a.csv:2: \"6O\" is not a finite number"},
      {"x,y\n1,2\n#DIV/0!,2", "a.csv:3: \"#DIV/0!\" is not a finite number"},
      {"x,y\n1,2\nTotal,2", "a.csv:3: \"Total\" is not a finite number"},
      {"x,y,nx,ny\n1,2,1,", "a.csv:2: this row has no ny"},
      {"x,y\n1,5,2,5", "a.csv:2: this row has 4 values, but the table has 2 columns. With decimal commas"},
      {"x;y\n1,5;2\n1.234;0", "a.csv:3: some numbers of the table have a comma and some a point"},
      {"x\ty\n500\t0\n1,000\t0",
       "a.csv:3: the commas in the numbers may be decimal commas or group thousands"},
      {"x,y,X\n1,2,3", "a.csv:1: two columns hold x"},
      {"x [m],y [mm]\n1,2", "a.csv:1: the coordinates have different units"},
      {"x,y,z,nx,ny\n1,2,3,1,0", "a.csv:1: the normals lack a component"},
      {"1 0 0\n2 1 0\n3 0 1\n4 1 1", "a.csv:1: the table has no header, and its 3 columns"},
      {"0 0 0 255 128 0",
       "a.csv:1: the table has no header, and the last numbers of this row are no unit normal"}};
  for (const auto &fault : faults)
    EXPECT_THAT(input_error_of([&] { parse_table(fault.first); }), HasSubstr(fault.second)) << fault.first;
}

TEST(CloudTable, EveryDigitSurvivesAnySeparatorAndDecimalMark)
{
  EXPECT_TRUE(rc::check(
      [](const bool is_solid, const bool has_decimal_commas)
      {
        Cloud cloud{.dim = is_solid ? 3U : 2U};
        for (int i = *rc::gen::inRange(1, 8); i > 0; --i)
        {
          const auto number = []
          { return std::ldexp(*rc::gen::arbitrary<double>(), *rc::gen::inRange(-300, 300)); };
          cloud.points.push_back({number(), number(), is_solid ? number() : 0});
          cloud.normals.emplace_back()[*rc::gen::inRange(0U, cloud.dim)] = *rc::gen::element(-1, 0, 1);
          if (*rc::gen::arbitrary<bool>())
            cloud.sets[*rc::gen::element<std::string>("7", "left", "Größe")].push_back(cloud.points.size() -
                                                                                       1);
        }
        std::string text = internal::format_cloud_table(cloud);
        std::ranges::replace(text, ',', has_decimal_commas ? ';' : *rc::gen::element(',', ';', '\t', '|'));
        std::ranges::replace(text, '.', has_decimal_commas ? ',' : '.');
        const Cloud read =
            parse_table(*rc::gen::element<std::string>("", "A title\n\n", "\xEF\xBB\xBF") + text);
        RC_ASSERT(read.points == cloud.points && read.normals == cloud.normals && read.sets == cloud.sets);
      }));
}

TEST(CloudTable, DamageIsRefusedOrLeavesAValidMesh)
{
  expect_damage_is_handled("a.csv",
                           "x,y,nx,ny,boundary\n0,0,-1,-1,a\n1,0,1,-1,a\n1,1,1,1,\n0,1,-1,1,\n0.5,0.4,,,\n");
  expect_damage_is_handled("a.xyz", "0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 1 0\n1 0 1\n0 1 1\n1 1 1\n0.5 0.5 0.5\n");
}
} // namespace
} // namespace dmlpg::test
