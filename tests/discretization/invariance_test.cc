#include "base/parallel.h"
#include "support/box_mesh.h"
#include "support/solve.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <random>

namespace dmlpg::test
{
namespace
{
/** A clamped box under a pressure and a shear, seen in other units and from another frame. */
struct Scene
{
  BoxMesh mesh;
  double length = 1;
  double stress = 1;
  std::array<double, 3> angles{}; // About z, x and y in turn.
  double shift = 0;               // In body sizes.

  Position rotated(Position v) const
  {
    for (unsigned int i = 0; i < (mesh.dim == 3 ? 3U : 1U); ++i)
    {
      const double first = v[i], second = v[(i + 1) % 3];
      v[i] = std::cos(angles[i]) * first - std::sin(angles[i]) * second;
      v[(i + 1) % 3] = std::sin(angles[i]) * first + std::cos(angles[i]) * second;
    }
    return v;
  }

  Position placed(const Position &x) const
  {
    Position y = rotated(x);
    for (unsigned int d = 0; d < mesh.dim; ++d)
      y[d] = (y[d] + shift) * length;
    return y;
  }

  std::string joined(const Position &v, const char *separator) const
  {
    return fmt::format("{}", fmt::join(v.begin(), v.begin() + mesh.dim, separator));
  }

  /** For each method, the probe's displacement and von Mises stress, in the units and frame of the plain box.
   */
  std::vector<double> results(Overrides overrides = {}) const
  {
    overrides.emplace_back(
        "Solver/Tolerance=1e-10"); // The discretization is at stake, so the solver goes all the way.
    BoxMesh moved = mesh;
    moved.map = [&](const Position &x) { return placed(x); };
    const double z = mesh.dim == 3 ? 1 : 0;
    const Solved solved =
        solve(fmt::format(R"(
          subsection Geometry
            set File = box.msh
          end
          subsection Physics
            {}
          end
          subsection Material all
            set Young's modulus = {}
            set Poisson's ratio = 0.3
          end
          subsection Boundary x0
            set Displacement = {}
          end
          subsection Boundary y1
            set Pressure = {}
          end
          subsection Boundary x1
            set Traction = {}
          end
          subsection Postprocess
            set Estimate error = false
          end
          subsection Probe inside
            set Point = {}
          end)",
                          mesh.dim == 2 ? "set Plane = stress" : "", 10 * stress, joined({}, ";"), stress,
                          joined(rotated({0.2 * stress, stress, 0.5 * z * stress}), ";"),
                          joined(placed({0.71, 0.43, 0.58 * z}), ",")),
              {{"box.msh", moved.text()}}, overrides);

    std::vector<double> values;
    for (const nlohmann::json &run : solved.results["runs"])
    {
      const nlohmann::json &probe = run["probes"]["inside"];
      for (unsigned int d = 0; d < mesh.dim; ++d)
      {
        Position axis{};
        axis[d] = 1;
        const std::vector<double> u = probe["displacement"];
        values.push_back(std::inner_product(u.begin(), u.end(), rotated(axis).begin(), 0.) / length);
      }
      values.push_back(probe["von_mises"].get<double>() / stress);
    }
    return values;
  }
};

class Invariance : public testing::TestWithParam<unsigned int>
{
protected:
  /** Every cell type, with moved nodes and as a grid, where distances tie. */
  static Scene plain()
  {
    const unsigned int dim = 2 + GetParam() / 4, n = dim == 2 ? 12 : 5;
    return {{dim, GetParam() % 4 < 2, {n, n, n}, GetParam() % 2 == 0 ? 0.2 : 0}};
  }

  static void expect_the_same(const Scene &changed, const Overrides &overrides = {})
  {
    static std::map<unsigned int, std::vector<double>> expected;
    if (!expected.contains(GetParam()))
      expected[GetParam()] = plain().results();
    EXPECT_THAT(changed.results(overrides),
                testing::Pointwise(testing::DoubleNear(1e-7), expected[GetParam()]));
  }

  double draw(const double low, const double high)
  {
    return std::uniform_real_distribution(low, high)(random);
  }

  std::mt19937 random{GetParam()};
};

TEST_P(Invariance, Units)
{
  Scene scene = plain();
  scene.length = std::pow(10., draw(-9, 6));
  scene.stress = std::pow(10., draw(-12, 12));
  expect_the_same(scene);
}

TEST_P(Invariance, Rotation)
{
  Scene scene = plain();
  scene.angles = {draw(0, 6), draw(0, 6), draw(0, 6)};
  expect_the_same(scene);
}

TEST_P(Invariance, ShiftByTenThousandBodySizes)
{
  Scene scene = plain();
  scene.shift = 1e4;
  expect_the_same(scene);
}

TEST_P(Invariance, OrderOfNodesAndCells)
{
  Scene scene = plain();
  scene.mesh.shuffle = 1 + GetParam();
  expect_the_same(scene);
}

TEST_P(Invariance, Solver)
{
  // Systems as small as these are factorized by default.
  expect_the_same(plain(), {"Solver/Type=iterative"});
}

INSTANTIATE_TEST_SUITE_P(EveryCellType, Invariance, testing::Range(0U, 8U));

TEST(ThreadCount, ChangesNoDigit)
{
  const unsigned int before = internal::thread_count();
  for (const Scene &scene : {Scene{{2, true, {70, 70}}}, Scene{{3, true, {12, 12, 12}}}})
  {
    internal::set_thread_count(1);
    const std::vector<double> alone = scene.results({"Solver/Type=iterative"});
    internal::set_thread_count(3);
    EXPECT_EQ(scene.results({"Solver/Type=iterative"}), alone);
  }
  internal::set_thread_count(before);
}
} // namespace
} // namespace dmlpg::test
