#include "workbench.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;
using testing::IsEmpty;

Body read_unv(const std::string &text)
{
  return Workbench().read_text("a.unv", text);
}

std::string dataset(const unsigned int number, const std::string &records)
{
  return fmt::format("    -1\n{:6}\n{}    -1\n", number, records);
}

/** The vertices of a square of side 2, the middles of its lower right half, all naming this system. 17 lines.
 */
std::string square_nodes(const unsigned int system = 1)
{
  std::string records;
  unsigned int number = 0;
  for (const char *x : {"0.0D+00 0", "2 0", "2 2", "0 2", "1 0", "2 1", "1 1"})
    records += fmt::format("{} {} 1 11\n{} 0\n", ++number, system, x);
  return dataset(2411, records);
}

std::string unv_element(const unsigned int number, const unsigned int type, const std::vector<int> &nodes,
                        const unsigned int property = 2, const unsigned int material = 1)
{
  return dataset(2412, fmt::format("{} {} {} {} 7 {}\n{}{}\n", number, type, property, material, nodes.size(),
                                   type < 41 ? "0 1 1\n" : "", fmt::join(nodes, " ")));
}

const std::string unv_halves = unv_element(1, 41, {1, 2, 3}) + unv_element(2, 41, {1, 3, 4}); // 10 lines.

const std::string salome_unv = dataset(164, "         1  SI: Meter (newton)         2\n") + square_nodes() +
                               unv_element(1, 22, {1, 7, 3}) + unv_element(2, 42, {1, 5, 2, 6, 3, 7}) +
                               dataset(2467, "1 0 0 0 0 0 0 1\nlong side\n8 1 0 0\n"
                                             "2 0 0 0 0 0 0 3\nwall\n7 2 0 0 7 6 0 0\n7 3 0 0\n");

TEST(Unv, SalomesEdgesAndGroupsAreRead)
{
  const Body body = read_unv(salome_unv);
  EXPECT_NEAR(body.regions.at("1").size, 2, 1e-12);
  EXPECT_NEAR(body.sets.at("long side").size, std::sqrt(8.), 1e-12);
  EXPECT_NEAR(body.sets.at("wall").size, 2, 1e-12);
  EXPECT_NEAR(body.sets.at("wall").center[0], 2, 1e-12);
  EXPECT_EQ(body.notices + body.warnings, "");
}

TEST(Unv, LinearAndQuadraticCellsMayBeMixed)
{
  const std::string linear = unv_element(1, 41, {1, 3, 4}),
                    quadratic = unv_element(2, 42, {1, 5, 2, 6, 3, 7});
  EXPECT_NEAR(read_unv(square_nodes() + linear + quadratic).whole.size, 4, 1e-12);
  EXPECT_NEAR(read_unv(quadratic + linear + square_nodes()).whole.size, 4, 1e-12);
}

TEST(Unv, EachElementHasItsOwnMaterialAndProperty)
{
  const auto read_halves =
      [](const std::array<unsigned int, 2> properties, const std::array<unsigned int, 2> materials)
  {
    return read_unv(square_nodes() + unv_element(1, 41, {1, 2, 3}, properties[0], materials[0]) +
                    unv_element(2, 41, {1, 3, 4}, properties[1], materials[1]));
  };
  const auto expect_halves = [](const Body &body, const std::string &lower, const std::string &upper)
  {
    EXPECT_NEAR(body.regions.at(lower).center[1], 2. / 3, 1e-12);
    EXPECT_NEAR(body.regions.at(upper).center[1], 4. / 3, 1e-12);
  };
  expect_halves(read_halves({1, 1}, {7, 8}), "7", "8");
  expect_halves(read_halves({3, 4}, {0, 0}), "3", "face 4");
  EXPECT_EQ(read_halves({3, 4}, {7, 8}).mesh.regions.size(), 2U);
  expect_halves(read_halves({3, 4}, {7, 0}), "7", "face property 4");
  const Body one_material = read_halves({3, 4}, {7, 7});
  EXPECT_NEAR(one_material.regions.at("7").size, 4, 1e-12);
  expect_halves(one_material, "face property 3", "face property 4");
}

TEST(Unv, AUnitOtherThanMetresGetsANotice)
{
  const std::string inches =
      dataset(164, "         7Inch (pound f)               2\n"
                   "3.9370078740157481D+01 2.2480894309970001D-01 1.8D+00\n4.5967D+02\n");
  const Body body = read_unv(inches + square_nodes() + unv_halves);
  EXPECT_NEAR(body.whole.size, 4, 1e-12);
  EXPECT_THAT(body.notices, testing::AllOf(HasSubstr("is inches"), HasSubstr("Scale = 0.0254 ")));
  EXPECT_THAT(Workbench().refusal("a.unv", square_nodes() + inches + square_nodes() + unv_halves),
              HasSubstr("a.unv:27: this node is in another unit"));
}

TEST(Unv, NodesThatNameALocalSystemGetAWarning)
{
  const std::string axes = "1 0 0\n0 1 0\n0 0 1\n";
  const std::string systems =
      dataset(2420, "1\npart\n1 0 8\nglobal\n" + axes + "0 0 0\n2 0 8\nshifted\n" + axes + "-1 0 0\n" +
                        "3 1 8\ncylindrical\n" + axes + "0 0 0\n") +
      dataset(18, "4 0 0 8 1\nglobal\n0 0 0 2 0 0\n1 0 1\n5 0 0 8 1\nturned\n0 0 0 0 1 0\n0 0 1\n"
                  "6 0 5 8 1\nwithin turned\n0 0 0 1 0 0\n0 0 1\n");
  const auto read_in = [&](const unsigned int system)
  { return read_unv(systems + square_nodes(system) + unv_halves); };
  for (const unsigned int system : {0, 1, 4})
    EXPECT_THAT(read_in(system).warnings, IsEmpty());
  for (const unsigned int system : {2, 3, 5, 6})
  {
    const Body body = read_in(system);
    EXPECT_NEAR(body.whole.center[0], 1, 1e-12);
    EXPECT_THAT(body.warnings, HasSubstr(fmt::format("7 node(s) name the coordinate system {}", system)));
  }
}

TEST(Unv, EachDatasetIsReadOrHarmlessOrRefusedByName)
{
  const Workbench bench;
  const std::string square = square_nodes() + unv_halves; // Of 27 lines.
  EXPECT_THAT(read_unv(dataset(151, "A model\n") + square + dataset(2414, "1\nResults\n")).warnings,
              IsEmpty());
  EXPECT_THAT(read_unv(square + dataset(754, "1 1\n")).warnings, HasSubstr("not joined"));
  EXPECT_THAT(read_unv(square + dataset(2448, "2 90 1\n") + unv_element(3, 21, {1, 2})).warnings,
              HasSubstr("only mark edges and faces"));
  const std::vector<std::array<std::string, 2>> faults = {
      {dataset(9999, "1 2 3\n"), "a.unv:29: the dataset \"9999\" is not known"},
      {dataset(780, ""), "a.unv:29: the dataset 780 holds nodes or elements"},
      {unv_element(3, 136, {1, 2}), "a.unv:30: elements of the type 136"},
      {unv_element(3, 41, {1, 2, 9}), "a.unv:30: the node 9 is not defined"},
      {dataset(2411, "1 1 1 11\n-1 -1 0\n"), "a.unv:31: the node 1 is defined twice"},
      {unv_element(2, 11, {1, 2}) + dataset(2477, "1 0 0 0 0 0 0 1\nwhich\n8 2 0 0\n"),
       "a.unv:36: this names the element 2, which is defined twice"}};
  for (const auto &[addition, message] : faults)
    EXPECT_THAT(bench.refusal("a.unv", square + addition), HasSubstr(message));
  EXPECT_EQ(read_unv(square + square).mesh.n_cells(), 2U);
}

TEST(Unv, DamageIsRefusedOrLeavesAValidMesh)
{
  expect_damage_is_handled("a.unv", salome_unv);
}
} // namespace
} // namespace dmlpg::test
