// The default rule of a cube must integrate polynomial data exactly, as one with points to spare does.

#include "support/box_mesh.h"
#include "support/solve.h"

#include <gmock/gmock.h>

#include <cmath>

namespace dmlpg::test
{
namespace
{
/** Heats a box whose walls lie along the axes of the cubes, and one whose walls cut them askew. */
void expect_exact_rule(const Overrides &data, const std::string &result = "/probes/p/temperature")
{
  for (const auto &[dim, angle] :
       {std::pair(2U, 0.), std::pair(2U, 0.3), std::pair(3U, 0.), std::pair(3U, 0.3)})
    for (const std::string form : {"dmlpg1", "dmlpg5"})
    {
      BoxMesh box{.dim = dim, .is_simplex = false, .divisions = {3, 3, 3}, .roughness = 0};
      box.map = [cosine = std::cos(angle), sine = std::sin(angle)](const Position &x) {
        return Position{cosine * x[0] - sine * x[1], sine * x[0] + cosine * x[1], x[2]};
      };
      Overrides all{"Geometry/File=box.msh",
                    "Physics/Model=heat",
                    "Material m/Conductivity=1",
                    "Boundary x0/Temperature=0",
                    "Solver/Type=direct",
                    dim == 2 ? "Probe p/Point=0.5, 0.6" : "Probe p/Point=0.5, 0.6, 0.3",
                    "Method usual/Subdomain=cube",
                    "Method usual/Weak form=" + form,
                    "Method ample/Subdomain=cube",
                    "Method ample/Weak form=" + form,
                    "Method ample/Quadrature points=8"};
      all.insert(all.end(), data.begin(), data.end());
      const Solved solved = solve("", {{"box.msh", box.text()}}, all);
      const nlohmann::json::json_pointer pointer(result);
      EXPECT_NEAR(solved.run("usual").at(pointer).get<double>() /
                      solved.run("ample").at(pointer).get<double>(),
                  1, 1e-9)
          << form << " in " << dim << "D, turned by " << angle;
    }
}

TEST(VaryingLoads, AParabolaOnAWallIsExact)
{
  expect_exact_rule({"Boundary x1/Heat flux=y^2 + x*y"});
}

TEST(VaryingLoads, AParabolicSourceIsExact)
{
  expect_exact_rule({"Physics/Heat source=x^2 + x*y"});
}

TEST(VaryingLoads, AParabolicFilmAndAmbientAreExact)
{
  expect_exact_rule({"Boundary x1/Film coefficient=1 + 5*y^2", "Boundary x1/Ambient temperature=y^2"});
}

TEST(VaryingLoads, ThoseOfALaterCaseAreExact)
{
  expect_exact_rule({"Boundary y0/Heat flux=1", "Boundary y0/Cases=first", "Boundary x1/Heat flux=y^2",
                     "Boundary x1/Cases=second", "Load inside/Heat source=x^2", "Load inside/Cases=second"},
                    "/cases/second/probes/p/temperature");
}
} // namespace
} // namespace dmlpg::test
