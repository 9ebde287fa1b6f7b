#include "engineering/cases.h"

#include <deal.II/base/tensor.h>

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
using Matrix3 = dealii::Tensor<2, 3>;

const Overrides ply{"Material m/Young's moduli=12; 3; 5", "Material m/Poisson's ratios=0.3; 0.2; 0.25",
                    "Material m/Shear moduli=1.5; 2; 0.8"};
const Overrides warm_ply =
    ply + Overrides{"Material m/Thermal expansions=0.01; 0.05; 0.03", "Physics/Temperature=2"};

/** The strain of that ply under a stress, both in its own axes, from the engineering constants. */
Matrix3 strain_of_warm_ply(const Matrix3 &s)
{
  Matrix3 e;
  e[0][0] = (s[0][0] - 0.3 * s[1][1] - 0.2 * s[2][2]) / 12 + 0.02;
  e[1][1] = -0.3 * s[0][0] / 12 + (s[1][1] - 0.25 * s[2][2]) / 3 + 0.1;
  e[2][2] = -0.2 * s[0][0] / 12 - 0.25 * s[1][1] / 3 + s[2][2] / 5 + 0.06;
  e[0][1] = e[1][0] = s[0][1] / 3;
  e[0][2] = e[2][0] = s[0][2] / 4;
  e[1][2] = e[2][1] = s[1][2] / 1.6;
  return e;
}

/** The formulas of a matrix times the position, or with "n" the normal. */
std::string times_vector(const Matrix3 &matrix, const unsigned int dim, const std::string &prefix)
{
  std::string text;
  for (unsigned int i = 0; i < dim; ++i)
    for (unsigned int j = 0; j < dim; ++j)
      text += fmt::format("{}({:.17g})*{}{}",
                          j > 0   ? " + "
                          : i > 0 ? "; "
                                  : "",
                          matrix[i][j], prefix, "xyz"[j]);
  return text;
}

/** The rows of `axes` are the ply's axes. Tractions give the stress, so the displacement tests the law. */
void expect_patch_test_passes(const unsigned int dim, const Matrix3 &axes, const Matrix3 &own_stress,
                              const Overrides &settings)
{
  const Matrix3 stress = transpose(axes) * own_stress * axes,
                strain = transpose(axes) * strain_of_warm_ply(own_stress) * axes;
  const std::vector<std::string> methods{"fem", "dmlpg", "hats", "cube"};
  const Solved solved = solve_on_box(
      dim, 4,
      with_methods(methods,
                   warm_ply + settings +
                       Overrides{"Exact solution/Displacement=" + times_vector(strain, dim, ""),
                                 "Boundary x0/Displacement=exact",
                                 dim == 2 ? "Boundary rest/Names=x1, y0, y1"
                                          : "Boundary rest/Names=x1, y0, y1, z0, z1",
                                 "Boundary rest/Traction=" + times_vector(stress, dim, "n"),
                                 dim == 2 ? "Probe p/Point=0.4, 0.7" : "Probe p/Point=0.4, 0.7, 0.5"}));
  for (const std::string &method : methods)
  {
    SCOPED_TRACE(method);
    EXPECT_LT(number(solved, method, "/errors/displacement"), 1e-8);
    EXPECT_NEAR(number(solved, method, "/probes/p/stress/0/1"), stress[0][1], 1e-7);
    double sum = 0;
    for (const std::string k : {"0", "1", "2"})
      sum += number(solved, method, "/probes/p/principal_stresses/" + k);
    EXPECT_NEAR(sum, trace(stress), 1e-7);
  }
}

TEST(Orthotropy, ARotatedPlyPassesThePatchTestInAPlane)
{
  const Matrix3 axes({{0.8, 0.6, 0}, {-0.6, 0.8, 0}, {0, 0, 1}});
  Matrix3 stress({{1, 0.4, 0}, {0.4, -0.7, 0}, {0, 0, 0}});
  expect_patch_test_passes(2, axes, stress, {"Physics/Plane=stress", "Material m/First axis=4; 3"});
  stress[2][2] = -5 * strain_of_warm_ply(stress)[2][2];
  expect_patch_test_passes(2, axes, stress, {"Physics/Plane=strain", "Material m/First axis=4; 3"});
}

TEST(Orthotropy, ARotatedPlyPassesThePatchTestIn3D)
{
  // The second axis that is given is the sum of the first two.
  expect_patch_test_passes(3, Matrix3({{1, 2, 2}, {2, 1, -2}, {-2, 2, -1}}) / 3,
                           Matrix3({{1, 0.4, -0.3}, {0.4, -0.7, 0.2}, {-0.3, 0.2, 0.5}}),
                           {"Material m/First axis=1; 2; 2", "Material m/Second axis=3; 3; 0"});
}

TEST(Orthotropy, TheThirdAxisOfARingIsItsHoop)
{
  // The axial stress is that for which equal radial and hoop stresses give equal strains.
  const auto state = [](const double axial) { return Matrix3({{1, 0, 0}, {0, axial, 0}, {0, 0, 1}}); };
  const auto mismatch = [&](const double axial)
  { return strain_of_warm_ply(state(axial))[0][0] - strain_of_warm_ply(state(axial))[2][2]; };
  expect_patch_test_passes(2, Matrix3({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}),
                           state(mismatch(0) / (mismatch(0) - mismatch(1))), {"Physics/Plane=axisymmetric"});
}

TEST(Orthotropy, AxesMayTurnAroundAPoint)
{
  // With radial fibres, u_r = r^k for k² = E2 / E1, and T = r^k cos θ for k² = k2 / k1.
  for (const unsigned int dim : {2, 3})
  {
    SCOPED_TRACE(dim);
    const Overrides common =
        dim == 2 ? Overrides{"Material m/First axis=x; y", "Boundary rest/Names=x1, y0, y1"}
                 : Overrides{"Material m/First axis=x; y; 0", "Material m/Second axis=-y; x; 0",
                             "Boundary rest/Names=x1, y0, y1"};
    const Solved solid = solve_on_box(
        dim, dim == 2 ? 8 : 4,
        common + ply + (dim == 2 ? Overrides{"Physics/Plane=stress"} : Overrides()) +
            Overrides{"Definitions=f=(x^2 + y^2)^(-0.25)", "Material m/Poisson's ratios=0.3; 0; 0",
                      dim == 2 ? "Exact solution/Displacement=f*x; f*y"
                               : "Exact solution/Displacement=f*x; f*y; 0",
                      "Boundary x0/Displacement=exact", "Boundary rest/Traction=exact"},
        1);
    const Solved heat =
        solve_on_box(dim, dim == 2 ? 8 : 4,
                     common + Overrides{"Physics/Model=heat", "Material m/Conductivities=4; 1; 7",
                                        "Exact solution/Temperature=x*(x^2 + y^2)^(-0.25)",
                                        "Boundary x0/Temperature=exact", "Boundary rest/Heat flux=exact"},
                     1);
    for (const std::string method : {"fem", "dmlpg"})
    {
      EXPECT_LT(number(solid, method, "/errors/displacement"), 2e-4) << method;
      EXPECT_LT(number(heat, method, "/errors/temperature"), 2e-4) << method;
    }
  }
}

TEST(Orthotropy, WhatMakesNoSenseIsRefused)
{
  const auto error = [](const Overrides &overrides)
  { return input_error_of([&] { solve_on_box(3, 2, overrides); }); };
  using testing::HasSubstr;
  const Overrides held = ply + Overrides{"Boundary x0/Displacement=0; 0; 0"};
  EXPECT_THAT(error(held + Overrides{"Material m/Poisson's ratios=2.1; 0; 0"}),
              HasSubstr("ν12 = 2.1 must be smaller"));
  EXPECT_THAT(error(held + Overrides{"Material m/Poisson's ratios=1.2; 0.9; 0.5"}),
              HasSubstr("together too large"));
  EXPECT_THAT(error(held + Overrides{"Material m/Shear moduli=1; 0; 1"}), HasSubstr("G13 is 0"));
  EXPECT_THAT(error(held + Overrides{"Material m/First axis=0; 1; 0"}), HasSubstr("parallel to the first"));
  EXPECT_THAT(error(with_methods({"lbie"}, held)), HasSubstr("this one is orthotropic"));
  EXPECT_THAT(error(with_methods({"lbie"}, {"Physics/Model=heat", "Material m/Conductivities=1; 1; 2",
                                            "Boundary x0/Temperature=0"})),
              HasSubstr("this one is orthotropic"));
  EXPECT_THAT(
      error(unit_solid + Overrides{"Material m/First axis=1; 1; 0", "Boundary x0/Displacement=0; 0; 0"}),
      HasSubstr("this one is isotropic"));
}
} // namespace
} // namespace dmlpg::test
