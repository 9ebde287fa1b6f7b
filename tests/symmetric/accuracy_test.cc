#include "support/box_mesh.h"
#include "symmetric/methods.h"

#include <numbers>

namespace dmlpg::test
{
namespace
{
/** u = (1, -2, 3) s^m with s = 0.5 + x - y/2 + z/4, in a solid with λ = 1.5 and μ = 1. One side is held, one
 * has a single component prescribed, and the others are loaded. */
void expect_polynomial_to_be_exact(const BoxMesh &mesh, const unsigned int m, const unsigned int degree)
{
  const bool is_3d = mesh.dim == 3;
  const std::string s = is_3d ? "(0.5 + x - y/2 + z/4)" : "(0.5 + x - y/2)";
  const Position a{1, -0.5, is_3d ? 0.25 : 0}, c{1, -2, 3};
  const double aa = std::inner_product(a.begin(), a.end(), a.begin(), 0.),
               ac = std::inner_product(a.begin(), a.end(), c.begin(), 0.);
  std::vector<std::string> u, force;
  for (unsigned int i = 0; i < mesh.dim; ++i)
  {
    u.push_back(fmt::format("({})*{}^{}", c[i], s, m));
    force.push_back(
        fmt::format("({})*{}^{}", -(aa * c[i] + 2.5 * ac * a[i]) * m * (m - 1), s, std::max(m, 2U) - 2));
  }

  const std::string problem =
      subsection("Geometry", {"File = box.msh"}) + (is_3d ? "" : plane_strain) + solid("2.6", "0.3") +
      subsection("Load all", {fmt::format("Body force = {}", fmt::join(force, ";"))}) +
      subsection("Boundary x0", {"Displacement = exact"}) +
      subsection("Boundary y0", {is_3d ? "Displacement = free; exact; free" : "Displacement = free; exact"}) +
      subsection("Boundary loaded",
                 {is_3d ? "Names = x1, y0, y1, z0, z1" : "Names = x1, y0, y1", "Traction = exact"}) +
      subsection("Exact solution", {fmt::format("Displacement = {}", fmt::join(u, ";"))}) + dmlpg6;
  const Solved solved =
      solve(problem, {{"box.msh", mesh.text()}}, {fmt::format("Method symmetric/Degree={}", degree)});
  for (const std::string quantity : {"/errors/displacement", "/errors/stress", "/equilibrium_defect"})
    EXPECT_LT(number_at(solved, quantity), 1e-8)
        << quantity << " of degree " << m << (mesh.is_simplex ? " on simplices" : " on cubes");
}

TEST(SymmetricAccuracy, PolynomialsOfItsDegreeAreExactIn2D)
{
  for (const bool is_simplex : {true, false})
    for (unsigned int degree = 3; degree <= 6; ++degree)
      expect_polynomial_to_be_exact({2, is_simplex, {7, 8, 1}}, degree, degree);
}

TEST(SymmetricAccuracy, PolynomialsOfItsDegreeAreExactIn3D)
{
  for (const bool is_simplex : {true, false})
    for (unsigned int degree = 3; degree <= 4; ++degree)
      expect_polynomial_to_be_exact({3, is_simplex, {3, 4, 3}}, degree, degree);
}

TEST(SymmetricAccuracy, PassesThePatchTestWhereFitsAreDampedOrMissing)
{
  expect_polynomial_to_be_exact({2, true, {6, 1, 1}}, 2, 4);
  expect_polynomial_to_be_exact({3, true, {1, 1, 1}}, 1, 4);
}

TEST(SymmetricAccuracy, PassesThePatchTestOnCurvedCells)
{
  const Solved solved = solve_example(
      "hollow_sphere",
      with_dmlpg6({"Geometry/Size factor=5", "Exact solution/Displacement=-0.4*x; -0.4*y; -0.4*z",
                   "Boundary outer/Condition=x^2 + y^2 + z^2 > 3.9", "Boundary outer/Pressure=1"}));
  EXPECT_LT(number_at(solved, "/errors/stress"), 1e-8);
}

TEST(SymmetricAccuracy, HasOrderFourWithPrescribedValuesThatVary)
{
  const std::string problem = subsection("Geometry", {"File = box.msh"}) + heat_model +
                              subsection("Material all", {"Conductivity = 1"}) +
                              subsection("Boundary all", {"Names = x0, x1, y0, y1", "Temperature = exact"}) +
                              subsection("Exact solution", {"Temperature = exp(2*x)*sin(2*y)"}) + dmlpg6;
  const auto error = [&](const unsigned int n) {
    return number_at(solve(problem, {{"box.msh", BoxMesh{2, true, {n, n, 1}}.text()}}), "/errors/flux");
  };
  EXPECT_GT(std::log2(error(12) / error(24)), 3.7);
}

TEST(SymmetricAccuracy, HasOrderFourOnCurvedQuadrilaterals)
{
  const std::string problem =
      "set Dimension = 2\n" +
      subsection("Geometry", {"Grid generator = hyper_shell", "Grid arguments = 0, 0 : 1 : 2 : 8 : true",
                              "Refinements = 3"}) +
      heat_model + subsection("Material all", {"Conductivity = 1"}) +
      subsection("Boundary all", {"Names = 0, 1", "Temperature = exact"}) +
      subsection("Exact solution", {"Temperature = exp(x)*sin(y)"}) + subsection("Study", {"Levels = 2"}) +
      dmlpg6;
  EXPECT_GT(observed_order(solve(problem), "symmetric", "flux"), 3.7);
}

TEST(SymmetricAccuracy, IsAboutAsAccurateAsTheDefault)
{
  for (const std::string example : {"plate_with_hole", "hollow_sphere"})
  {
    const Solved solved =
        solve_example(example, with_dmlpg6({"Geometry/Size factor=3", "Method default/Type=dmlpg"}));
    EXPECT_LT(number_at(solved, "/errors/stress"), 1.5 * number_at(solved, "/errors/stress", "default"))
        << example;
  }
}

TEST(SymmetricAccuracy, ReactionsBalanceThePressureInASphere)
{
  const Solved solved = solve_example("hollow_sphere", with_dmlpg6({"Geometry/Size factor=3"}));
  expect_in_all_runs(solved, "/reactions/x0", {-std::numbers::pi / 4, 0, 0}, 1e-4);
  EXPECT_LT(number_at(solved, "/equilibrium_defect"), 1e-12);
}

} // namespace
} // namespace dmlpg::test
