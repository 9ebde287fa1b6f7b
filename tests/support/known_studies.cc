#include "support/known_studies.h"

#include <fmt/format.h>

#include <functional>
#include <numbers>
#include <random>

namespace dmlpg::test
{
namespace
{
using std::numbers::pi;

/** The largest value between 0 and 3. */
double largest_of(const std::function<double(double)> &f)
{
  double largest = 0;
  for (unsigned int i = 1; i <= 30000; ++i)
    largest = std::max(largest, f(1e-4 * i));
  return largest;
}

std::string section(const std::string &heading, const std::initializer_list<std::string> settings)
{
  std::string text = "subsection " + heading + "\n";
  for (const std::string &setting : settings)
    text += "  set " + setting + "\n";
  return text + "end\n";
}

std::string face(const std::string &name, const std::string &condition, const std::string &setting)
{
  return section("Boundary " + name, {"Condition = " + condition, setting});
}

std::string mirror(const std::string &axis)
{
  return face(axis, axis + " < 1e-9*L", "Symmetry = true");
}

std::string solid(const std::string &plane)
{
  return (plane.empty() ? "" : section("Physics", {"Plane = " + plane})) +
         section("Material solid", {"Young's modulus = E", "Poisson's ratio = nu"});
}

const std::string conductor =
    section("Physics", {"Model = heat"}) + section("Material solid", {"Conductivity = 1"});
const std::string pulled_along_y = face("top", "y > L - 1e-9*L", "Traction = 0; 1");
const std::string pulled_in_3d = face("top", "y > L - 1e-9*L", "Traction = 0; 1; 0");
const std::string square = "Rectangle(1) = {0, 0, 0, L, L};\n";
const std::string cube = "Box(1) = {0, 0, 0, L, L, L};\n";
const std::string cut_surface = "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}\n";
const std::string cut_volume = "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}\n";

/** Each family has a body of the size L with a feature of the size R, and a load of one. */
class StudyMaker
{
public:
  explicit StudyMaker(const unsigned int seed) : random(seed) {}

  std::vector<KnownStudy> all()
  {
    for (const auto family :
         {&StudyMaker::round_hole, &StudyMaker::round_hole_overall, &StudyMaker::ellipse, &StudyMaker::notch,
          &StudyMaker::groove, &StudyMaker::ring_cavity, &StudyMaker::cavity, &StudyMaker::bore,
          &StudyMaker::long_bar, &StudyMaker::fin, &StudyMaker::hertz, &StudyMaker::hot_spot,
          &StudyMaker::heat_source, &StudyMaker::pressed_patch, &StudyMaker::orthotropic_hole,
          &StudyMaker::edge_crack, &StudyMaker::inclined_crack, &StudyMaker::penny_crack})
    {
      unit = std::pow(10, std::round(draw(-3.5, 3.5)));
      nu = draw(0.15, 0.4);
      cell = length / draw(1.5, 6);
      tolerance = draw_ratio(0.003, 0.05);
      (this->*family)();
    }
    return studies;
  }

private:
  static constexpr double length = 100;

  /** The standard's distributions differ between libraries. */
  double draw(const double low, const double high)
  {
    return low + (high - low) * std::ldexp(double(random()), -32);
  }
  double draw_ratio(const double low, const double high) { return low * std::pow(high / low, draw(0, 1)); }

  /** From 1/5,000 of the body up to the share at which the body still counts as infinite, or has exact loads.
   */
  void draw_size(const double largest_share) { size = length * draw_ratio(2e-4, largest_share); }

  /** In 3D the lowest tolerances would take minutes. */
  void draw_tolerance_for_3d() { tolerance = draw_ratio(0.02, 0.05); }

  KnownStudy &add(const std::string &family, const std::string &script, const std::string &definitions,
                  const std::string &sections, const std::string &field, const double answer)
  {
    return studies.emplace_back(
        KnownStudy{family,
                   fmt::format("set Definitions = L = {}; R = {}; E = {}; nu = {}; tolerance = {}{}\n",
                               unit * length, unit * size, draw_ratio(1, 1e11), nu, tolerance, definitions) +
                       section("Geometry", {"File = body.geo", fmt::format("Scale = {}", unit)}) + sections,
                   fmt::format("SetFactory(\"OpenCASCADE\");\nL = {}; R = {}; Mesh.MeshSizeMax = {};\n{}",
                               length, size, cell, script),
                   tolerance, field, answer, std::abs(answer)});
  }

  void add_peak(const std::string &family, const std::string &script, const std::string &definitions,
                const std::string &sections, const double answer, const std::string &field = "/max_von_mises")
  {
    add(family, script, definitions, sections + section("Study", {"Peak tolerance = tolerance"}), field,
        answer);
  }

  static std::string kirsch_plate()
  {
    return solid("stress") + mirror("x") + mirror("y") +
           face("far", "max(x, y) > L - 1e-9*L", "Traction = exact") +
           section("Exact solution", {"Displacement = R/E*((r + 2/r)*cos(a) + k*cos(3*a)); "
                                      "R/E*(k*sin(3*a) - (nu*r + (1 - nu)/r)*sin(a))"});
  }
  static constexpr const char *kirsch_terms =
      "; r = hypot(x, y)/R; a = atan2(y, x); k = (1 + nu)/2*(1/r - 1/r^3)";

  void round_hole()
  {
    draw_size(1. / 3);
    add_peak("round hole", square + "Disk(2) = {0, 0, 0, R};\n" + cut_surface, kirsch_terms, kirsch_plate(),
             3);
  }

  void round_hole_overall()
  {
    size = length * draw_ratio(0.01, 1. / 3);
    tolerance /= 10;
    add("round hole, whole field", square + "Disk(2) = {0, 0, 0, R};\n" + cut_surface, kirsch_terms,
        kirsch_plate() + section("Study", {"Tolerance = tolerance"}), "/errors/stress", 0)
        .scale = 1;
  }

  /** Inglis. Its narrow side is the feature. */
  void ellipse()
  {
    const double ratio = draw_ratio(1.5, 12);
    size = length * draw_ratio(2e-4 * ratio, 0.01);
    add_peak("ellipse", square + fmt::format("Disk(2) = {{0, 0, 0, R, R/{}}};\n", ratio) + cut_surface, "",
             solid("stress") + mirror("x") + mirror("y") + pulled_along_y, 1 + 2 * ratio);
  }

  /** A semicircle in a half plane: Ling, 1947. */
  void notch()
  {
    draw_size(0.005);
    add_peak("notch", square + fmt::format("Disk(2) = {{L, {}*L, 0, R}};\n", draw(0.3, 0.7)) + cut_surface,
             "", solid("stress") + mirror("x") + mirror("y") + pulled_along_y, 3.0653);
  }

  /** A circular arc that meets the edge at an angle. The flow past a lens has its flux. */
  void groove()
  {
    draw_size(0.005);
    const double angle = draw(0.15, 1.3), n = 2 * (1 - angle / pi);
    add_peak("shallow groove",
             square + fmt::format("Disk(2) = {{L + R/Tan({0}), L/2, 0, R/Sin({0})}};\n", angle) + cut_surface,
             "",
             conductor + face("cold", "y < 1e-9*L", "Temperature = 0") +
                 face("hot", "y > L - 1e-9*L", "Heat flux = 1"),
             std::pow(2 / n * std::sin(n * pi / 4), 2), "/max_flux_magnitude");
  }

  /** The von Mises stress at the equator of a spherical cavity: Southwell and Gough, 1926. */
  double cavity_peak() const
  {
    const double axial = (27 - 15 * nu) / (14 - 10 * nu), hoop = (15 * nu - 3) / (14 - 10 * nu);
    return std::sqrt(axial * axial - axial * hoop + hoop * hoop);
  }

  void ring_cavity()
  {
    draw_size(0.04);
    add_peak("cavity about an axis", square + "Disk(2) = {0, 0, 0, R};\n" + cut_surface, "",
             solid("axisymmetric") + mirror("y") + pulled_along_y, cavity_peak());
  }

  void cavity()
  {
    draw_size(0.08);
    draw_tolerance_for_3d();
    add_peak("cavity, 3D", cube + "Sphere(2) = {0, 0, 0, R};\n" + cut_volume, "",
             solid("") + mirror("x") + mirror("y") + mirror("z") + pulled_in_3d, cavity_peak());
  }

  /** Kirsch in plane strain, in a slice that is a few radii thick. */
  void bore()
  {
    size = length * draw_ratio(0.005, 0.025);
    draw_tolerance_for_3d();
    add_peak("bore, 3D",
             "Box(1) = {0, 0, 0, L, L, 3*R}; Cylinder(2) = {0, 0, -R, 0, 0, 5*R, R};\n" + cut_volume, "",
             solid("") + mirror("x") + mirror("y") + mirror("z") + pulled_in_3d +
                 face("back", "z > 3*R - 1e-9*L", "Symmetry = true"),
             3 * std::sqrt(1 - nu + nu * nu));
  }

  /** A pin hole a few widths from the singular corners of a clamp. */
  void long_bar()
  {
    const double width = length * draw_ratio(0.02, 0.1);
    size = width * draw(0.006, 0.012);
    add_peak("long bar",
             fmt::format("W = {}; Rectangle(1) = {{0, -W/2, 0, L, W}}; Disk(2) = {{{}*W, 0, 0, R}};\n", width,
                         draw(2, 8)) +
                 cut_surface,
             "",
             solid("stress") + face("wall", "x < 1e-9*L", "Displacement = 0; 0") +
                 face("end", "x > L - 1e-9*L", "Traction = 1; 0"),
             3);
  }

  /** T = cos(m y) exp(-m x), with the film m tan(m R). */
  void fin()
  {
    size = length * draw_ratio(0.002, 0.05);
    const double decay = draw(5, 20), place = draw(0.5, 2);
    add("fin",
        fmt::format("Rectangle(1) = {{0, 0, 0, L, R}};\nTransfinite Curve{{1, 3}} = {}; Transfinite "
                    "Curve{{2, 4}} = 2;\n"
                    "Transfinite Surface{{1}}; Recombine Surface{{1}};\n",
                    int(draw(2, 5))),
        fmt::format("; m = {}/L", decay),
        conductor + face("root", "x < 1e-9*L", "Temperature = cos(m*y)") +
            face("tip", "x > L - 1e-9*L", "Heat flux = -m*cos(m*y)*exp(-m*L)") +
            section("Boundary side", {"Condition = y > R - 1e-9*L", "Film coefficient = m*tan(m*R)",
                                      "Ambient temperature = 0"}) +
            section("Probe p", {fmt::format("Point = {}/m, 0", place), "Tolerance = tolerance"}),
        "/probes/p/temperature", std::exp(-place));
  }

  /** On the axis below a sphere's contact: Huber, 1904. */
  void hertz()
  {
    draw_size(0.01);
    add_peak("Hertz pressure", square, "",
             solid("axisymmetric") + mirror("y") +
                 face("top", "y > L - 1e-9*L", "Pressure = sqrt(max(0, 1 - (x/R)^2))"),
             largest_of([&](const double z)
                        { return 1.5 / (1 + z * z) - (1 + nu) * (1 - z * std::atan(1 / z)); }));
  }

  std::string spot_at_random()
  {
    return fmt::format("; spot = exp(-((x - {}*L)^2 + (y - {}*L)^2)/R^2)", draw(0.3, 0.7), draw(0.3, 0.7));
  }

  /** The radial stress is minus half the mean temperature within r, and the hoop stress that less T. */
  void hot_spot()
  {
    draw_size(0.005);
    const auto von_mises = [](const double r)
    {
      const double radial = std::expm1(-r * r) / (2 * r * r), hoop = -radial - std::exp(-r * r);
      return std::sqrt(radial * radial - radial * hoop + hoop * hoop);
    };
    add_peak("hot spot", square, spot_at_random(),
             section("Physics", {"Plane = stress", "Temperature = spot"}) +
                 section("Material solid",
                         {"Young's modulus = E", "Poisson's ratio = nu", "Thermal expansion = 1/E"}) +
                 mirror("x") + mirror("y"),
             largest_of(von_mises));
  }

  void heat_source()
  {
    draw_size(0.001);
    add_peak("narrow heat source", square, spot_at_random(),
             section("Physics", {"Model = heat", "Heat source = spot/R"}) +
                 section("Material solid", {"Conductivity = 1"}) + face("rim", "1", "Temperature = 0"),
             largest_of([](const double r) { return -std::expm1(-r * r) / (2 * r); }), "/max_flux_magnitude");
  }

  /** On the axis below a uniform pressure on a circle, which a Condition cuts out of the faces: Love, 1929.
   */
  void pressed_patch()
  {
    const bool is_ring = draw(0, 1) < 0.5;
    size = length * draw_ratio(is_ring ? 2e-4 : 2e-3, 0.01);
    if (!is_ring)
      draw_tolerance_for_3d();
    const double depth = draw(0.5, 1.5), cosine = depth / std::hypot(1, depth),
                 axial = std::pow(cosine, 3) - 1;
    const double radial = (1 + nu) * cosine - 0.5 - nu - std::pow(cosine, 3) / 2;
    add(is_ring ? "pressed patch" : "pressed patch, 3D", is_ring ? square : cube, "",
        (is_ring ? solid("axisymmetric") : solid("") + mirror("x") + mirror("z")) + mirror("y") +
            face("patch", is_ring ? "y > L - 1e-9*L && x < R" : "y > L - 1e-9*L && hypot(x, z) < R",
                 "Pressure = 1") +
            section("Probe p", {fmt::format("Point = 0, L - {}*R{}", depth, is_ring ? "" : ", 0"),
                                "Tolerance = tolerance"}),
        "/probes/p/stress/1/1", axial)
        .scale = std::sqrt(axial * axial + 2 * radial * radial);
  }

  /** Pulled along its fibres: Lekhnitskii. */
  void orthotropic_hole()
  {
    draw_size(0.003);
    const double across = draw_ratio(1.2, 15), shear = across * draw(2.6, 6);
    add_peak("orthotropic hole", square + "Disk(2) = {0, 0, 0, R};\n" + cut_surface, "",
             section("Physics", {"Plane = stress"}) +
                 section("Material solid",
                         {fmt::format("Young's moduli = E; E/{}", across), "Poisson's ratios = nu",
                          fmt::format("Shear moduli = E/{}", shear), "First axis = 0; 1"}) +
                 mirror("x") + mirror("y") + pulled_along_y,
             1 + std::sqrt(2 * (std::sqrt(across) - nu) + shear));
  }

  /** A square whose lower side has a point at this x. */
  static std::string split_square(const std::string &x)
  {
    return "Point(1) = {0, 0, 0}; Point(2) = {" + x +
           R"(, 0, 0}; Point(3) = {L, 0, 0}; Point(4) = {L, L, 0}; Point(5) = {0, L, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
Physical Surface("body") = {1}; Physical Curve("near") = {1}; Physical Curve("far") = {2};
)";
  }

  /** Koiter, 1965. */
  void edge_crack()
  {
    draw_size(0.005);
    add("edge crack", split_square("L - R"), "",
        solid("strain") + mirror("x") + section("Boundary near", {"Symmetry = true"}) + pulled_along_y +
            section("Crack far", {"Tolerance = tolerance"}),
        "/cracks/far/0/K/0", 1.1215 * std::sqrt(pi * size * unit));
  }

  void inclined_crack()
  {
    draw_size(0.005);
    const double angle = draw(0, 1.1);
    KnownStudy &study = add(
        "inclined crack",
        square + fmt::format("Point(8) = {{L/2 - R*Cos({0}), L/2 - R*Sin({0}), 0}};\n"
                             "Point(9) = {{L/2 + R*Cos({0}), L/2 + R*Sin({0}), 0}};\n"
                             "Line(8) = {{8, 9}}; Transfinite Curve{{8}} = 3; Curve{{8}} In Surface{{1}};\n"
                             "Physical Surface(\"body\") = {{1}}; Physical Curve(\"slit\") = {{8}};\n",
                             angle),
        "",
        solid("stress") + mirror("x") + mirror("y") + pulled_along_y +
            section("Crack slit", {"Tolerance = tolerance"}),
        "/cracks/slit/1/K/0", std::sqrt(pi * size * unit) * std::pow(std::cos(angle), 2));
    study.scale /= std::cos(angle);
  }

  /** Sneddon, 1946. */
  void penny_crack()
  {
    draw_size(0.04);
    add("penny crack about an axis", split_square("R"), "",
        solid("axisymmetric") + section("Boundary far", {"Symmetry = true"}) + pulled_along_y +
            section("Crack near", {"Tolerance = tolerance"}),
        "/cracks/near/0/K/0", 2 * std::sqrt(size * unit / pi));
  }

  std::mt19937 random;
  std::vector<KnownStudy> studies;
  double unit = 1, nu = 0, cell = 0, tolerance = 0, size = 0;
};
} // namespace

std::vector<KnownStudy> known_studies(const unsigned int seed)
{
  return StudyMaker(seed).all();
}
} // namespace dmlpg::test
