#include "mesh_input/stl/discrete_model.h"

#include "mesh_input/stl/patches.h"

#include <gmsh.h>

#include <set>

namespace dmlpg::internal
{
namespace
{
constexpr int gmsh_point = 15, gmsh_line = 1, gmsh_triangle = 2;

/** Gmsh's curves and points for the seams. Their entities come before the surfaces, and their elements after.
 */
class SeamEntities
{
public:
  SeamEntities(const FacetedSolid &solid, const Grouping &patches)
      : outlines(patches.members.size()),
        seams(find_seams(solid, patches)),
        last_element(solid.surface.facets.size())
  {
    for (const std::vector<Index> &seam : seams)
    {
      curves.push_back(gmsh::model::addDiscreteEntity(
          1, -1, {tag_of(seam.front(), solid.surface), tag_of(seam.back(), solid.surface)}));
      for (const Index facet : solid.edges.at(std::minmax(seam[0], seam[1])))
        outlines[patches.group_of[facet]].push_back(curves.back());
    }
  }

  void add_elements()
  {
    for (const auto &[point, tag] : points)
      gmsh::model::mesh::addElementsByType(tag, gmsh_point, {++last_element}, {point + 1});
    for (std::size_t s = 0; s < seams.size(); ++s)
    {
      std::vector<std::size_t> elements, nodes;
      for (std::size_t i = 1; i < seams[s].size(); ++i)
      {
        elements.push_back(++last_element);
        nodes.insert(nodes.end(), {seams[s][i - 1] + 1, seams[s][i] + 1});
      }
      gmsh::model::mesh::addElementsByType(curves[s], gmsh_line, elements, nodes);
    }
    gmsh::model::mesh::reclassifyNodes();
  }

  std::vector<std::vector<int>> outlines; // The curves around each patch.

private:
  int tag_of(const Index point, const Surface &surface)
  {
    const auto [entry, is_new] = points.try_emplace(point);
    if (is_new)
    {
      const Point<3> &x = surface.points[point];
      entry->second = gmsh::model::addDiscreteEntity(0);
      gmsh::model::setCoordinates(entry->second, x[0], x[1], x[2]);
    }
    return entry->second;
  }

  std::vector<std::vector<Index>> seams;
  std::vector<int> curves;
  std::map<Index, int> points;
  std::size_t last_element; // The facets have the first numbers.
};

void add_volumes(const Bodies &bodies, std::vector<Membership> &memberships)
{
  std::vector<std::set<int>> surfaces_of_shell(bodies.shells.members.size());
  for (const Membership &member : memberships)
    if (member.dim == 2)
      surfaces_of_shell[bodies.shells.group_of.at(member.first)].insert(member.tag);
  for (Index body = 0; body < bodies.shells_of.size(); ++body)
  {
    std::vector<int> loops;
    for (const Index shell : bodies.shells_of[body])
      loops.push_back(gmsh::model::geo::addSurfaceLoop(
          {surfaces_of_shell[shell].begin(), surfaces_of_shell[shell].end()}));
    memberships.push_back({3, gmsh::model::geo::addVolume(loops), body});
  }
  gmsh::model::geo::synchronize();
}
} // namespace

void add_facets_to_gmsh(const Surface &surface, const std::vector<std::vector<Index>> &patches,
                        const std::vector<std::vector<int>> &outlines)
{
  std::vector<bool> is_added(surface.points.size());
  for (std::size_t patch = 0; patch < patches.size(); ++patch)
  {
    std::vector<std::size_t> elements, corners, nodes;
    std::vector<double> coordinates;
    for (const Index facet : patches[patch])
    {
      elements.push_back(facet + 1);
      for (const Index point : surface.facets[facet].corners)
      {
        corners.push_back(point + 1);
        if (is_added[point])
          continue;
        is_added[point] = true;
        nodes.push_back(point + 1);
        for (unsigned int d = 0; d < 3; ++d)
          coordinates.push_back(surface.points[point][d]);
      }
    }
    const int tag =
        gmsh::model::addDiscreteEntity(2, -1, outlines.empty() ? std::vector<int>() : outlines[patch]);
    gmsh::model::mesh::addNodes(2, tag, nodes, coordinates);
    gmsh::model::mesh::addElementsByType(tag, gmsh_triangle, elements, corners);
  }
}

void classify_in_gmsh(const bool is_for_new_mesh)
{
  gmsh::model::mesh::classifySurfaces(crease_angle, true, is_for_new_mesh, crease_angle);
  if (is_for_new_mesh)
    gmsh::model::mesh::createGeometry();
}

std::vector<Membership> read_memberships()
{
  std::vector<Membership> memberships;
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const auto &[dim, tag] : entities)
  {
    std::vector<std::size_t> elements, nodes;
    gmsh::model::mesh::getElementsByType(std::array{gmsh_point, gmsh_line, gmsh_triangle}.at(dim), elements,
                                         nodes, tag);
    for (std::size_t i = 0; i < elements.size(); ++i)
      if (dim == 1)
      {
        const auto [low, high] = std::minmax(nodes[2 * i], nodes[2 * i + 1]);
        memberships.push_back({dim, tag, Index(low - 1), Index(high - 1)});
      }
      else
        memberships.push_back({dim, tag, Index((dim == 0 ? nodes : elements)[i] - 1)});
  }
  return memberships;
}

std::vector<Membership> add_solid_to_gmsh(const FacetedSolid &solid, const Remeshing remeshing,
                                          const double size)
{
  const Grouping patches =
      remeshing == Remeshing::of_our_patches ? find_mappable_patches(solid, size) : find_patches(solid);
  SeamEntities seams(solid, patches);
  add_facets_to_gmsh(solid.surface, patches.members, seams.outlines);
  seams.add_elements();
  if (remeshing == Remeshing::of_our_patches)
    gmsh::model::mesh::createGeometry();
  else if (remeshing == Remeshing::of_gmsh_patches)
    classify_in_gmsh(true);
  std::vector<Membership> memberships = read_memberships();
  add_volumes(solid.bodies, memberships);
  return memberships;
}
} // namespace dmlpg::internal
