#pragma once

#include "time/posing.h"

namespace dmlpg::test
{
inline std::string geometry(const std::string &file, const double size_factor)
{
  return subsection("Geometry", {"File = " + (source_directory() / "prm" / file).string(),
                                 fmt::format("Size factor = {}", size_factor)});
}

/** Of the radii 1 and 2, with the face `inner`. */
inline std::string hollow_ball(const double size_factor)
{
  return geometry("hollow_sphere.geo", size_factor) +
         subsection("Boundary cuts", {"Names = x0, y0, z0", "Symmetry = true"});
}

inline std::string quarter_pipe(const double size_factor)
{
  return geometry("nonlinear/quarter_pipe.geo", size_factor) +
         subsection("Boundary cuts", {"Names = left, bottom", "Symmetry = true"});
}

inline std::string steel(const std::string &yield_stress)
{
  return subsection("Material steel",
                    {"Young's modulus = 200e3", "Poisson's ratio = 0.3", "Yield stress = " + yield_stress});
}

inline const std::string neo_hooke =
    subsection("Material rubber", {"Strain energy = (I1 - 3)/2", "Poisson's ratio = 0.5"});

inline std::string finite_strain(const std::string &plane = {})
{
  return subsection("Physics", {"Strain = finite", "Plane = " + plane});
}

/** A unit square or cube that is free to stretch, with a probe `P`. Its face 1 is at x = 1. */
inline std::string free_block(const int dim)
{
  return box_of_cells(dim == 2 ? "3, 3" : "2, 2, 2", dim == 2 ? "1, 1" : "1, 1, 1") +
         subsection("Boundary cuts", {dim == 2 ? "Names = 0, 2" : "Names = 0, 2, 4", "Symmetry = true"}) +
         subsection("Probe P", {dim == 2 ? "Point = 1, 1" : "Point = 1, 1, 1"});
}

struct LimitCase
{
  std::string name, text;
  double share; // Of its loads, at the limit.
};

/** Perfectly plastic, under too much pressure. */
inline std::vector<LimitCase> limit_cases()
{
  const std::string overloaded =
      steel("200") + subsection("Boundary bore", {"Condition = x^2 + y^2 + z^2 < 1.001", "Pressure = 300"});
  const std::string hexahedra =
      "set Dimension = 3\n" +
      subsection("Geometry", {"Grid generator = quarter_hyper_shell",
                              "Grid arguments = 0, 0, 0 : 1 : 2 : 3 : false", "Refinements = 2"}) +
      subsection("Boundary cuts",
                 {"Condition = min(abs(x), min(abs(y), abs(z))) < 1e-9 && abs(x*nx + y*ny + z*nz) < 1e-6",
                  "Symmetry = true"});
  const double of_ball = 400 * std::log(2.) / 300;
  return {{"Ball of tetrahedra", hollow_ball(4) + overloaded, of_ball},
          {"Ball of hexahedra", hexahedra + overloaded, of_ball},
          {"Pipe in plane strain",
           quarter_pipe(2.5) + plane_strain + steel("200") + subsection("Boundary inner", {"Pressure = 300"}),
           of_ball / std::sqrt(3.)}};
}
} // namespace dmlpg::test
