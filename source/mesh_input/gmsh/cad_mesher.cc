#include "base/text.h"
#include "mesh/mesh.h"
#include "mesh_input/child_process.h"
#include "mesh_input/gmsh/cad_solids.h"
#include "mesh_input/gmsh/gmsh_estimate.h"
#include "mesh_input/gmsh/gmsh_mesher.h"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <map>

namespace dmlpg::internal
{
namespace
{
double cad_measure(const gmsh::vectorpair &entities)
{
  double measure = 0;
  for (const auto &[dim, tag] : entities)
  {
    double mass = 0;
    gmsh::model::occ::getMass(dim, tag, mass);
    measure += std::abs(mass);
  }
  return measure;
}

/** Whether the model has faces only, and they are too far from a plane z = constant to be a 2D body. */
bool is_bare_skin(const GmshModel &model)
{
  const std::array<double, 3> extents = gmsh_model_extents();
  return model.dimension() == 2 && extents[2] > 1e-3 * std::max(extents[0], extents[1]);
}

/** The faces at each edge of the model. A face comes twice at its seam. A pole is no edge here. */
std::map<int, std::vector<int>> find_faces_of_edges()
{
  gmsh::vectorpair faces;
  gmsh::model::getEntities(faces, 2);
  const double shortest = 1e-6 * gmsh_model_diameter();
  std::map<int, std::vector<int>> faces_of_edge;
  for (const auto &face : faces)
  {
    gmsh::vectorpair edges;
    gmsh::model::getBoundary({face}, edges, false, false);
    for (const auto &edge : edges)
      if (cad_measure({{1, std::abs(edge.second)}}) > shortest)
        faces_of_edge[std::abs(edge.second)].push_back(face.second);
  }
  return faces_of_edge;
}

/** What keeps the faces from being the skins of separate solids, or nothing. */
std::string fault_of_skin()
{
  for (const auto &[edge, faces] : find_faces_of_edges())
    if (faces.size() != 2)
    {
      std::vector<double> first, last, x;
      gmsh::model::getParametrizationBounds(1, edge, first, last);
      gmsh::model::getValue(1, edge, {(first.at(0) + last.at(0)) / 2}, x);
      return (faces.size() == 1 ? "they are open at " : "more than two meet at ") +
             describe<3>(Point<3>(x.at(0), x.at(1), x.at(2)));
    }
  return "";
}

/** Adds a solid for each set of faces that hang together. */
gmsh::vectorpair fill_skins()
{
  std::map<int, int> skin_of_face;
  for (const auto &[edge, faces] : find_faces_of_edges())
  {
    const int kept = skin_of_face.try_emplace(faces[0], faces[0]).first->second;
    const int joined = skin_of_face.try_emplace(faces[1], faces[1]).first->second;
    for (auto &[face, skin] : skin_of_face)
      if (skin == joined)
        skin = kept;
  }
  std::map<int, std::vector<int>> skins;
  for (const auto &[face, skin] : skin_of_face)
    skins[skin].push_back(face);
  gmsh::vectorpair solids;
  for (const auto &[skin, faces] : skins)
    solids.emplace_back(3, gmsh::model::occ::addVolume({gmsh::model::occ::addSurfaceLoop(faces)}));
  return solids;
}

/** A skin within an odd number of others is that of a cavity. `pieces` are those that each solid was cut
 * into. */
void remove_cavities(std::vector<gmsh::vectorpair> pieces)
{
  for (gmsh::vectorpair &own : pieces)
    std::ranges::sort(own);
  std::map<std::pair<int, int>, long> depths;
  for (const gmsh::vectorpair &own : pieces)
  {
    const long depth = std::ranges::count_if(pieces, [&](const gmsh::vectorpair &other)
                                             { return other != own && std::ranges::includes(other, own); });
    for (const auto &piece : own)
      depths[piece] = std::max(depths[piece], depth);
  }
  for (const auto &[piece, depth] : depths)
    if (depth % 2 == 1)
      gmsh::model::occ::remove({piece});
}

/** Imports a STEP, IGES or BREP file through Open CASCADE, and joins its bodies. */
class CadMesher : public GmshMesher
{
public:
  CadMesher(const Section &geometry, std::string format, const std::vector<Section> &joints)
      : GmshMesher(geometry), format(std::move(format)), solids(geometry, joints)
  {
    if (this->format != "iges") // Its fields are counted in bytes.
      bytes = decode_text(bytes);
    if (this->format != "brep")
      unit = geometry.choice("Length unit", {"mm", "cm", "m", "inch"});
    if (this->format == "step" && bytes.rfind("END-ISO-10303-21") == std::string::npos)
      throw InputError({file}, "this is no STEP file, or it is cut off: it lacks END-ISO-10303-21.");
  }

private:
  void load(GmshModel &model, std::vector<std::string> &notices) const override
  {
    forbid_commands();
    // Unlike opening the file, importing it runs no script that lies beside it.
    const std::string copy = make_private_file(bytes);
    gmsh::vectorpair bodies;
    if (!unit.empty() && unit != "mm")
    {
      if (format == "iges") // Open CASCADE knows of units only once it has read a file.
      {
        gmsh::model::occ::importShapes(copy, bodies, true, format);
        gmsh::clear();
        bodies.clear();
      }
      std::string capitals = unit;
      std::ranges::transform(unit, capitals.begin(), [](const unsigned char c) { return std::toupper(c); });
      gmsh::option::setString("Geometry.OCCTargetUnit", capitals);
    }
    gmsh::model::occ::importShapes(copy, bodies, true, format);
    model.check_errors();
    if (bodies.empty())
      throw InputError({file}, fmt::format("this holds no shape in the format {}. Export it again.", format));
    gmsh::model::occ::synchronize();
    const bool is_skin = is_bare_skin(model);
    if (is_skin)
    {
      sew_faces(copy);
      bodies = fill_skins();
      notices.emplace_back("the file has faces but no solid, so they were sewn into one.");
    }
    if (is_skin && bodies.size() > 1)
    {
      gmsh::vectorpair joined;
      std::vector<gmsh::vectorpair> origins;
      gmsh::model::occ::fragment(bodies, {}, joined, origins);
      remove_cavities(origins);
    }
    gmsh::model::occ::synchronize();
    if (is_skin)
      gmsh::model::getEntities(bodies, 3);
    const auto reload = [&]
    {
      gmsh::clear();
      gmsh::vectorpair again;
      gmsh::model::occ::importShapes(copy, again, true, format);
      gmsh::model::occ::synchronize();
    };
    model.likely_cause = solids.assemble(bodies, reload, notices);
    model.check_errors();

    if (!unit.empty())
      notices.push_back(fmt::format("lengths are in {}; Length unit changes that.", unit));
    gmsh::model::getEntities(bodies, model.dimension());
    set_sizes(model.dimension(), cad_measure(bodies), gmsh_model_diameter(), notices);
  }

  void name_groups(ElementMesh &elements) const override { solids.name_regions(elements); }

  std::optional<std::string> further_inputs() const override { return unit + solids.fingerprint(); }

  /** IGES mostly stores a solid as its trimmed faces, each with edges of its own. */
  void sew_faces(const std::string &copy) const
  {
    const double diameter = gmsh_model_diameter(), usual = gmsh_option("Geometry.Tolerance");
    for (const double gap :
         {1e-6, 1e-5, 1e-4}) // Of the body's size. The least that closes it changes it least.
    {
      if (fault_of_skin().empty())
        return;
      gmsh::clear();
      gmsh::option::setNumber("Geometry.OCCSewFaces", 1);
      gmsh::option::setNumber("Geometry.Tolerance", gap * diameter);
      gmsh::vectorpair faces;
      gmsh::model::occ::importShapes(copy, faces, true, format);
      gmsh::option::setNumber("Geometry.OCCSewFaces", 0);
      gmsh::option::setNumber("Geometry.Tolerance", usual);
      gmsh::model::occ::synchronize();
    }
    if (const std::string fault = fault_of_skin(); !fault.empty())
      throw InputError({file},
                       fmt::format("the faces close no solid: {}, and shells are not supported. Export the "
                                   "solid as STEP, or put a plane part in the x-y plane.",
                                   fault));
  }

  std::string format;
  std::string unit;
  mutable CadSolids solids; // The child process fills it.
};
} // namespace

std::unique_ptr<Mesher> make_cad_mesher(const Section &geometry, const std::string &format,
                                        const std::vector<Section> &joints)
{
  return std::make_unique<CadMesher>(geometry, format, joints);
}
} // namespace dmlpg::internal
