// The column `region` of a point cloud.

#include "base/text.h"
#include "mesh_input/cloud/cloud_table.h"
#include "mesh_input/cloud/point_cloud.h"
#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>
#include <random>

namespace dmlpg::test
{
namespace
{
using internal::Cloud;
using testing::AllOf;
using testing::HasSubstr;

/** A lattice on the unit square, with the boundaries `left` and `right`. `region` gets the column and row. */
std::string lattice_with_regions(const std::function<std::string(int, int)> &region)
{
  std::string table = "x,y,nx,ny,boundary,region\n";
  for (int i = 0; i <= 10; ++i)
    for (int j = 0; j <= 10; ++j)
      table += fmt::format("{},{},{},{},{},{}\n", i / 10., j / 10., int(i == 10) - int(i == 0),
                           int(j == 10) - int(j == 0),
                           i == 0    ? "left"
                           : i == 10 ? "right"
                                     : "",
                           region(i, j));
  return table;
}

Body body_of_lattice(const std::function<std::string(int, int)> &region)
{
  return Workbench().read_text("a.csv", lattice_with_regions(region));
}

/** Exports a box of the side 2 about the origin that holds a shape, the region `core`. */
Cloud cloud_with_core(const unsigned int dim, const std::string &core)
{
  const Workbench bench;
  const std::string kind = dim == 2 ? "Surface" : "Volume";
  const Body body = bench.read_text(
      "a.geo",
      fmt::format(
          "SetFactory(\"OpenCASCADE\"); {1} {2} BooleanFragments{{ {0}{{1, 2}}; Delete; }}{{}}"
          "Physical {0}(\"core\") = {{1}}; Physical {0}(\"rest\") = {{2}}; Physical {0}(\"all\") = {{1, 2}};"
          "Mesh.MeshSizeMax = {3};",
          kind, core, dim == 2 ? "Rectangle(2) = {-1, -1, 0, 2, 2};" : "Box(2) = {-1, -1, -1, 2, 2, 2};",
          dim == 2 ? 0.08 : 0.22));
  const std::filesystem::path file = bench.path() / "a.csv";
  if (dim == 2)
    write_point_cloud(internal::Mesh<2>(body.mesh), file);
  else
    write_point_cloud(internal::Mesh<3>(body.mesh), file);
  return internal::parse_cloud_table(internal::read_bytes(file), file);
}

/** Moves the points that are on no surface or interface to random places. */
Body scatter_inner_points(Cloud cloud, const std::function<bool(const std::array<double, 3> &)> &is_in_core)
{
  std::mt19937 random;
  const auto regions = std::exchange(cloud.regions, {});
  for (internal::Index i = 0; i < cloud.points.size(); ++i)
  {
    const bool is_on_interface =
        std::ranges::count(regions.at("core"), i) + std::ranges::count(regions.at("rest"), i) == 2;
    if (!is_on_interface && cloud.normals[i] == std::array<double, 3>{})
      for (unsigned int d = 0; d < cloud.dim; ++d)
        cloud.points[i][d] = std::ldexp(random(), -31) - 1;
    if (is_on_interface || is_in_core(cloud.points[i]))
      cloud.regions["core"].push_back(i);
    if (is_on_interface || !is_in_core(cloud.points[i]))
      cloud.regions["rest"].push_back(i);
  }
  return Workbench().read_text("a.csv", format_cloud_table(cloud));
}

TEST(CloudRegions, TwoConductorsInSeriesGiveTheExactTemperature)
{
  const std::string cloud =
      lattice_with_regions([](const int i, int) { return i < 4    ? "a"
                                                         : i == 4 ? "a b"
                                                                  : "b"; });
  const Solved solved = solve(R"(
    subsection Geometry
      set File = a.csv
    end
    subsection Physics
      set Model = heat
    end
    subsection Material first
      set Regions = a
      set Conductivity = 1
    end
    subsection Material second
      set Regions = b
      set Conductivity = 6
    end
    subsection Boundary left
      set Temperature = 0
    end
    subsection Boundary right
      set Temperature = 1
    end
    subsection Probe inside
      set Point = 0.35, 0.43
    end)",
                              {{"a.csv", cloud}});
  // The flux is 1 / (0.4/1 + 0.6/6).
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_NEAR(solved.run(method)["probes"]["inside"]["temperature"].get<double>(), 2 * 0.35, 1e-6);
}

TEST(CloudRegions, ARoundCoreKeepsItsSizeAmongRandomPoints)
{
  const auto is_in_core = [](const auto &x) { return std::hypot(x[0], x[1], x[2]) < 0.6; };
  // Flat faces would miss the sizes by 3e-3 and 5e-2.
  const Body disc = scatter_inner_points(cloud_with_core(2, "Disk(1) = {0, 0, 0, 0.6};"), is_in_core);
  EXPECT_NEAR(disc.regions.at("core").size / (0.36 * std::numbers::pi), 1, 1e-5);
  const Body ball = scatter_inner_points(cloud_with_core(3, "Sphere(1) = {0, 0, 0, 0.6};"), is_in_core);
  EXPECT_NEAR(ball.regions.at("core").size / (0.288 * std::numbers::pi), 1, 5e-3);
  EXPECT_EQ(disc.warnings + ball.warnings, "");
}

TEST(CloudRegions, ACubicCoreKeepsItsCreasesAmongRandomPoints)
{
  const Body body =
      scatter_inner_points(cloud_with_core(3, "Box(1) = {-0.5, -0.5, -0.5, 1, 1, 1};"),
                           [](const auto &x) {
                             return std::max({std::abs(x[0]), std::abs(x[1]), std::abs(x[2])}) < 0.5;
                           });
  EXPECT_NEAR(body.regions.at("core").size, 1, 1e-9);
  EXPECT_NEAR(body.regions.at("rest").size, 7, 1e-9);
  EXPECT_EQ(body.warnings, "");
}

TEST(CloudRegions, ThinLayersCornersAndJunctionsNeedNoPointsOfTheirOwn)
{
  const Body glued =
      body_of_lattice([](const int i, int) { return i == 4 || i == 5 ? "glue wood" : "wood"; });
  EXPECT_NEAR(glued.regions.at("glue").size, 0.1, 1e-12);
  const Body three = body_of_lattice(
      [](const int i, const int j) {
        return std::string(i <= 3 ? "1 " : "") + (i >= 3 && j <= 6 ? "2 " : "") +
               (i >= 3 && j >= 6 ? "3" : "");
      });
  EXPECT_NEAR(three.regions.at("1").size, 0.3, 1e-12);
  EXPECT_NEAR(three.regions.at("2").size, 0.42, 1e-12);
  EXPECT_EQ(glued.warnings + three.warnings, "");
}

/** The unit square or cube, with a layer of glue from x = 0.5 and random points inside. */
std::string scattered_sandwich(const unsigned int dim, const double thickness, const unsigned int seed)
{
  const int n = dim == 2 ? 12 : 6;
  std::string table = dim == 2 ? "x,y,nx,ny,region\n" : "x,y,z,nx,ny,nz,region\n";
  const auto add = [&](const std::array<double, 3> &x, const std::array<int, 3> &normal)
  {
    const double depth = std::min(x[0] - 0.5, 0.5 + thickness - x[0]);
    for (unsigned int d = 0; d < 2 * dim; ++d)
      table += fmt::format("{},", d < dim ? x[d] : normal[d - dim]);
    table += depth == 0 ? "glue wood\n" : depth > 0 ? "glue\n" : "wood\n";
  };
  std::set<double> planes{0.5 + thickness};
  for (int i = 0; i <= n; ++i)
    if (2 * i == n || std::abs(double(i) / n - 0.5 - thickness) > 0.3 / n)
      planes.insert(double(i) / n);
  for (const double x : planes)
    for (int j = 0; j <= n; ++j)
      for (int k = 0; k <= (dim == 2 ? 0 : n); ++k)
        if (const std::array normal{int(x == 1) - int(x == 0), int(j == n) - int(j == 0),
                                    dim == 2 ? 0 : int(k == n) - int(k == 0)};
            normal != std::array{0, 0, 0} || x == 0.5 || x == 0.5 + thickness)
          add({x, double(j) / n, double(k) / n}, normal);
  std::mt19937 random(seed);
  for (int i = 0; i < 125; ++i)
    add({std::ldexp(random(), -32), std::ldexp(random(), -32), std::ldexp(random(), -32)}, {});
  return table;
}

TEST(CloudRegions, ALayerWithinOneRegionHasNoHoles)
{
  for (const unsigned int dim : {2, 3})
    for (const double thickness : {0.01, 0.05, 0.08, 0.12, 0.2, 0.3})
      for (unsigned int seed = 0; seed < (dim == 2 ? 12 : 3); ++seed)
      {
        const Body body = Workbench().read_text("a.csv", scattered_sandwich(dim, thickness, seed));
        EXPECT_NEAR(body.regions.at("glue").size, thickness, 1e-9)
            << dim << "D, seed " << seed << body.warnings;
        EXPECT_EQ(body.warnings, "") << dim << "D, seed " << seed << ", " << thickness;
      }
}

TEST(CloudRegions, AnUnmarkedInterfaceGetsAWarningAndTheCellsOfNoColumn)
{
  const Body plain = body_of_lattice([](int, int) { return ""; });
  const Body halves = body_of_lattice([](const int i, int) { return i < 5 ? "a" : "b"; });
  EXPECT_THAT(halves.warnings, AllOf(HasSubstr("jagged"), HasSubstr("both names")));
  const Body partly =
      body_of_lattice([](const int i, const int j) { return i == 5 && j < 3 ? "a b"
                                                            : i < 5         ? "a"
                                                                            : "b"; });
  EXPECT_THAT(partly.warnings, HasSubstr("jagged"));
  const Body blank = body_of_lattice([](const int i, int) { return i < 5 ? "a" : ""; });
  EXPECT_THAT(blank.notices, HasSubstr("66 point(s) have no region"));
  const Body words = body_of_lattice([](const int i, int) { return i < 5 ? "left part" : "right part"; });
  EXPECT_THAT(words.warnings, HasSubstr("touch no cell"));
  const Body numbers = body_of_lattice([](const int i, const int j) { return std::to_string(11 * i + j); });
  EXPECT_THAT(numbers.notices, HasSubstr("is not read"));
  for (const Body *body : {&halves, &partly, &blank, &words, &numbers})
  {
    EXPECT_EQ(body->mesh.points, plain.mesh.points);
    EXPECT_EQ(body->mesh.cells, plain.mesh.cells);
  }
}

TEST(CloudRegions, StandInAnyColumnOrInRepeatedRows)
{
  const std::map<std::string, std::vector<internal::Index>> expected = {{"a", {0, 1}}, {"b", {1}}};
  for (const char *table : {"Region;x;y\na;0;0\na b;1;0\n", "x y region\n0 0 a\n1 0 a b\n",
                            "x y region boundary\n0 0 a top\n1 0 \"a b\" top left\n"})
    EXPECT_EQ(internal::parse_cloud_table(table, "a.csv").regions, expected) << table;

  std::string table = lattice_with_regions([](const int i, int) { return i <= 4 ? "a" : "b"; });
  for (int j = 0; j <= 10; ++j)
    table += fmt::format("0.4,{},,,,b\n", j / 10.);
  EXPECT_NEAR(Workbench().read_text("a.csv", table).regions.at("a").size, 0.4, 1e-12);
}
} // namespace
} // namespace dmlpg::test
