#include "support/sample_parts.h"

#include <fmt/format.h>

#include <cmath>
#include <random>

namespace dmlpg::test
{
namespace
{
/** A Gmsh script whose body begins at x = 0. It reads the numbers a, b and c, which lie between 0 and 1. */
struct PartFamily
{
  const char *name;
  unsigned int dim;
  const char *script;
  double poissons_ratio = 0; // Zero for a drawn one.
};

// Structured meshes follow the size factor through f.
constexpr std::array<PartFamily, 16> part_families = {{
    {"angle", 3, R"(t = 1 + 1.5*a; r = t*(1.5 + b); w = 12 + 10*c; h = 2.5*t;
      Cylinder(1) = {25, r + t, 0, 0, 0, w, r + t}; Cylinder(2) = {25, r + t, 0, 0, 0, w, r};
      Box(3) = {25, 0, 0, r + t, r + t, w};
      BooleanDifference(4) = {Volume{1}; Delete;}{Volume{2}; Delete;};
      BooleanIntersection(5) = {Volume{4}; Delete;}{Volume{3}; Delete;};
      Box(6) = {0, 0, 0, 25, t, w}; Box(7) = {25 + r, r + t, 0, t, 15, w};
      BooleanUnion(8) = {Volume{5}; Delete;}{Volume{6, 7}; Delete;};)"},
    {"curved sheet", 3, R"(t = 0.6 + a; r = 12 + 10*b; h = 3.2*t;
      Cylinder(1) = {0, 0, 0, 24*t, 0, 0, r + t, 0.8 + 0.6*c}; Cylinder(2) = {-1, 0, 0, 60, 0, 0, r};
      BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};)"},
    {"tube", 3, R"(t = 0.8 + 0.8*a; r = t*(3 + 3*b); h = 2.6*t;
      Cylinder(1) = {0, 0, 0, t*(20 + 10*c), 0, 0, r + t}; Cylinder(2) = {-1, 0, 0, 99, 0, 0, r};
      BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};)"},
    {"channel", 3, R"(t = 0.6 + 0.6*a; w = 7 + 3*b; h = 3*t;
      Box(1) = {0, 0, 0, t*(30 + 10*c), w, w}; Box(2) = {-1, t, t, 99, w - 2*t, w};
      BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};)"},
    {"ribbed plate", 3, R"(t = 0.7 + 0.6*a; h = 3*t;
      Box(1) = {0, 0, 0, 28, 14, t}; Box(2) = {0, 3 + 6*b, 0, 15 + 10*c, t, 6};
      BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};)"},
    {"filleted shaft", 3, R"(r = 0.5 + a; d = 3 + b; h = 2.2; Mesh.MeshSizeFromCurvature = 5;
      Cylinder(1) = {0, 0, 0, 5, 0, 0, 6.5}; Cylinder(2) = {5, 0, 0, 10 + 6*c, 0, 0, d};
      Cylinder(3) = {5, 0, 0, r, 0, 0, d + r}; Torus(4) = {0, 0, 5 + r, d + r, r};
      Rotate {{0, 1, 0}, {0, 0, 0}, Pi/2} {Volume{4};}
      BooleanDifference(5) = {Volume{3}; Delete;}{Volume{4}; Delete;};
      BooleanUnion(6) = {Volume{1}; Delete;}{Volume{2, 5}; Delete;};)"},
    {"small holes", 3, R"(h = 4; Mesh.MeshSizeFromCurvature = 6; Mesh.MeshSizeExtendFromBoundary = 0;
      Box(1) = {0, 0, 0, 26, 12, 2 + a};
      Cylinder(2) = {5 + 4*b, 4, -1, 0, 0, 6, 0.4 + 0.4*c}; Cylinder(3) = {15, 5 + 4*c, -1, 0, 0, 6, 0.5 + 0.5*b};
      BooleanDifference(4) = {Volume{1}; Delete;}{Volume{2, 3}; Delete;};)"},
    {"graded block", 3, R"(h = 4; Mesh.MeshSizeExtendFromBoundary = 0; Box(1) = {0, 0, 0, 20, 8, 5 + 3*a};
      Field[1] = MathEval; Field[1].F = Sprintf("%g*Sqrt((x - %g)^2 + y^2 + z^2) + 0.03", 0.6 + 0.5*b, 10*c);
Background Field = 1;)"},
    {"stretched tetrahedra", 3, R"(h = 99; Box(1) = {0, 0, 0, 40 + 80*a, 4 + 4*b, 1 + 2*c};
      Transfinite Curve{:} = 1 + Ceil(2/f); Transfinite Curve{9:12} = 1 + Ceil(6/f);
      Transfinite Surface{:}; Transfinite Volume{1};)"},
    {"stretched hexahedra", 3, R"(h = 99; Box(1) = {0, 0, 0, 40 + 80*a, 4 + 4*b, 0.5 + c};
      Transfinite Curve{:} = 1 + Ceil(2/f); Transfinite Curve{9:12} = 1 + Ceil(8/f);
      Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};)"},
    {"rubber block", 3, R"(h = 2.6; Box(1) = {0, 0, 0, 12 + 8*a, 8, 5 + 2*b};
      Cylinder(2) = {7, 4, -1, 0, 0, 9, 1.5 + c}; BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};)",
     0.499},
    {"thin arch", 2, R"(t = 0.2 + 0.4*a; r = 10 + 10*b; h = t*(1 + 2*c);
      Disk(1) = {0, 0, 0, r + t}; Disk(2) = {0, 0, 0, r}; Rectangle(3) = {0, 0, 0, 40, 40};
      BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2}; Delete;};
      BooleanIntersection(5) = {Surface{4}; Delete;}{Surface{3}; Delete;};)"},
    {"slotted plate", 2, R"(h = 2.5; Mesh.MeshSizeFromCurvature = 8; Mesh.MeshSizeExtendFromBoundary = 0;
      w = 0.2 + 0.6*a; Rectangle(1) = {0, 0, 0, 40, 12};
      Rectangle(2) = {10 + 10*b, 4 + 4*c, 0, w, 20, 0.45*w}; Disk(3) = {30, 6, 0, 0.05 + 0.2*c};
      BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2, 3}; Delete;};)"},
    {"graded corner", 2, R"(h = 4; Mesh.MeshSizeExtendFromBoundary = 0;
      Rectangle(1) = {0, 0, 0, 30, 20}; Rectangle(2) = {10, 0, 0, 30, 10 + 6*a};
      BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
      Field[1] = MathEval; Background Field = 1;
      Field[1].F = Sprintf("%g*Sqrt((x - 10)^2 + (y - %g)^2) + %g", 0.5 + 0.7*b, 10 + 6*a, 0.001 + 0.01*c);)"},
    {"stretched quadrilaterals", 2, R"(h = 99; Rectangle(1) = {0, 0, 0, 50 + 150*a, 1 + 2*b};
      Transfinite Curve{1, 3} = 1 + Ceil((6 + 6*c)/f); Transfinite Curve{2, 4} = 1 + Ceil(5/f);
      Transfinite Surface{1}; Recombine Surface{1};)"},
    {"rubber seal", 2, R"(h = 1 + a; Rectangle(1) = {0, 0, 0, 20, 10}; Disk(2) = {8 + 4*b, 5, 0, 2 + 2*c};
      BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};)",
     0.499},
}};

std::string part_parameters(const std::string &geometry, const unsigned int dim, const double poissons_ratio,
                            const std::string &clamp_condition)
{
  return fmt::format(R"(
    subsection Geometry
      {}
    end
    subsection Physics
      set Body force = {}
    end
    subsection Material body
      set Young's modulus = 1e5
      set Poisson's ratio = {}
    end
    subsection Boundary clamp
      set Condition = {}
      set Displacement = {}
    end)",
                     geometry, dim == 2 ? "0.3; -1\n set Plane = strain" : "0.3; -0.6; -1", poissons_ratio,
                     clamp_condition, dim == 2 ? "0; 0" : "0; 0; 0");
}

PartTrial::Run read_part_run(const nlohmann::json &run)
{
  return {run.at("unknowns"), run.at("iterations"), run.at("max_displacement"), run.at("max_von_mises")};
}
} // namespace

std::vector<SamplePart> sample_parts(const unsigned int seed)
{
  // The engine's numbers are the same everywhere, which those of a distribution are not.
  std::mt19937 engine(seed);
  const auto draw = [&] { return double(engine() % 1000) / 1000; };

  std::vector<SamplePart> parts;
  for (const PartFamily &family : part_families)
  {
    const std::array<double, 4> numbers{draw(), draw(), draw(), draw()};
    const std::string script =
        fmt::format("SetFactory(\"OpenCASCADE\");\nDefineConstant[f = 1];\na = {}; b = {}; c = {};\n{}\n"
                    "Mesh.MeshSizeMax = h;\n",
                    numbers[0], numbers[1], numbers[2], family.script);
    const double poissons_ratio = family.poissons_ratio > 0 ? family.poissons_ratio : 0.2 + 0.25 * numbers[3];
    parts.push_back({fmt::format("{} {}", family.name, seed),
                     part_parameters("set File = part.geo", family.dim, poissons_ratio, "x < 1e-6"),
                     {{"part.geo", script}},
                     family.dim});
  }
  return parts;
}

SamplePart cad_part(const std::filesystem::path &file, const double element_size,
                    const std::string &clamp_condition)
{
  return {file.filename().string(),
          part_parameters("set File = " + file.string() +
                              (element_size > 0 ? fmt::format("\n set Element size = {}", element_size) : ""),
                          3, 0.3, clamp_condition)};
}

std::vector<std::string> PartTrial::faults() const
{
  std::vector<std::string> found;
  const bool factorizes = fem.steps <= 3;
  if (dmlpg.steps > (factorizes ? 40 : 2 * fem.steps))
    found.emplace_back("too many steps");
  if (!(std::abs(deflection_error(dmlpg)) <= std::abs(deflection_error(fem)) + 0.003))
    found.emplace_back("a worse deflection");

  // A coarse mesh misses a part of the true peak, so coming closer to that is no spike.
  if (!(dmlpg.peak_stress <=
        1.1 * std::max(fem.peak_stress, std::min(reference.peak_stress, 1.3 * fem.peak_stress))))
    found.emplace_back("a spike of stress");
  return found;
}

PartTrial try_part(const SamplePart &part, const double refinement)
{
  const Solved both = solve(part.parameters, part.files);

  Files finer_files = part.files;
  for (auto &[name, script] : finer_files)
    script = fmt::format("f = {};\n{}", 1 / refinement, script);
  const Solved finer = solve(part.parameters, finer_files,
                             {fmt::format("Geometry/Size factor={}", 1 / refinement), "Method fem/Type=fem"});
  return {read_part_run(both.run("dmlpg")), read_part_run(both.run("fem")), read_part_run(finer.run("fem")),
          both.log};
}
} // namespace dmlpg::test
