// What a `Crack` section does to the mesh and the stencils, and what it refuses.

#include "bodies.h"
#include "mesh/cracks/opening.h"
#include "mesh/stencil_search.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
namespace
{
using internal::Index;
using testing::HasSubstr;

/** Unit squares on [0, 8]², with a set of the edges on y = 4 from x = `from` to `to`. */
internal::MeshData squares_with_curve(const Index from, const Index to)
{
  internal::MeshData data{.dim = 2, .is_simplex = false, .sets = {{{"slit"}}, {{"end"}}}};
  for (Index j = 0; j <= 8; ++j)
    for (Index i = 0; i <= 8; ++i)
    {
      data.points.push_back({double(i), double(j), 0});
      if (const Index p = 9 * j + i; i < 8 && j < 8)
        data.cells.insert(data.cells.end(), {p, p + 1, p + 9, p + 10});
    }
  for (Index i = from; i < to; ++i)
    data.sets[0].entities.append(std::array{36 + i, 37 + i});
  data.sets[1].entities.append(std::array{36 + from});
  return data;
}

std::string refusal(const Overrides &more)
{
  Overrides all = {"Physics/Plane=strain", "Boundary outside/Displacement=0; 0"};
  all.insert(all.end(), more.begin(), more.end());
  return input_error(cracked_body, wide_plate(straight_slit, "0.3"), all);
}

TEST(Opening, DoublesAllPointsButTheTips)
{
  for (const Index from : {0, 2})
  {
    internal::MeshData data = squares_with_curve(from, 5);
    EXPECT_EQ(internal::open_inner_faces({0}, data)[0].n_opened, 5 - from);
    EXPECT_EQ(internal::open_inner_faces({0}, data)[0].n_opened, 0);

    const internal::Mesh<2> mesh(data);
    EXPECT_EQ(mesh.n_nodes(), from == 0 ? 81 + 5 : 81 + 2);
    EXPECT_EQ(mesh.boundary_faces().size(), 32 + 2 * (5 - from));
    EXPECT_EQ(mesh.sets()[0].entities.size(), 2 * (5 - from));
    EXPECT_EQ(mesh.sets()[1].entities.size(), from == 0 ? 2 : 1);
  }
}

TEST(Opening, ASearchFindsWhatIsInSightAndNoMore)
{
  internal::MeshData data = squares_with_curve(0, 4);
  internal::open_inner_faces({0}, data);
  const internal::Mesh<2> mesh(data);
  const internal::SiteGraph<2> graph(mesh, std::vector<std::uint16_t>(mesh.n_cells()));

  // From (2, 5), the crack's shadow lies below y = 4 and left of the line through the tip (4, 4).
  const Index site = std::ranges::find(mesh.nodes(), Point<2>(2, 5)) - mesh.nodes().begin();
  internal::StencilSearch<2> search(graph);
  std::size_t n_below = 0, n_on_crack = 0;
  for (const auto &neighbor : search.within(site, 100))
  {
    const Point<2> &x = graph.point(neighbor.site);
    n_below += x[1] < 4 ? 1 : 0;
    n_on_crack += x[1] == 4 && x[0] < 4 ? 1 : 0;
    EXPECT_TRUE(x[1] >= 4 || x[0] - 4 >= 2 * (4 - x[1])) << x;
  }
  EXPECT_GE(n_below, 2);
  EXPECT_EQ(n_on_crack, 4);
}

TEST(Opening, NodesOfADeckNameASurface)
{
  // 3 × 1 × 2 bricks, with a crack between the layers from x = 0 to 2.
  std::string deck = "*NODE\n";
  for (int n = 0; n < 24; ++n)
    deck += fmt::format("{}, {}, {}, {}\n", n + 1, n % 4, n / 4 % 2, n / 8);
  deck += "*ELEMENT, TYPE=C3D8\n";
  for (const int n : {1, 2, 3, 9, 10, 11})
    deck += fmt::format("{0}, {0}, {1}, {2}, {3}, {4}, {5}, {6}, {7}\n", n, n + 1, n + 5, n + 4, n + 8, n + 9,
                        n + 13, n + 12);
  deck += "*NSET, NSET=SLIT\n9, 10, 11, 13, 14, 15\n";
  const Solved solved =
      solve(cracked_body, {{"body.inp", deck}},
            {"Geometry/File=body.inp", "Method fem/Type=fem", "Boundary end/Condition=x > 2.9",
             "Boundary end/Displacement=0; 0; 0", "Boundary slit/Pressure=1"});
  for (const auto &point : points_of(solved, "slit", 2))
  {
    EXPECT_EQ(point["point"][0], 2);
    EXPECT_GT(point["K"][0], 1);
  }
}

TEST(Opening, AnInsulatedCrackNeedsNoStress)
{
  // Across a crack of half length 1 in a unit gradient, the temperature jumps by 2 at the middle.
  const std::string heat =
      "subsection Physics\nset Model = heat\nend\nsubsection Geometry\nset File = "
      "body.geo\nend\n"
      "subsection Material steel\nset Conductivity = 1\nend\nsubsection Crack slit\nend\n";
  const Solved solved =
      solve(heat, wide_plate(straight_slit), {"Boundary outside/Temperature=y", "Probe above/Point=0, 1e-3"});
  EXPECT_THAT(solved.log, HasSubstr("has no K or J"));
  for (const char *method : {"fem", "dmlpg"})
    EXPECT_NEAR(solved.run(method)["probes"]["above"]["temperature"], 1, 5e-3);
}

TEST(Refusals, NameWhatTheIntegralsDoNotCover)
{
  EXPECT_THAT(refusal({"Material steel/Young's modulus=200 + x"}), HasSubstr("graded material"));
  EXPECT_THAT(refusal({"Material steel/Young's modulus=", "Material steel/Poisson's ratio=",
                       "Material steel/Young's moduli=1; 2; 3",
                       "Material steel/Poisson's ratios=0.1; 0.1; 0.1", "Material steel/Shear moduli=1"}),
              HasSubstr("orthotropic"));
  EXPECT_THAT(refusal({"Boundary slit/Displacement=0; 0"}), HasSubstr("cannot open"));
  EXPECT_THAT(refusal({"Crack slit/Names=slot"}), HasSubstr("Did you mean \"slit\""));
  EXPECT_THAT(input_error_of([] { solve_example("centre_crack", {"Crack centre/Names=top"}); }),
              HasSubstr("has no tip"));
  EXPECT_THAT(input_error_of([] { solve_example("centre_crack", {"Boundary ligament/Displacement=0; 0"}); }),
              HasSubstr("not on a plane of symmetry"));
  EXPECT_THAT(input_error(cracked_body, wide_plate(straight_slit, "5"), {"Physics/Plane=strain"}),
              HasSubstr("one cell wide"));
}

TEST(Refusals, ATipOnAnInterface)
{
  const Files layers = {{"body.geo", R"(
Point(1) = {0, 0, 0, 0.3}; Point(2) = {1, 0, 0, 0.3}; Point(3) = {2, 0, 0, 0.3}; Point(4) = {1, 1, 0, 0.3};
Point(5) = {1, -1, 0, 0.3};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {1, 5}; Line(6) = {5, 3};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Curve Loop(2) = {5, 6, -2, -1}; Plane Surface(2) = {2};
Physical Curve("slit") = {1}; Physical Curve("end") = {3}; Physical Surface("upper") = {1}; Physical Surface("lower") = {2};
)"}};
  EXPECT_THAT(input_error(cracked_body, layers,
                          {"Physics/Plane=strain", "Boundary end/Displacement=0; 0",
                           "Material steel/Regions=upper", "Material lead/Regions=lower",
                           "Material lead/Young's modulus=8", "Material lead/Poisson's ratio=0.4"}),
              HasSubstr("interface between materials"));
}

TEST(Refusals, ACrackMayBeOpenedWithoutItsIntegrals)
{
  const Solved solved = solve_example(
      "edge_crack", {"Material steel/Young's modulus=1 + x", "Crack edge/Stress intensity=false"});
  EXPECT_FALSE(solved.run("fem").contains("cracks"));
  EXPECT_GT(solved.run("fem")["max_von_mises"], 10);
}

TEST(Refusals, FacesThatOverlapGetAWarning)
{
  EXPECT_THAT(solve_example("centre_crack", {"Boundary top/Traction=0; -1"}).log,
              HasSubstr("pass through each other"));
}
} // namespace
} // namespace dmlpg::test
