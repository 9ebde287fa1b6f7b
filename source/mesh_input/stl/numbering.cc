#include "mesh_input/stl/numbering.h"

#include "mesh_input/child_process.h"
#include "mesh_input/gmsh/gmsh_model.h"
#include "mesh_input/packing.h"
#include "mesh_input/stl/discrete_model.h"
#include "mesh_input/stl/repair.h"

#include <set>

namespace dmlpg::internal
{
namespace
{
/** Gmsh cuts some ten thousand facets a second. A minute and a second for each 400 leave ample room. */
constexpr unsigned int cutting_seconds = 60, facets_per_second = 400;

/** Where Gmsh cannot cut the surface, its pieces are the faces between creases. An open one has none. */
std::vector<Membership> find_pieces(const StlFile &stl, const Surface &exported, const std::string &file)
{
  if (!is_closed(exported))
    return {};
  std::vector<std::vector<Index>> solids(stl.solids.size());
  for (Index facet = 0; facet < exported.facets.size(); ++facet)
    solids[stl.facets[exported.facets[facet].origin].solid].push_back(facet);
  for (const bool cuts : {true, false})
    try
    {
      const auto classify = [&]
      {
        limit_processor_time(cutting_seconds + exported.facets.size() / facets_per_second);
        const GmshModel model(file);
        add_facets_to_gmsh(exported, solids);
        classify_in_gmsh(cuts);
        if (cuts)
          model.check_errors();
        return packing::pack(read_memberships());
      };
      return packing::unpack<std::vector<Membership>>(run_in_child({file}, "Gmsh", classify));
    }
    catch (const InputError &)
    {
      continue;
    }
  return {};
}

/** The pieces of one dimension, and the faces, ridges or corners that they overlap. */
class Overlaps
{
public:
  Overlaps(const std::vector<Membership> &memberships, const int dim)
  {
    for (const Membership &member : memberships)
      if (member.dim == dim)
      {
        piece_of_part[{member.first, member.second}] = member.tag;
        last_number = std::max<long>(last_number, member.tag);
      }
  }

  /** A facet, edge or point belongs to this owner. Owners come in their order. */
  void add(const Index owner, const Index first, const Index second = 0)
  {
    pieces_of_owner.resize(owner + 1);
    if (const auto found = piece_of_part.find({first, second}); found != piece_of_part.end())
    {
      pieces_of_owner[owner].insert(found->second);
      owners_of_piece[found->second].insert(owner);
    }
  }

  /** The pieces that make up the owner, or none if one of them reaches beyond it. */
  std::vector<long> pieces_of(const Index owner) const
  {
    const std::set<long> &pieces = pieces_of_owner[owner];
    if (std::ranges::any_of(pieces, [&](const long piece) { return owners_of_piece.at(piece).size() > 1; }))
      return {};
    return {pieces.begin(), pieces.end()};
  }

  std::vector<long> numbers() const
  {
    std::vector<long> all;
    long last = last_number;
    for (Index owner = 0; owner < pieces_of_owner.size(); ++owner)
    {
      const std::vector<long> pieces = pieces_of(owner);
      all.push_back(pieces.size() == 1 ? pieces[0] : ++last);
    }
    return all;
  }

private:
  std::map<std::pair<Index, Index>, long> piece_of_part;
  long last_number = 0;
  std::vector<std::set<long>> pieces_of_owner;
  std::map<long, std::set<Index>> owners_of_piece;
};
} // namespace

StlNumbering::StlNumbering(const StlFile &stl, const FacetedSolid &solid, const std::string &file)
{
  std::vector<Membership> pieces = find_pieces(stl, solid.exported, file);
  for (Membership &member : pieces)
    if (member.dim == 2)
      member.first = solid.exported.facets.at(member.first).origin;

  Overlaps of_faces(pieces, 2), of_ridges(pieces, 1), of_corners(pieces, 0);
  for (Index face = 0; face < solid.faces.members.size(); ++face)
    for (const Index facet : solid.faces.members[face])
      of_faces.add(face, solid.surface.facets[facet].origin);
  for (Index ridge = 0; ridge < solid.ridges.members.size(); ++ridge)
    for (const Index border : solid.ridges.members[ridge])
      of_ridges.add(ridge, solid.borders[border].first, solid.borders[border].second);
  for (Index corner = 0; corner < solid.corners.size(); ++corner)
    of_corners.add(corner, solid.corners[corner]);

  faces = of_faces.numbers();
  ridges = of_ridges.numbers();
  corners = of_corners.numbers();
  for (Index face = 0; face < faces.size(); ++face)
  {
    pieces_of_face.push_back(of_faces.pieces_of(face));
    std::erase(pieces_of_face.back(), faces[face]);
  }
}
} // namespace dmlpg::internal
