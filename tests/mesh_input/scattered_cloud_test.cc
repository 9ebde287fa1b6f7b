// Clouds whose inner points are Halton's or random, and so come as near to the walls as they like.

#include "mesh_input/cloud/cloud_table.h"
#include "workbench.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numbers>
#include <random>

namespace dmlpg::test
{
namespace
{
using Place = std::array<double, 3>;
constexpr double full_turn = 2 * std::numbers::pi;

/** Points in the unit cube. */
class Scatter
{
public:
  explicit Scatter(const unsigned int seed) : is_halton(seed % 2 == 0), index(1000 * seed), random(seed) {}

  double number() { return std::ldexp(random(), -32); }

  Place next()
  {
    ++index;
    return is_halton ? Place{mirrored(2), mirrored(3), mirrored(5)} : Place{number(), number(), number()};
  }

private:
  double mirrored(const unsigned int base) const
  {
    double sum = 0, digit = 1;
    for (unsigned int rest = index; rest > 0; rest /= base)
    {
      digit /= base;
      sum += digit * (rest % base);
    }
    return sum;
  }

  bool is_halton;
  unsigned int index;
  std::mt19937 random;
};

/** A body within the unit cube: the points of its walls, and what is known of it. */
struct KnownBody
{
  void add(const Place &point, const Place &normal, const std::string &wall)
  {
    cloud.sets[wall].push_back(cloud.points.size());
    cloud.points.push_back(point);
    cloud.normals.push_back(normal);
  }

  void fill(Scatter &scatter, const double spacing)
  {
    for (int i = 0; i < std::pow(spacing, -double(cloud.dim)); ++i)
    {
      Place x = scatter.next();
      x[2] = cloud.dim == 3 ? x[2] : 0;
      if (holds(x))
        cloud.points.push_back(x);
    }
    cloud.normals.resize(cloud.points.size());
  }

  internal::Cloud cloud;
  std::function<bool(const Place &)> holds;
  double volume = 0, facet_error = 0;        // The second is what flat faces between the points would miss.
  std::map<std::string, double> areas;       // Of the walls.
  std::map<std::string, double> area_errors; // What flat faces would miss of those.
};

/** A polygon, which goes round counterclockwise, and circles about (0.5, 0.5). A hole's radius is negative.
 */
struct Outline
{
  std::string name;
  std::vector<std::array<double, 2>> corners;
  std::vector<double> radii;

  bool holds(const Place &x) const
  {
    bool is_inside = false;
    for (std::size_t i = 0; i < corners.size(); ++i)
      if (const auto &a = corners[i], &b = corners[(i + 1) % corners.size()]; (a[1] > x[1]) != (b[1] > x[1]))
        is_inside ^= x[0] < a[0] + (x[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
    for (const double radius : radii)
      is_inside ^= std::hypot(x[0] - 0.5, x[1] - 0.5) < std::abs(radius);
    return is_inside;
  }
};

const std::vector<std::array<double, 2>> unit_square = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
const std::vector<Outline> outlines = {
    {"square", unit_square, {}},
    {"annulus", {}, {0.5, -0.25}},
    {"L", {{0, 0}, {1, 0}, {1, 0.5}, {0.5, 0.5}, {0.5, 1}, {0, 1}}, {}},
    {"plate with a hole", unit_square, {-0.25}},
    {"slotted plate", {{0, 0}, {1, 0}, {1, 0.43}, {0.4, 0.43}, {0.4, 0.57}, {1, 0.57}, {1, 1}, {0, 1}}, {}}};

/** Each point of a wall is shifted along it by up to `jitter` spacings. */
KnownBody plane_body(const Outline &outline, const double spacing, const double jitter, Scatter &scatter)
{
  KnownBody body{{.dim = 2}, [outline](const Place &x) { return outline.holds(x); }};
  const auto share = [&](const int i, const int n)
  { return (i + (i % n == 0 ? 0 : jitter * (2 * scatter.number() - 1))) / n; };
  for (std::size_t side = 0; side < outline.corners.size(); ++side)
  {
    const auto &a = outline.corners[side], &b = outline.corners[(side + 1) % outline.corners.size()];
    const std::string wall = fmt::format("wall{}", body.areas.size());
    const double length = body.areas[wall] = std::hypot(b[0] - a[0], b[1] - a[1]);
    body.area_errors[wall] = 0;
    body.volume += (a[0] * b[1] - a[1] * b[0]) / 2;
    for (int i = 0, n = std::ceil(length / spacing); i <= n; ++i)
    {
      const double t = share(i, n);
      body.add({(1 - t) * a[0] + t * b[0], (1 - t) * a[1] + t * b[1], 0},
               {(b[1] - a[1]) / length, (a[0] - b[0]) / length, 0}, wall);
    }
  }
  for (const double radius : outline.radii)
  {
    const std::string wall = fmt::format("wall{}", body.areas.size());
    const double length = body.areas[wall] = full_turn * std::abs(radius);
    const int n = std::ceil(length / spacing);
    for (int i = 0; i < n; ++i)
    {
      const double angle = full_turn * share(i, n), c = std::cos(angle), s = std::sin(angle);
      body.add({0.5 + radius * c, 0.5 + radius * s, 0}, {c, s, 0}, wall);
    }
    body.volume += radius * length / 2;
    body.facet_error += radius * radius * (full_turn - n * std::sin(full_turn / n)) / 2;
    body.area_errors[wall] = length - 2 * n * std::abs(radius) * std::sin(full_turn / 2 / n);
  }
  return body;
}

/** The points of its two ends are scattered too. */
KnownBody prism(const KnownBody &base, const double spacing, Scatter &scatter)
{
  constexpr double height = 0.5;
  KnownBody body{{.dim = 3},
                 [holds = base.holds](const Place &x) { return x[2] < height && holds(x); },
                 height * base.volume,
                 height * base.facet_error};
  const int n_layers = std::ceil(height / spacing);
  for (const auto &[wall, members] : base.cloud.sets)
  {
    body.areas[wall] = height * base.areas.at(wall);
    body.area_errors[wall] = height * base.area_errors.at(wall);
    for (const internal::Index i : members)
      for (int layer = 0; layer <= n_layers; ++layer)
        body.add({base.cloud.points[i][0], base.cloud.points[i][1], height * layer / n_layers},
                 base.cloud.normals[i], wall);
  }
  for (const auto &[wall, z] : {std::pair("bottom", 0.), std::pair("top", height)})
  {
    KnownBody end = base;
    end.fill(scatter, spacing);
    body.areas[wall] = base.volume;
    body.area_errors[wall] = base.facet_error;
    for (const Place &x : end.cloud.points)
      body.add({x[0], x[1], z}, {0, 0, z > 0 ? 1. : -1.}, wall);
  }
  return body;
}

/** Fibonacci's points on spheres. A cavity's radius is negative. */
KnownBody round_body(const std::vector<double> &radii, const double spacing)
{
  KnownBody body{{.dim = 3},
                 [radii](const Place &x)
                 {
                   const double r = std::hypot(x[0] - 0.5, x[1] - 0.5, x[2] - 0.5);
                   return r < radii[0] && (radii.size() == 1 || r > -radii[1]);
                 }};
  for (const double radius : radii)
  {
    const std::string wall = fmt::format("wall{}", body.areas.size());
    const double area = body.areas[wall] = 2 * full_turn * radius * radius;
    const int n = std::ceil(area / (spacing * spacing));
    for (int i = 0; i < n; ++i)
    {
      const double z = 1 - (2 * i + 1.) / n, angle = i * full_turn / std::numbers::phi;
      const Place normal = {std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle),
                            z};
      body.add({0.5 + radius * normal[0], 0.5 + radius * normal[1], 0.5 + radius * normal[2]}, normal, wall);
    }
    // The best facets are 2n equilateral ones. With the side a, they lie a² / 8r below the sphere in the
    // mean.
    const double depth = 2 * area / (std::sqrt(3.) * n) / (8 * std::abs(radius));
    body.volume += area * radius / 3;
    body.facet_error += area * depth;
    body.area_errors[wall] = 2 * area * depth / std::abs(radius);
  }
  return body;
}

/** The seed chooses the shape, the kind of inner points, their density, and how regular the walls are. */
KnownBody seeded_body(const unsigned int dim, const unsigned int seed)
{
  Scatter scatter(seed);
  const double spacing = (dim == 2 ? 0.04 : 0.1) * (1 + 0.3 * scatter.number());
  const std::size_t shape = seed % (outlines.size() + (dim == 3 ? 2 : 0));
  KnownBody body;
  if (shape >= outlines.size())
    body = round_body(shape == outlines.size() ? std::vector{0.5} : std::vector{0.5, -0.25}, spacing);
  else
    body = plane_body(outlines[shape], spacing, seed % 3 == 0 ? 0.25 : 0, scatter);
  if (body.cloud.dim < dim)
    body = prism(body, spacing, scatter);
  body.fill(scatter, spacing * (dim == 2 ? 0.4 + scatter.number() : 0.7 + 0.5 * scatter.number()));
  return body;
}

TEST(ScatteredCloud, KeepsItsVolumeAndItsWalls)
{
  for (const unsigned int dim : {2, 3})
    for (unsigned int seed = 0; seed < (dim == 2 ? 30 : 28); ++seed)
    {
      SCOPED_TRACE(fmt::format("{}D, seed {}", dim, seed));
      const KnownBody known = seeded_body(dim, seed);
      const Body body = Workbench().read_text("cloud.csv", format_cloud_table(known.cloud));
      EXPECT_NEAR(body.whole.size, known.volume, known.facet_error + 1e-12);
      double area = 0;
      for (const auto &[wall, known_area] : known.areas)
      {
        EXPECT_NEAR(body.sets.at(wall).size, known_area, known.area_errors.at(wall) + 1e-12) << wall;
        area += body.sets.at(wall).size;
      }
      EXPECT_NEAR(body.surface, area, 1e-9) << "Each face has one name.";
      EXPECT_EQ(body.warnings, "");
      EXPECT_THAT(body.notices, testing::Not(testing::HasSubstr("recovered")));
    }
}

TEST(ScatteredCloud, BearsItsWholeLoad)
{
  for (const unsigned int dim : {2, 3})
    for (const unsigned int seed : dim == 2 ? std::vector{0, 1, 2, 3, 4} : std::vector{3, 6})
    {
      SCOPED_TRACE(fmt::format("{}D, seed {}", dim, seed));
      const KnownBody known = seeded_body(dim, seed);
      std::string loaded;
      double force = 0, facet_error = 0;
      for (const auto &[wall, area] : known.areas)
        if (wall != "wall0")
        {
          loaded += (loaded.empty() ? "" : ", ") + wall;
          force += area;
          facet_error += known.area_errors.at(wall);
        }

      const std::string more = dim == 3 ? "; 0" : "";
      Overrides keys = {"Geometry/File=cloud.csv",
                        "Material steel/Young's modulus=1",
                        "Material steel/Poisson's ratio=0.3",
                        "Boundary wall0/Displacement=0; 0" + more,
                        "Boundary loaded/Names=" + loaded,
                        "Boundary loaded/Traction=1; 0" + more};
      if (dim == 2)
        keys.emplace_back("Physics/Plane=stress");
      const Solved solved = solve("", {{"cloud.csv", format_cloud_table(known.cloud)}}, keys);
      for (const char *method : {"fem", "dmlpg"})
        EXPECT_NEAR(solved.run(method)["reactions"]["wall0"][0], -force, facet_error + 1e-7 * force)
            << method;
    }
}

/** A square lattice of spacing 0.1, with further inner points. */
internal::Cloud lattice_with(const std::vector<Place> &extra)
{
  Scatter unused(0);
  internal::Cloud cloud = plane_body(outlines[0], 0.1, 0, unused).cloud;
  for (int i = 1; i < 10; ++i)
    for (int j = 1; j < 10; ++j)
      cloud.points.push_back({0.1 * i, 0.1 * j, 0});
  cloud.points.insert(cloud.points.end(), extra.begin(), extra.end());
  cloud.normals.resize(cloud.points.size());
  return cloud;
}

TEST(ScatteredCloud, OnlyThePointsAgainstAWallAreLeftOut)
{
  for (const double x : {0.995, 1 - 1e-7, 1.})
    for (const bool has_normals : {true, false})
    {
      internal::Cloud cloud = lattice_with({{x, 0.55, 0}, {0.98, 0.54, 0}, {0.98, 0.56, 0}});
      if (!has_normals)
        cloud.normals.assign(cloud.points.size(), {});
      const Body body = Workbench().read_text("cloud.csv", format_cloud_table(cloud));
      EXPECT_NEAR(body.whole.size, 1, 1e-12);
      EXPECT_NEAR(body.sets.at("wall1").size, 1, 1e-12);
      EXPECT_EQ(body.n_nodes, 11 * 11 + 2);
      EXPECT_THAT(body.notices, testing::HasSubstr("0.55), lie too near the surface"));
      EXPECT_EQ(body.warnings, "");
    }
}

TEST(ScatteredCloud, AnUnnamedPointThatBreaksANamedWallIsAWarning)
{
  const Body body = Workbench().read_text("cloud.csv", format_cloud_table(lattice_with({{1.03, 0.55, 0}})));
  EXPECT_THAT(body.warnings, testing::HasSubstr("such as at (1.03, 0.55) into \"wall1\""));
}

TEST(ScatteredCloud, AFinThatIsThinnerThanTheSpacingKeepsItsRoot)
{
  internal::Cloud cloud = lattice_with({});
  const auto add = [&](const double x, const double y, const Place &normal)
  {
    cloud.points.push_back({x, y, 0});
    cloud.normals.push_back(normal);
  };
  for (unsigned int i = 0; i <= 5; ++i)
  {
    add(1 + 0.1 * i, 0.5, {0, -1, 0});
    add(1 + 0.1 * i, 0.54, {0, 1, 0});
  }
  for (const Place &end : {Place{1, 0.54}, Place{1.5, 0.5}, Place{1.5, 0.54}})
    add(end[0], end[1], {1, 0, 0});
  EXPECT_NEAR(Workbench().read_text("cloud.csv", format_cloud_table(cloud)).whole.size, 1.02, 1e-9);
}

TEST(ScatteredCloud, ACreaseWithoutPointsIsAWarning)
{
  internal::Cloud cloud = lattice_with({});
  for (Place &point : cloud.points)
    if (point == Place{1, 1, 0}) // The two rows of this corner move away from it, each along its side.
      point[cloud.normals[&point - cloud.points.data()][0] > 0 ? 1 : 0] = 0.95;
  EXPECT_THAT(Workbench().read_text("cloud.csv", format_cloud_table(cloud)).warnings,
              testing::HasSubstr("meet at a crease that has no point between"));
}

TEST(ScatteredCloud, WallsWithoutNormalsOrNamesAreNoNotches)
{
  Scatter scatter(1);
  KnownBody known = plane_body(outlines[2], 0.04, 0, scatter);
  known.fill(scatter, 0.04);
  known.cloud.normals.assign(known.cloud.points.size(), {});
  known.cloud.sets = {{"wall0", known.cloud.sets.at("wall0")}};
  EXPECT_EQ(Workbench().read_text("cloud.csv", format_cloud_table(known.cloud)).warnings, "");
}
} // namespace
} // namespace dmlpg::test
