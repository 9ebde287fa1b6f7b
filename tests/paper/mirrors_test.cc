// A part of a symmetric body must give what the whole body gives.

#include "support/solve.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
/**
 * The square or cube from `low` to 1, with cells of size 1/4. So many Gauss points integrate a source over a
 * whole subdomain as they do over its halves.
 */
std::string block(const unsigned int dim, const int low, const std::string &method)
{
  return fmt::format(R"(
    set Dimension = {}
    subsection Geometry
      set Grid generator = subdivided_hyper_cube
      set Grid arguments = {} : {} : 1 : false
    end
    subsection Method tested
      set Subdomain = cube
      set Quadrature points = 8
      {}
    end
    subsection Probe near the planes
      set Point = 0.25, 0.125{}
    end
  )",
                     dim, 4 * (1 - low), low, method, dim == 3 ? ", 0.375" : "");
}

const std::string steel = R"(
  subsection Material body
    set Young's modulus = 200
    set Poisson's ratio = 0.3
  end
)";

const std::string plane_body = steel + R"(
  subsection Physics
    set Plane = strain
    set Body force = sin(2*x)*cos(y); y^3*exp(x^2)
  end
  subsection Boundary outside
    set Condition = max(abs(x), abs(y)) > 1 - 1e-9
    set Displacement = 0; 0
  end
)";

const std::string two_planes = R"(
  subsection Boundary left
    set Condition = x < 1e-9
    set Displacement = 0; free
  end
  subsection Boundary bottom
    set Condition = y < 1e-9
    set Symmetry = true
  end
)";

double probed(const std::string &text, const std::string &pointer = "/displacement/0",
              const Overrides &overrides = {})
{
  return solve(text, {}, overrides)
      .run("tested")
      .at("probes")
      .at("near the planes")
      .at(nlohmann::json::json_pointer(pointer));
}

// The subdomain of a node on a plane is half of that in the whole body, and balances as the whole one does.
TEST(Mirrors, AQuarterGivesWhatTheWholeSquareGives)
{
  for (const std::string method :
       {"set Weak form = dmlpg1", "set Weak form = dmlpg5\nset Node weights = equal",
        "set Type = mlpg\nset Weak form = dmlpg5"})
  {
    const std::string sized = method + "\nset Subdomain size = 1\n";
    const double whole = probed(block(2, -1, sized) + plane_body);
    const double mirrored = probed(block(2, 0, sized).append(plane_body).append(two_planes));
    const double one_sided =
        probed(block(2, 0, sized + "set Mirror stencils = false").append(plane_body).append(two_planes));
    EXPECT_NEAR(mirrored / whole, 1, 1e-6) << method;
    EXPECT_GT(std::abs(one_sided / whole - 1), 1e-4) << method;
  }
}

TEST(Mirrors, AnInsulatedEighthGivesWhatTheWholeCubeGives)
{
  const std::string heated = R"(
    subsection Physics
      set Model = heat
      set Heat source = cos(2*x)*exp(y^2) + z^4
    end
    subsection Material body
      set Conductivity = 3
    end
    subsection Boundary outside
      set Condition = max(abs(x), max(abs(y), abs(z))) > 1 - 1e-9
      set Temperature = 0
    end
  )";
  const std::string method = "set Subdomain size = 1";
  EXPECT_NEAR(probed(block(3, 0, method) + heated, "/temperature") /
                  probed(block(3, -1, method) + heated, "/temperature"),
              1, 1e-6);
}

TEST(Mirrors, NothingIsMirroredWhereTheDataAreNotSymmetric)
{
  const std::string rollers = plane_body + R"(
    subsection Boundary left
      set Condition = x < 1e-9
      set Displacement = 0; free
    end
  )";
  const auto change_by_mirrors = [&](const Overrides &overrides)
  {
    return std::abs(
        probed(block(2, 0, "") + rollers, "/displacement/0", overrides) /
            probed(block(2, 0, "set Mirror stencils = false") + rollers, "/displacement/0", overrides) -
        1);
  };
  EXPECT_GT(change_by_mirrors({}), 1e-4);
  for (const std::string change :
       {"Physics/Body force=1; 0", "Material body/Young's modulus=200 + 50*x", "Boundary left/Traction=0; 1",
        "Boundary left/Displacement=1e-3*(1 - y); free"})
    EXPECT_LT(change_by_mirrors({change}), 1e-12) << change;
}
} // namespace
} // namespace dmlpg::test
