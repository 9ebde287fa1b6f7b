#pragma once

#include "support/solve.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace dmlpg::test
{
/** `subsection NAME`, with a `set` line for each `Key = value`. */
inline std::string subsection(const std::string &name, const std::vector<std::string> &settings)
{
  std::string text = "subsection " + name + "\n";
  for (const std::string &setting : settings)
    text += "set " + setting + "\n";
  return text + "end\n";
}

inline std::string solid(const std::string &modulus, const std::string &ratio)
{
  return subsection("Material solid", {"Young's modulus = " + modulus, "Poisson's ratio = " + ratio});
}

inline const std::string plane_stress = subsection("Physics", {"Plane = stress"});
inline const std::string plane_strain = subsection("Physics", {"Plane = strain"});
inline const std::string heat_model = subsection("Physics", {"Model = heat"});

/** [0, 2] × [0, 1] in squares. The sides x = 0, x = 2, y = 0 and y = 1 have the ids 0 to 3. */
inline const std::string rectangle =
    "set Dimension = 2\n" + subsection("Geometry", {"Grid generator = subdivided_hyper_rectangle",
                                                    "Grid arguments = 12, 6 : 0, 0 : 2, 1 : true"});

/** [0, 2] × [0, 1]² in cubes. The sides z = 0 and z = 1 have the ids 4 and 5. */
inline const std::string brick =
    "set Dimension = 3\n" + subsection("Geometry", {"Grid generator = subdivided_hyper_rectangle",
                                                    "Grid arguments = 4, 4, 4 : 0, 0, 0 : 2, 1, 1 : true"});

inline const std::string scripted = subsection("Geometry", {"File = body.geo"});

/** The rectangle in triangles, for `scripted`, with the regions `first` for x < 1 and `second` for x > 1. */
inline const Files two_layers{{"body.geo", R"(
  h = 0.16;
  Point(1) = {0, 0, 0, h}; Point(2) = {1, 0, 0, h}; Point(3) = {2, 0, 0, h};
  Point(4) = {2, 1, 0, h}; Point(5) = {1, 1, 0, h}; Point(6) = {0, 1, 0, h};
  For i In {1:6}
    Line(i) = {i, i % 6 + 1};
  EndFor
  Line(7) = {2, 5};
  Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
  Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
  Physical Surface("first") = {1}; Physical Surface("second") = {2};
  Physical Curve("left") = {6}; Physical Curve("right") = {3}; Physical Curve("seam") = {7};
  Physical Curve("bottom") = {1, 2}; Physical Curve("top") = {4, 5};
  Physical Point("origin") = {1}; Physical Point("end") = {3}; Physical Point("tip") = {4};
  Physical Point("crown") = {5};
)"}};

/** The brick in tetrahedra, for `scripted`. `hinge` and `lip` are the edges along z at (0, 0) and (2, 1). */
inline const Files brick_with_edges{{"body.geo", R"(
  SetFactory("OpenCASCADE");
  Box(1) = {0, 0, 0, 2, 1, 1};
  MeshSize{PointsOf{Volume{1};}} = 0.35;
  e = 1e-3;
  Physical Volume("body") = {1};
  Physical Surface("left") = Surface In BoundingBox{-e, -e, -e, e, 1 + e, 1 + e};
  Physical Curve("hinge") = Curve In BoundingBox{-e, -e, -e, e, e, 1 + e};
  Physical Curve("lip") = Curve In BoundingBox{2 - e, 1 - e, -e, 2 + e, 1 + e, 1 + e};
  Physical Point("end") = Point In BoundingBox{2 - e, -e, -e, 2 + e, e, e};
)"}};

inline const std::string tight_solver = subsection("Solver", {"Tolerance = 1e-12"});

/** The methods that are exact for polynomial solutions of degree 2. */
inline const std::string exact_methods =
    subsection("Method fem", {"Type = fem"}) + subsection("Method patch", {}) +
    subsection("Method dual", {"Weak form = dmlpg5"}) + subsection("Method cube", {"Subdomain = cube"}) +
    subsection("Method ball", {"Subdomain = ball", "Weak form = dmlpg5"}) + tight_solver;

inline void flatten_into(const nlohmann::json &value, std::vector<double> &numbers)
{
  if (value.is_array())
    for (const nlohmann::json &entry : value)
      flatten_into(entry, numbers);
  else
    numbers.push_back(value.get<double>());
}

/** In every run, the number, vector or tensor at this JSON pointer has these entries, row by row. */
inline void expect_in_all_runs(const Solved &solved, const std::string &pointer,
                               const std::vector<double> &expected, const double tolerance = 1e-7)
{
  ASSERT_FALSE(solved.results.at("runs").empty());
  for (const nlohmann::json &run : solved.results.at("runs"))
  {
    std::vector<double> numbers;
    flatten_into(run.at(nlohmann::json::json_pointer(pointer)), numbers);
    EXPECT_THAT(numbers, testing::Pointwise(testing::DoubleNear(tolerance), expected))
        << pointer << " of " << run.at("method");
  }
}

/** The order of convergence between the levels 0 and 1. */
inline double observed_order(const Solved &solved, const std::string &method, const std::string &quantity)
{
  return std::log2(solved.run(method, 0).at("errors").at(quantity).get<double>() /
                   solved.run(method, 1).at("errors").at(quantity).get<double>());
}
} // namespace dmlpg::test
