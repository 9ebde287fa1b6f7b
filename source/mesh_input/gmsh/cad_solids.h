#pragma once

#include "mesh_input/element_mesh.h"
#include <dmlpg/base/section.h>
#include <functional>
#include <map>
#include <set>

namespace dmlpg::internal
{
/** What a file wants of the solids of a CAD model: their names, which are left out, and which are joined. */
class CadSolids
{
public:
  using Entities = std::vector<std::pair<int, int>>;

  CadSolids(const Section &geometry, const std::vector<Section> &joints);

  /** All that it depends on. */
  std::string fingerprint() const;

  /** Works on the bodies of the loaded model. `reload` clears it and imports them again. Returns a cure for
   * the case that Gmsh then fails. */
  std::string assemble(const Entities &bodies, const std::function<void()> &reload,
                       std::vector<std::string> &notices);

  /** After that: adds a region for each name of the file. */
  void name_regions(ElementMesh &elements) const;

private:
  struct Body
  {
    std::pair<int, int> entity;
    std::vector<std::string> names; // Its own first, and then those of the assemblies that it is in.
    Entities pieces;
    bool is_apart = false;

    bool has_name(const std::vector<std::string> &wanted) const;
    std::string title() const;
  };

  void leave_out();
  void fuse(bool closes_gaps);

  /** For each pair, the faces and the pieces that it has in common. */
  std::map<std::pair<Body *, Body *>, std::array<std::size_t, 2>> shared_entities();
  void part_fits(const std::function<void()> &reload, std::vector<std::string> &notices);
  bool has_joint(const Body &first, const Body &second) const;
  bool may_have_joint(const Body &first, const Body &second) const;

  /** The pairs that have a piece in common. */
  std::vector<std::pair<Body *, Body *>> overlapping_pairs();
  void tell_of_joined(std::vector<std::string> &notices);

  Location left_out_at;
  std::vector<std::string> left_out;
  std::vector<std::array<std::vector<std::string>, 2>> joint_sides;

  bool joins;
  std::optional<double> tolerance;
  double scale;
  std::vector<Body> all;
};
} // namespace dmlpg::internal
