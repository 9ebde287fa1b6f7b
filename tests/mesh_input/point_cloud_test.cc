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
using std::numbers::pi;
using testing::HasSubstr;

/** Exports the body as `cloud.csv`, and returns what that holds. */
Cloud export_body(const Workbench &bench, const Body &body)
{
  const std::filesystem::path file = bench.path() / "cloud.csv";
  if (body.mesh.dim == 2)
    write_point_cloud(internal::Mesh<2>(body.mesh), file);
  else
    write_point_cloud(internal::Mesh<3>(body.mesh), file);
  return internal::parse_cloud_table(internal::read_bytes(file), file);
}

Cloud cloud_of(const std::string &geometry_keys, const unsigned int dim)
{
  Workbench bench;
  bench.options.dim = dim;
  return export_body(bench, Body(bench.open(geometry_keys)->mesh({})));
}

Cloud cloud_of_script(const std::string &script)
{
  const Workbench bench;
  return export_body(bench, bench.read_text("body.geo", "SetFactory(\"OpenCASCADE\");" + script));
}

Body recover(const Cloud &cloud)
{
  return Workbench().read_text("cloud.csv", format_cloud_table(cloud));
}

Cloud without_normals(Cloud cloud)
{
  cloud.normals.assign(cloud.normals.size(), {});
  return cloud;
}

Cloud without_inner_points(const Cloud &cloud)
{
  Cloud surface{.dim = cloud.dim};
  for (std::size_t i = 0; i < cloud.points.size(); ++i)
    if (cloud.normals[i] != std::array<double, 3>{})
    {
      surface.points.push_back(cloud.points[i]);
      surface.normals.push_back(cloud.normals[i]);
    }
  return surface;
}

TEST(PointCloud, AnOpenSurfaceIsRefusedAndAClosedOneIsNot)
{
  const auto sphere_above = [](const double lowest)
  {
    constexpr int count = 500;
    Cloud cloud{.dim = 3};
    for (int i = 0; i < count; ++i)
      if (const double z = 1 - (2 * i + 1.) / count; z > lowest)
      {
        const double radius = std::sqrt(1 - z * z), angle = i * std::numbers::pi * (3 - std::sqrt(5.));
        cloud.points.push_back({radius * std::cos(angle), radius * std::sin(angle), z});
      }
    cloud.normals = cloud.points;
    return cloud;
  };
  EXPECT_EQ(recover(sphere_above(-1)).warnings, "");
  EXPECT_THAT(input_error_of([&] { recover(sphere_above(-0.6)); }), testing::HasSubstr("is open beside"));
}

const Cloud &ring_cloud()
{
  static const Cloud cloud =
      cloud_of_script("Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.2;"
                      "BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }");
  return cloud;
}

void expect_cloud_solves_as_its_mesh(const std::string &example, const std::string &size_factor,
                                     const double volume)
{
  const Workbench bench;
  const Body meshed =
      bench.read(source_directory() / "prm" / (example + ".geo"), "set Size factor = " + size_factor);
  export_body(bench, meshed);
  const Body recovered = bench.read("cloud.csv");
  EXPECT_NEAR(recovered.whole.size / volume, 1, 1e-4);
  expect_same_body(recovered, meshed, 1e-3);

  const Solved on_mesh = solve_example(example, {"Geometry/Size factor=" + size_factor});
  const Solved on_cloud = solve_example(example, {"Geometry/File=" + (bench.path() / "cloud.csv").string()});
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_LT(on_cloud.run(method).at("errors").at("stress").get<double>(),
              3 * on_mesh.run(method).at("errors").at("stress").get<double>())
        << method;
}

TEST(PointCloud, ThePlateSolvesAsItsMeshDoes)
{
  expect_cloud_solves_as_its_mesh("plate_with_hole", "2", 16 - pi / 4);
}

TEST(PointCloud, TheHollowSphereSolvesAsItsMeshDoes)
{
  expect_cloud_solves_as_its_mesh("hollow_sphere", "2", 7 * pi / 6);
}

TEST(PointCloud, HolesAreFoundWithOrWithoutNormals)
{
  EXPECT_NEAR(recover(ring_cloud()).whole.size, 3 * pi, 1e-3);
  EXPECT_EQ(recover(ring_cloud()).notices, "");
  EXPECT_NEAR(recover(without_normals(ring_cloud())).whole.size, 3 * pi, 1e-3);
  EXPECT_THAT(recover(without_normals(ring_cloud())).notices, HasSubstr("has no normals"));

  const Cloud tube = cloud_of_script(
      "Cylinder(1) = {0, 0, 0, 0, 0, 1, 2}; Cylinder(2) = {0, 0, 0, 0, 0, 1, 1};"
      "BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; } Mesh.MeshSizeMax = 0.25;");
  EXPECT_NEAR(recover(tube).whole.size / (3 * pi), 1, 1e-3);
  EXPECT_NEAR(recover(without_normals(tube)).whole.size / (3 * pi), 1, 1e-2);
}

TEST(PointCloud, NormalsKeepASlotOpenThatIsAsNarrowAsTheSpacing)
{
  const Body body = recover(cloud_of_script(
      "Rectangle(1) = {0, 0, 0, 2, 1}; Rectangle(2) = {0.5, 0.45, 0, 2, 0.1};"
      "BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; } Mesh.MeshSizeMax = 0.1;"));
  EXPECT_NEAR(body.whole.size, 2 - 0.15, 1e-12);
  EXPECT_EQ(body.mesh.geometry_degree, 1U);
}

TEST(PointCloud, LatticesGiveTheirReentrantCorners)
{
  for (const unsigned int dim : {2, 3})
  {
    const Cloud cloud = cloud_of(
        "set Grid generator = hyper_L\nset Grid arguments = -1 : 1 : false\nset Refinements = 2", dim);
    const double volume = std::exp2(dim) - 1;
    EXPECT_NEAR(recover(cloud).whole.size, volume, 1e-12);
    // The spacing alone cannot show whether a corner is cut off by one cell.
    EXPECT_NEAR(recover(without_normals(cloud)).whole.size, volume, dim == 2 ? 0.25 * 0.25 : 3 * 0.25 * 0.25);
  }
}

TEST(PointCloud, ATurnedLatticeWithRoundedCoordinatesFarFromTheOriginIsABox)
{
  Cloud cloud = cloud_of("set Grid generator = subdivided_hyper_rectangle\nset Grid arguments = 8, 4, 5 : 0, "
                         "0, 0 : 4, 1, 1 : false",
                         3);
  for (auto *triples : {&cloud.points, &cloud.normals})
    for (std::array<double, 3> &x : *triples)
    {
      x = {0.6 * x[0] - 0.8 * x[1], 0.8 * x[0] + 0.6 * x[1], x[2]};
      x = {x[0], std::cos(1) * x[1] - std::sin(1) * x[2], std::sin(1) * x[1] + std::cos(1) * x[2]};
      for (double &coordinate : x)
        coordinate = std::round(1e5 * coordinate) / 1e5 + (triples == &cloud.points ? 1e5 : 0);
    }
  for (const Body &body : {recover(cloud), recover(without_normals(cloud))})
  {
    EXPECT_EQ(body.n_nodes, 9U * 5 * 6);
    EXPECT_NEAR(body.whole.size, 4, 1e-3);
    EXPECT_NEAR(body.surface, 18, 1e-3);
  }
}

TEST(PointCloud, RandomInnerPointsLeaveNoFalseHoles)
{
  Cloud cloud = without_inner_points(
      cloud_of("set Grid generator = subdivided_hyper_cube\nset Grid arguments = 40 : 0 : 1 : false", 2));
  std::mt19937 random;
  const auto coordinate = [&] { return 0.005 + 0.99 * std::ldexp(random(), -32); };
  while (cloud.points.size() < 1600)
    cloud.points.push_back({coordinate(), coordinate(), 0});
  cloud.normals.resize(cloud.points.size());
  EXPECT_NEAR(recover(cloud).surface, 4, 1e-12);
  EXPECT_NEAR(recover(without_normals(cloud)).surface, 4, 1e-12);
}

TEST(PointCloud, ASurfaceWithNormalsIsFilled)
{
  const Cloud sphere =
      without_inner_points(cloud_of_script("Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.2;"));
  for (const auto &[cloud, volume] :
       {std::pair(without_inner_points(ring_cloud()), 3 * pi), std::pair(sphere, 4 * pi / 3)})
  {
    const Body body = recover(cloud);
    EXPECT_NEAR(body.whole.size / volume, 1, 1e-3);
    EXPECT_THAT(body.notices, HasSubstr("were added inside"));
    EXPECT_THAT(Workbench().refusal("a.csv", format_cloud_table(without_normals(cloud))),
                HasSubstr("Give their outward normals"));
  }
}

TEST(PointCloud, RepeatedPointsAreMergedWithTheirSets)
{
  const Body body =
      Workbench().read_text("a.txt", "0 0 0 -1 bottom\n1 0 0 -1 bottom\n1 1e-9 1 0 right\n1 1 1 0 right\n"
                                     "1 1 0 1\n0 1 0 1\n0.5 0.5\n0.5 0.5\n");
  EXPECT_EQ(body.n_nodes, 5U);
  EXPECT_NEAR(body.sets.at("bottom").size, 1, 1e-12);
  EXPECT_NEAR(body.sets.at("right").size, 1, 1e-12);
  EXPECT_THAT(body.notices, HasSubstr("3 repeated point(s) were merged"));
}

TEST(PointCloud, AStrayPointIsLeftOutWithANotice)
{
  for (Cloud cloud : {ring_cloud(), without_normals(ring_cloud())})
  {
    cloud.points.push_back({30, 0, 0});
    cloud.normals.emplace_back();
    EXPECT_NEAR(recover(cloud).whole.size, 3 * pi, 1e-3);
    EXPECT_THAT(recover(cloud).notices, HasSubstr("1 point(s), such as (30, 0), lie apart"));
  }
}

TEST(PointCloud, CloudsThatShowNoBodyAreRefused)
{
  Workbench bench;
  EXPECT_THAT(bench.refusal("a.xyz", "1 1 1\n1 1 1"), HasSubstr("span no volume: they all lie at one place"));
  EXPECT_THAT(bench.refusal("a.csv", "0,0\n1,2\n2,4"), HasSubstr("span no area: they all lie on one line"));
  EXPECT_THAT(bench.refusal("a.xyz", "0 0 0\n1 0 1\n0 1 0\n1 1 1"),
              HasSubstr("span no volume: they all lie in one plane"));
  Cloud inverted = ring_cloud();
  for (std::array<double, 3> &normal : inverted.normals)
    normal = {-normal[0], -normal[1], 0};
  EXPECT_THAT(bench.refusal("a.csv", format_cloud_table(inverted)), HasSubstr("point into the body"));

  const std::string square = "0 0 7\n1 0 7\n0 1 7\n1 1 7";
  EXPECT_NEAR(bench.read_text("a.xyz", square).whole.size, 1, 1e-12);
  bench.options.dim = 3;
  EXPECT_THAT(bench.refusal("a.xyz", square), HasSubstr("span no volume"));
}

TEST(PointCloud, TheProgramExportsANodeForEachRowWithExactNormals)
{
  const TemporaryDirectory directory;
  const std::string example = source_directory() / "prm/plate_with_hole.prm";
  ASSERT_EQ(run_program({example, "--export-cloud", "plate.csv"}, directory.path()).status, 0);
  const Cloud cloud = internal::parse_cloud_table(internal::read_bytes(directory.path() / "plate.csv"), "");
  for (const internal::Index i : cloud.sets.at("hole"))
    if (cloud.points[i][0] * cloud.points[i][1] > 1e-9)
    {
      EXPECT_NEAR(cloud.normals[i][0], -cloud.points[i][0], 1e-4);
    }
}

TEST(PointCloud, TheExampleReachesItsExactSolution)
{
  const Solved solved = solve_example("pipe_cloud");
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_LT(solved.run(method).at("errors").at("flux").get<double>(), 1e-2);
}
} // namespace
} // namespace dmlpg::test
