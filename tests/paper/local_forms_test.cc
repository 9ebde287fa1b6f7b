#include "support/solve.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
using testing::AllOf;
using testing::HasSubstr;

std::string method(const std::string &form, const std::string &subdomain, const std::string &more = "")
{
  static unsigned int count = 0;
  return fmt::format("subsection Method {0}-{1}-{3}\nset Weak form = {0}\nset Subdomain = {1}\n{2}\nend\n",
                     form, subdomain, more, count++);
}

const std::string classical = "set Type = mlpg";

std::string direct_methods()
{
  return method("dmlpg1", "cube") + method("dmlpg1", "ball") + method("dmlpg5", "cube") +
         method("dmlpg5", "ball") + method("dmlpg2", "ball") + method("dmlpg4", "ball");
}

std::string plane_methods()
{
  return direct_methods() + method("dmlpg1", "cube", classical) + method("dmlpg5", "cube", classical) +
         method("dmlpg5", "ball", classical);
}

std::string grid(const unsigned int dim, const std::string &generator, const std::string &arguments,
                 const unsigned int refinements)
{
  return fmt::format(
      "set Dimension = {}\nsubsection Geometry\nset Grid generator = {}\nset Grid arguments = {}\n"
      "set Refinements = {}\nend\n",
      dim, generator, arguments, refinements);
}

const std::string l_shape = grid(2, "hyper_L", "-1 : 1 : false", 2);
const std::string ring = grid(2, "quarter_hyper_shell", "0, 0 : 1 : 2 : 3 : false", 2);

/** Held on the side x = `side`, and loaded elsewhere. Lamé's constants are both `stiffness`. */
std::string elastic_body(const std::string &physics, const std::string &displacement, const int side,
                         const std::string &stiffness = "1", const std::string &material = "")
{
  return fmt::format(R"(
    subsection Physics
      {}
    end
    subsection Material body
      set Young's modulus = 2.5*({})
      set Poisson's ratio = 0.25
      {}
    end
    subsection Boundary held
      set Condition = x < {} + 1e-9
      set Displacement = exact
    end
    subsection Boundary loaded
      set Condition = x > {} + 1e-9 || nx > -0.999
      set Traction = exact
    end
    subsection Exact solution
      set Displacement = {}
    end
  )",
                     physics, stiffness, material, side, side, displacement);
}

std::string quadratic_field(const int side)
{
  return elastic_body("set Plane = strain\nset Body force = -8; 0", "x^2 + y; x*y", side);
}

void expect_exact(const Solved &solved, const double tolerance = 1e-9)
{
  ASSERT_FALSE(solved.results.at("runs").empty());
  for (const nlohmann::json &run : solved.results.at("runs"))
  {
    for (const char *quantity : {"displacement", "stress", "temperature", "flux"})
      if (run.at("errors").contains(quantity))
      {
        EXPECT_LT(run["errors"][quantity].get<double>(), tolerance) << run["method"] << quantity;
      }
    EXPECT_FALSE(run["errors"].empty());
    EXPECT_TRUE(run.at("warnings").empty()) << run["method"] << run["warnings"];
  }
}

TEST(PatchTest, EveryFormIsExactAtAReentrantCorner)
{
  expect_exact(
      solve(l_shape + quadratic_field(-1) + direct_methods() + method("dmlpg1", "cube", classical) +
            method("dmlpg5", "cube", classical) + method("dmlpg5", "cube", "set Subdomain size = 2.5") +
            method("dmlpg1", "ball", "set Weight function = wendland") +
            method("dmlpg1", "cube", "set Weight function = spline\nset Boundary subdomain = ball")));
}

TEST(PatchTest, EveryFormIsExactOnCurvedWalls)
{
  expect_exact(solve(ring + quadratic_field(0) + direct_methods() + method("dmlpg1", "cube", classical) +
                     method("dmlpg5", "cube", classical)));
}

TEST(PatchTest, ClassicalMlpgOnBallsIsExactUpToItsQuadrature)
{
  const std::string fine = classical + "\nset Quadrature points = 20";
  expect_exact(
      solve(l_shape + quadratic_field(-1) + method("dmlpg1", "ball", fine) + method("dmlpg5", "ball", fine)));
}

TEST(PatchTest, EveryFormIsExactInThreeDimensions)
{
  const std::string few_points = classical + "\nset Quadrature points = 3";
  expect_exact(solve(grid(3, "hyper_cube", "-1 : 1 : false", 2) +
                     elastic_body("set Body force = -8; -4; 0", "x^2 + y; x*y + z^2; y*z", -1) +
                     direct_methods() + method("dmlpg1", "cube", few_points) +
                     method("dmlpg5", "cube", few_points)));
}

TEST(PatchTest, AFormOfDegreeFourIsExactForQuartics)
{
  expect_exact(solve(ring +
                     elastic_body("set Plane = strain\nset Body force = -36*x^2; -12*x^2", "x^4; x^4", 0) +
                     method("dmlpg1", "cube", "set Degree = 4") + method("dmlpg5", "ball", "set Degree = 4")),
               1e-8);
}

TEST(Physics, GradedMaterialsAndThermalStrainAreExactForLinearData)
{
  // The stress is (2 + x) [5 1; 1 7] - 5 (2 + x) y I.
  const std::string body =
      elastic_body("set Plane = strain\nset Temperature = y\nset Body force = 5*y - 5; 9 + 5*x", "x + y; 2*y",
                   -1, "2 + x", "set Thermal expansion = 1");
  expect_exact(solve(l_shape + body + plane_methods()), 1e-4);
}

TEST(Physics, HeatWithAFilmAndASourceIsExactForAQuadratic)
{
  expect_exact(solve(ring + plane_methods() + R"(
    subsection Physics
      set Model = heat
      set Heat source = -4
    end
    subsection Material body
      set Conductivity = 2
    end
    subsection Boundary all
      set Condition = 1
      set Film coefficient = 4
      set Ambient temperature = x^2 + x*y + ((2*x + y)*nx + x*ny)/2
    end
    subsection Exact solution
      set Temperature = x^2 + x*y
    end
  )"),
               1e-6);
}

/** Two unit squares in a row, along the direction (0.8, 0.6). */
const Files skew_bar = {{"bar.geo", R"(
  For i In {0:2}
    Point(1 + i) = {0.8*i, 0.6*i, 0, 0.2};
    Point(4 + i) = {0.8*i - 0.6, 0.6*i + 0.8, 0, 0.2};
    Line(1 + i) = {1 + i, 4 + i};
  EndFor
  For i In {0:1}
    Line(4 + i) = {1 + i, 2 + i};
    Line(6 + i) = {4 + i, 5 + i};
    Curve Loop(1 + i) = {4 + i, 2 + i, -(6 + i), -(1 + i)};
    Plane Surface(1 + i) = {1 + i};
  EndFor
  Physical Surface("soft") = {1};
  Physical Surface("stiff") = {2};
  Physical Curve("foot") = {1};
  Physical Curve("joint") = {2};
  Physical Curve("head") = {3};
  Physical Curve("side") = {4, 5};
)"}};

std::string two_materials(const std::string &load, const std::string &axial_displacement)
{
  return fmt::format(R"(
    set Definitions = s = 0.8*x + 0.6*y; u = {}
    subsection Geometry
      set File = bar.geo
    end
    subsection Physics
      set Plane = stress
    end
    subsection Material soft
      set Regions = soft
      set Young's modulus = 1
      set Poisson's ratio = 0
    end
    subsection Material stiff
      set Regions = stiff
      set Young's modulus = 10
      set Poisson's ratio = 0
    end
    subsection Boundary foot
      set Symmetry = true
    end
    subsection Boundary side
      set Symmetry = true
    end
    subsection Boundary {}
      set Force = 0.8; 0.6
    end
    subsection Exact solution
      set Displacement = 0.8*u; 0.6*u
    end
  )",
                     axial_displacement, load);
}

TEST(Physics, TwoMaterialsOnSkewSymmetryPlanesAreExact)
{
  const Solved solved = solve(two_materials("head", "min(s, 0.9 + s/10)") + plane_methods(), skew_bar);
  expect_exact(solved, 1e-6);
  for (const nlohmann::json &run : solved.results.at("runs"))
    EXPECT_NEAR(run["reactions"]["foot"][0].get<double>(), -0.8, 1e-6) << run["method"];
}

TEST(Physics, AForceInsideTheBodyIsCarriedToTheSupports)
{
  const Solved solved =
      solve(two_materials("joint", "min(s, 1)") + direct_methods(), skew_bar, {"Geometry/Size factor=0.4"});
  for (const nlohmann::json &run : solved.results.at("runs"))
    EXPECT_NEAR(run["reactions"]["foot"][0].get<double>(), -0.8, 0.02 * 0.8) << run["method"];
}

TEST(Trust, ABodyThatOnlyMovesGivesNoWarning)
{
  const Solved solved =
      solve(l_shape + elastic_body("set Plane = strain", "1 - y; x", -1) + method("dmlpg1", "cube"));
  EXPECT_TRUE(solved.results["runs"][0].at("warnings").empty());
}

TEST(Refusals, SenselessCombinationsAreRefusedByName)
{
  const auto error = [](const std::string &section)
  { return input_error(l_shape + quadratic_field(-1) + section); };
  EXPECT_THAT(error(method("dmlpg4", "cube")), HasSubstr("dmlpg4 makes no sense on the subdomain cube"));
  EXPECT_THAT(error(method("dmlpg2", "patch")), HasSubstr("dmlpg2 makes no sense on the subdomain patch"));
  EXPECT_THAT(error(method("dmlpg2", "ball", classical)), HasSubstr("dmlpg2 makes no sense with mlpg"));
  EXPECT_THAT(error(method("dmlpg1", "patch", classical)),
              HasSubstr("mlpg makes no sense on the subdomain patch"));
  EXPECT_THAT(error(method("dmlpg1", "cube", "set Degree = 1")),
              AllOf(HasSubstr("degree 1"), HasSubstr("0 = 0")));
  EXPECT_THAT(error(method("dmlpg1", "cube", "set Support size = 0.5")), HasSubstr("holds no neighbours"));
  EXPECT_THAT(error(method("dmlpg1", "patch", "set Subdomain size = 1")), HasSubstr("has no meaning"));
  EXPECT_THAT(
      error(method("dmlpg1", "cube", "set Boundary subdomain = ball\nset Boundary subdomain on = hole")),
      HasSubstr("no boundary is named \"hole\""));
}
} // namespace
} // namespace dmlpg::test
