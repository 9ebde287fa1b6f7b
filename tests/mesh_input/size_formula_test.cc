// An `Element size` that is a field.

#include "mesh/mesh_topology.h"
#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>

namespace dmlpg::test
{
namespace
{
using testing::AllOf;
using testing::HasSubstr;

const std::string plain_square = "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 1, 1};";

/** The distance from a point to the nearest vertex but five, which measures the cells there. */
double spacing_at(const Body &body, const Point<3> &x)
{
  const internal::MeshData &mesh = body.mesh;
  std::set<internal::Index> vertices;
  for (internal::Index cell = 0; cell < mesh.n_cells(); ++cell)
    for (const internal::Index vertex : internal::cell_points(mesh, cell).first(mesh.vertices_per_cell()))
      vertices.insert(vertex);
  std::multiset<double> distances;
  for (const internal::Index vertex : vertices)
    distances.insert(x.distance(internal::mesh_point<3>(mesh, vertex)));
  return *std::next(distances.begin(), 5);
}

/** Regular triangles of the side h cover an area of h² with √3/4 each. */
double triangles_for(const double integral_of_inverse_square_size)
{
  return 4 / std::numbers::sqrt3 * integral_of_inverse_square_size;
}

TEST(SizeFormula, GivesItsNumberOfCellsAtAnyScaleFactorAndLevel)
{
  const Workbench bench;
  bench.write("a.geo", plain_square);
  const double expected = triangles_for(1 / (0.02 * 0.1));
  const auto count = [&](const std::string &keys, const unsigned int level)
  { return bench.open("set File = a.geo\n" + keys)->mesh({level}).n_cells() / expected; };
  const std::string size = "set Element size = 0.02 + 0.08*x\n";
  EXPECT_NEAR(count(size, 0), 1, 0.15);
  EXPECT_NEAR(count(size, 1) / 4, 1, 0.15);
  EXPECT_NEAR(count(size + "set Size factor = 0.5", 0) / 4, 1, 0.15);
  EXPECT_NEAR(count("set Element size = 2 + 0.08*x\nset Scale = 100", 0), 1, 0.15);
}

TEST(SizeFormula, ABoundaryLayerLeavesTheInsideCoarse)
{
  const Body body =
      Workbench().read_text("a.geo", plain_square, "set Element size = 0.01 + 0.3*min(x, y, 1 - x, 1 - y)");
  EXPECT_LT(spacing_at(body, {0.5, 0, 0}), 0.025);
  EXPECT_GT(spacing_at(body, {0.5, 0.5, 0}), 0.08);
}

TEST(SizeFormula, ANarrowZoneIsFound)
{
  const Workbench bench;
  bench.write("a.geo", plain_square + "Mesh.MeshSizeMin = 0.05;");
  // The second is narrower than its own cells.
  for (const char *size :
       {"if(hypot(x - 0.31, y - 0.57) < 3e-4, 1e-4, 0.2)", "if(hypot(x - 0.31, y - 0.57) < 1e-7, 1e-4, 0.2)",
        "0.2 - 0.1999*exp(-((x - 0.31)^2 + (y - 0.57)^2)/1e-5)"})
  {
    const Body body = bench.read("a.geo", fmt::format("set Element size = {}", size));
    EXPECT_LT(spacing_at(body, {0.31, 0.57, 0}), 5e-4) << size;
    EXPECT_LT(body.n_nodes, 2000) << size;
    EXPECT_EQ(body.warnings, "");
  }
}

TEST(SizeFormula, ActsOnCadAndStl)
{
  const Workbench bench;
  const std::string cube =
      "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMin = 1; Mesh 2;";
  for (const char *file : {"a.step", "a.stl"})
  {
    bench.save(cube, file);
    const Body body = bench.read(
        file, "set Element size = if(abs(x - 0.3) + abs(y - 0.4) + abs(z - 0.6) < 0.01, 0.004, 0.3)");
    EXPECT_NEAR(body.whole.size, 1, 1e-9) << file;
    EXPECT_LT(spacing_at(body, {0.3, 0.4, 0.6}), 0.012) << file;
    EXPECT_GT(spacing_at(body, {1, 1, 0}), 0.15) << file;
    EXPECT_EQ(body.warnings, "");
  }
}

TEST(SizeFormula, MayBeNegativeOrUndefinedOutsideTheBody)
{
  const Body ring =
      Workbench().read_text("a.geo",
                            "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1};"
                            "BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }",
                            "set Element size = 0.05 + 0.3*(hypot(x, y) - 1) + 0.01*sqrt(2 - hypot(x, y))");
  EXPECT_NEAR(ring.whole.size, 3 * std::numbers::pi, 1e-3);
  EXPECT_LT(spacing_at(ring, {0, 1, 0}), 0.15);
}

TEST(SizeFormula, WhatCannotBeMetIsRefused)
{
  const Workbench bench;
  const auto refusal = [&](const std::string &size, const std::string &statements = "")
  { return bench.refusal("a.geo", plain_square + statements, "set Element size = " + size); };
  EXPECT_THAT(refusal("if(hypot(x - 0.31, y - 0.57) < 1e-5, -1, 0.2)"),
              AllOf(HasSubstr("input.prm:3"), HasSubstr("is -1 at (0.3"), HasSubstr("must be positive")));
  EXPECT_THAT(refusal("sqrt(x - 0.5)"), HasSubstr("NaN at"));
  EXPECT_THAT(refusal("0.1 + z"), HasSubstr("the problem is 2D"));
  EXPECT_THAT(refusal("0.3*hypot(x - 0.31, y - 0.57)"),
              HasSubstr("at (0.31, 0.57), and no cell can be below"));
  EXPECT_THAT(refusal("1e-7*(1 + x)"), HasSubstr("GB of memory"));
  EXPECT_THAT(refusal("if(abs(x - 0.31) < 0.01, 1e-7, 0.2)"), HasSubstr("GB of memory"));
  EXPECT_THAT(
      refusal("0.02 + 0.1*x", "Transfinite Curve{:} = 3; Transfinite Surface{1}; Recombine Surface{1};"),
      HasSubstr("fixes by Transfinite"));
  EXPECT_THAT(bench.refusal("a.csv", "0,0\n1,0\n0,1\n", "set Element size = 1 + x"),
              HasSubstr("Element size has no effect"));
}
} // namespace
} // namespace dmlpg::test
