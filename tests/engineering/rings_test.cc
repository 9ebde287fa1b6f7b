#include "engineering/cases.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>

namespace dmlpg::test
{
namespace
{
using testing::HasSubstr;

TEST(Rings, ASpinningDiscHasChreesStressOnTheAxis)
{
  const std::vector<std::string> methods{"fem",   "dmlpg", "hats",        "dual", "cube",
                                         "cubic", "ball",  "collocation", "mlpg"};
  const Solved solved = solve_example("spinning_disc", with_methods(methods));
  const double centre = 8e9 * (3.3 * 0.25 / 8 + 0.3 * 1.3 * 0.01 / (6 * 0.7));
  for (const std::string &method : methods)
  {
    SCOPED_TRACE(method);
    const bool has_cubics = method == "dmlpg" || method == "hats" || method == "dual" || method == "cubic";
    const double tolerance = has_cubics ? 1e-6 : 1e-2;
    EXPECT_LT(number(solved, method, "/errors/stress"), tolerance);
    EXPECT_NEAR(number(solved, method, "/probes/centre/hoop_stress") / centre, 1, tolerance);
    EXPECT_NEAR(number(solved, method, "/probes/centre/von_mises") / centre, 1, tolerance);
    EXPECT_NEAR(number(solved, method, "/mass"), 8000 * std::numbers::pi * 0.25 * 0.1, 1e-9);
  }
}

TEST(Rings, APieceOfTheSpinningDiscHasTheSameStressIn3D)
{
  const Solved solved = solve_on_box(
      3, 4,
      unit_solid +
          Overrides{("Definitions=nu=0.3; rr=x^2+y^2; k=nu*(1+nu)/(6*(1-nu)); "
                     "f=(1-nu)*((3+nu)/2 - (1+nu)*rr/8 + k*(1-3*z^2))/2.6"),
                    "Physics/Gravity=x; y; 0",
                    "Exact solution/Displacement=f*x; f*y; -nu*z*(3+nu - (1+nu)*rr/2 + 2*k*(1-z^2))/2.6",
                    "Boundary cuts/Names=x0, y0, z0", "Boundary cuts/Symmetry=true",
                    "Boundary sides/Names=x1, y1", "Boundary sides/Traction=exact"});
  EXPECT_LT(number(solved, "fem", "/errors/stress"), 1e-2);
  EXPECT_LT(number(solved, "dmlpg", "/errors/stress"), 1e-6);
}

/** T = 1 - r² in a free sphere of radius 1. At its centre the stress is -0.4 E α / (1 - ν). */
Solved solve_heated_sphere(const unsigned int dim, const Overrides &methods)
{
  const std::string section =
      R"(Point(1) = {0, 0, 0, 0.1}; Point(2) = {1, 0, 0, 0.1}; Point(3) = {0, 1, 0, 0.1};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1}; Curve Loop(1) = {1:3}; Plane Surface(1) = {1};
Physical Curve("cuts") = {1}; Physical Curve("skin") = {2}; Physical Surface("body") = {1};
)";
  const std::string octant = R"(SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi/2, Pi/2}; Mesh.MeshSizeMax = 0.25;
Physical Surface("skin") = {1}; Physical Surface("cuts") = {2:4}; Physical Volume("body") = {1};
)";
  const Overrides common{dim == 2 ? "Definitions=rr=x^2+y^2; f=(1.3*(1/3 - rr/5) + 0.8*2/15)/0.7"
                                  : "Definitions=rr=x^2+y^2+z^2; f=(1.3*(1/3 - rr/5) + 0.8*2/15)/0.7",
                         "Physics/Model=thermoelasticity",
                         "Physics/Heat source=12",
                         "Physics/Reference temperature=20",
                         "Material m/Thermal expansion=1",
                         "Material m/Conductivity=2",
                         "Boundary cuts/Symmetry=true",
                         "Boundary skin/Temperature=20",
                         "Exact solution/Temperature=21 - rr"};
  const Overrides own = dim == 2
                            ? Overrides{"Physics/Plane=axisymmetric", "Exact solution/Displacement=f*x; f*y",
                                        "Probe c/Point=0, 0"}
                            : Overrides{"Exact solution/Displacement=f*x; f*y; f*z", "Probe c/Point=0, 0, 0"};
  return solve("subsection Geometry\n  set File = sphere.geo\nend\n",
               {{"sphere.geo", dim == 2 ? section : octant}}, unit_solid + common + own + methods);
}

TEST(Rings, ASolidSphereTakesItsOwnTemperature)
{
  const std::map<std::string, double> tolerances{
      {"fem", 5e-3}, {"dmlpg", 1e-4}, {"hats", 1e-4}, {"cubic", 1e-4}};
  const Solved solved = solve_heated_sphere(2, with_methods({"fem", "dmlpg", "hats", "cubic"}));
  for (const auto &[method, tolerance] : tolerances)
  {
    SCOPED_TRACE(method);
    EXPECT_LT(number(solved, method, "/errors/stress"), tolerance);
    EXPECT_NEAR(number(solved, method, "/probes/c/temperature"), 21, tolerance);
    EXPECT_NEAR(number(solved, method, "/probes/c/hoop_stress") / (-0.4 * 2.6 / 0.7), 1, tolerance);
  }
}

TEST(Rings, BallsOfDegreeTwoKeepTheirOrderOnTheAxis)
{
  const Solved solved =
      solve_heated_sphere(2, with_methods({"ball", "collocation", "lbie"}, {"Study/Levels=2"}));
  for (const std::string method : {"ball", "collocation", "lbie"})
  {
    EXPECT_GT(number(solved, method, "/orders/stress"), 1.6) << method;
    EXPECT_NEAR(number(solved, method, "/probes/c/hoop_stress") / (-0.4 * 2.6 / 0.7), 1, 2e-2) << method;
  }
}

TEST(Rings, TheSolidSphereIsTheSameIn3D)
{
  const Solved solved = solve_heated_sphere(3, {});
  EXPECT_LT(number(solved, "fem", "/errors/stress"), 4e-2);
  EXPECT_LT(number(solved, "dmlpg", "/errors/stress"), 2e-3);
  EXPECT_NEAR(number(solved, "dmlpg", "/probes/c/stress/2/2") / (-0.4 * 2.6 / 0.7), 1, 2e-3);
}

TEST(Rings, AnInsulatedBoreIsNoMirror)
{
  // With a source of 4, T = 2 ln r - r² has no slope at r = 1, and yet a third derivative.
  const Overrides tube{"Physics/Model=heat",
                       "Physics/Plane=axisymmetric",
                       "Physics/Heat source=4",
                       "Material m/Conductivity=1",
                       "Exact solution/Temperature=2*log(x) - x^2",
                       "Boundary ends/Names=y0, y1",
                       "Boundary ends/Temperature=exact",
                       "Boundary x1/Film coefficient=3",
                       "Boundary x1/Ambient temperature=2*log(2) - 5"};
  const Solved solved = solve_on_box(2, 24, with_methods({"fem", "dmlpg", "dual", "cubic"}, tube), 1);
  for (const std::string method : {"fem", "dmlpg", "dual", "cubic"})
    EXPECT_LT(number(solved, method, "/errors/flux"), 5e-4) << method;
  const Solved plain =
      solve_on_box(2, 24, with_methods({"cubic"}, tube + Overrides{"Method cubic/Mirror stencils=false"}), 1);
  EXPECT_NEAR(number(solved, "cubic", "/errors/flux"), number(plain, "cubic", "/errors/flux"), 1e-10);
}

TEST(Rings, ReactionsAndForcesAreTotalsOverTheRing)
{
  const Solved solved =
      solve_on_box(2, 6,
                   unit_solid + with_methods({"fem", "dmlpg", "dual"},
                                             {"Physics/Plane=axisymmetric", "Physics/Gravity=0; -2",
                                              "Boundary y0/Displacement=free; 0", "Boundary y1/Force=0; -5"}),
                   1);
  for (const std::string method : {"fem", "dmlpg", "dual"})
    EXPECT_NEAR(number(solved, method, "/reactions/y0/1"), 5 + 2 * 3 * std::numbers::pi, 1e-7) << method;
}

TEST(Rings, ADeckOfCaxElementsLoads)
{
  std::string deck = "*NODE\n";
  for (unsigned int j = 0; j <= 4; ++j)
    for (unsigned int i = 0; i <= 4; ++i)
      deck += fmt::format("{}, {}, {}\n", 1 + 5 * j + i, i / 4., j / 4.);
  deck += "*ELEMENT, TYPE=CAX4R, ELSET=body\n";
  for (unsigned int first = 1; first < 20; ++first)
    if (first % 5 != 0)
      deck += fmt::format("{0}, {0}, {1}, {2}, {3}\n", first, first + 1, first + 6, first + 5);
  const std::string text = "subsection Geometry\n  set File = rod.inp\nend\n";
  const Overrides rod =
      unit_solid + Overrides{"Boundary base/Condition=y < 1e-9", "Boundary base/Displacement=free; 0",
                             "Boundary side/Condition=x > 0.999", "Boundary side/Pressure=3",
                             "Probe p/Point=0.3, 0.6"};

  const Solved solved = solve(text, {{"rod.inp", deck}}, rod + Overrides{"Physics/Plane=axisymmetric"});
  for (const std::string method : {"fem", "dmlpg"})
  {
    EXPECT_NEAR(number(solved, method, "/probes/p/hoop_stress"), -3, 1e-8);
    EXPECT_NEAR(number(solved, method, "/probes/p/displacement/1"), 0.6 * 2 * 0.3 * 3 / 2.6, 1e-8);
  }
  EXPECT_THAT(input_error(text, {{"rod.inp", deck}}, rod + Overrides{"Physics/Plane=strain"}),
              HasSubstr("the mesh has axisymmetric elements"));
}

TEST(Rings, WhatIsNoRingIsRefused)
{
  const Overrides ring =
      unit_solid + Overrides{"Physics/Plane=axisymmetric", "Boundary y0/Displacement=free; 0"};
  const auto error = [&](const unsigned int dim, const Overrides &more, const double offset)
  { return input_error_of([&] { solve_on_box(dim, 3, ring + more, offset); }); };
  EXPECT_THAT(error(2, {}, -0.1), HasSubstr("crosses the axis"));
  EXPECT_THAT(error(3, {}, 0), HasSubstr("this mesh is 3D"));
  EXPECT_THAT(error(2, {"Boundary y1/Moment=1"}, 0), HasSubstr("not axisymmetric"));
  EXPECT_THAT(error(2, {"Boundary x0/Force=0; 1"}, 0), HasSubstr("lies on the axis"));
}
} // namespace
} // namespace dmlpg::test
