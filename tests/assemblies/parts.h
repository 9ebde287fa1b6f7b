#pragma once

#include "time/posing.h"

namespace dmlpg::test
{
struct Cells
{
  int dim;
  bool are_simplices;
};

inline const std::vector<Cells> all_cells{{2, true}, {2, false}, {3, true}, {3, false}};

inline std::ostream &operator<<(std::ostream &out, const Cells &cells)
{
  return out << cells.dim << (cells.are_simplices ? "D simplices" : "D boxes");
}

/**
 * For `scripted`: the unit squares or cubes `first` and `second`, one after the other along x. They share no
 * node, and have these numbers of cells along an edge.
 */
inline Files two_blocks(const Cells &cells, const int first = 3, const int second = 4, const double gap = 0)
{
  const std::string solid = cells.dim == 2 ? "Surface" : "Volume";
  std::string script = fmt::format(
      fmt::runtime(cells.dim == 2 ? "Rectangle(1) = {{0, 0, 0, 1, 1}}; Rectangle(2) = {{{}, 0, 0, 1, 1}};\n"
                                  : "Box(1) = {{0, 0, 0, 1, 1, 1}}; Box(2) = {{{}, 0, 0, 1, 1, 1}};\n"),
      1 + gap);
  script += fmt::format("Transfinite Curve{{:}} = {}; Transfinite Curve{{1:{}}} = {};\n", second + 1,
                        cells.dim == 2 ? 4 : 12, first + 1);
  if (!cells.are_simplices)
    script += "Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{:};\n";
  script += fmt::format("Physical {0}(\"first\") = {{1}}; Physical {0}(\"second\") = {{2}};\n", solid);
  return {{"body.geo", "SetFactory(\"OpenCASCADE\");\n" + script}};
}

/** The first `dim` of them, as a key takes them. */
inline std::string components(const int dim, const std::vector<std::string> &all,
                              const char *separator = "; ")
{
  return fmt::format("{}", fmt::join(all.begin(), all.begin() + dim, separator));
}

inline std::string between_blocks(const std::string &kind, std::vector<std::string> keys = {})
{
  keys.insert(keys.end(), {"First = first", "Second = second"});
  return subsection(kind + " joint", keys);
}

inline std::string boundary_where(const std::string &name, const std::string &condition,
                                  std::vector<std::string> keys)
{
  keys.push_back("Condition = " + condition);
  return subsection("Boundary " + name, keys);
}

inline std::string probe_at(const std::string &name, const std::string &point)
{
  return subsection("Probe " + name, {"Point = " + point});
}

/** The blocks with E = 1, on the planes of symmetry x = 0, y = 0 and z = 0. */
inline std::string blocks_in_a_corner(const int dim, const std::string &ratio = "0.3")
{
  return scripted + (dim == 2 ? plane_stress : "") + solid("1", ratio) + tight_solver +
         boundary_where("wall", "x < 1e-6", {"Symmetry = true"}) +
         boundary_where("floor", dim == 2 ? "y < 1e-6" : "min(y, z) < 1e-6", {"Symmetry = true"});
}

inline const std::string methods_with_joints =
    fem_alone + subsection("Method dmlpg", {}) + subsection("Method symmetric", {"Weak form = dmlpg6"});

/** A sector of the ring 1 < r < 2 from the angle 0, or the whole of it. */
inline Files ring_sector(const int dim, const double degrees)
{
  std::string script = "SetFactory(\"OpenCASCADE\");\n";
  if (dim == 3)
    script += fmt::format("Rectangle(1) = {{1, 0, 0, 1, 0.5}};"
                          "Rotate{{{{1, 0, 0}}, {{0, 0, 0}}, Pi/2}}{{Surface{{1}};}}"
                          "Extrude{{{{0, 0, 1}}, {{0, 0, 0}}, {}*Pi/180}}{{Surface{{1}};}} {}"
                          "MeshSize{{:}} = 0.25;\n",
                          degrees, degrees < 360 ? "MeshSize{:} = 0.25;" : "Delete{Surface{1};}");
  else if (degrees < 360)
    script += fmt::format("Point(1) = {{1, 0, 0}}; Point(2) = {{2, 0, 0}}; Line(1) = {{1, 2}};"
                          "Extrude{{{{0, 0, 1}}, {{0, 0, 0}}, {}*Pi/180}}{{Curve{{1}};}}"
                          "MeshSize{{:}} = 0.08; MeshSize{{1, 2}} = 0.11;\n",
                          degrees);
  else
    script += "Disk(1) = {0, 0, 0, 2}; Disk(2) = {0, 0, 0, 1};"
              "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;} MeshSize{:} = 0.09;\n";
  return {{"body.geo", script}};
}

inline std::string assembly_file(const std::string &name)
{
  return (source_directory() / "prm/assemblies" / name).string();
}
} // namespace dmlpg::test
