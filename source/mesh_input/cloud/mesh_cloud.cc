#include "mesh_input/cloud/mesh_cloud.h"

#include "base/text.h"
#include "mesh/mesh_topology.h"
#include "mesh/point_tree.h"
#include "mesh_input/cloud/carve.h"
#include "mesh_input/cloud/clear_walls.h"
#include "mesh_input/cloud/curved_edges.h"
#include "mesh_input/cloud/interfaces.h"
#include "mesh_input/cloud/notches.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int most_filling_rounds = 40;
constexpr double spacing_growth = 1.1; // From the vertices of a cell to the point that is put in it.
constexpr double most_stray_share = 0.05;

std::string describe_cloud_point(const Cloud &cloud, const Index i)
{
  return cloud.dim == 2 ? describe<2>(Point<2>(cloud.points[i][0], cloud.points[i][1]))
                        : describe<3>(to_point(cloud.points[i]));
}

/** Counts points that have some fault, for a message that names the first. */
class FaultyPoints
{
public:
  FaultyPoints(const Cloud &cloud, const std::function<bool(Index)> &is_faulty)
  {
    for (Index i = 0; i < cloud.points.size(); ++i)
      if (is_faulty(i) && count++ == 0)
        first = describe_cloud_point(cloud, i);
  }

  std::string text() const { return fmt::format("{} point(s), such as {},", count, first); }

  std::size_t count = 0;

private:
  std::string first;
};

bool is_given(const std::array<double, 3> &normal)
{
  return normal != std::array<double, 3>{};
}

/** From each point to its `n`th nearest. */
std::vector<double> neighbour_distances(const Cloud &cloud, const unsigned int n)
{
  const PointTree tree(cloud.points);
  std::vector<double> distances;
  distances.reserve(cloud.points.size());
  for (const std::array<double, 3> &point : cloud.points)
    distances.push_back(tree.nearest(point, n + 1).back().distance);
  return distances;
}

/** Whether most cells reach further than two rings of a surface's neighbours, and so span the body. */
bool has_hollow_cells(const Delaunay &delaunay, const std::vector<bool> &is_inside, const Cloud &cloud)
{
  const std::vector<double> reaches = neighbour_distances(cloud, cloud.dim == 2 ? 4 : 12);
  long balance = 0;
  for (Index cell = 0; cell < is_inside.size(); ++cell)
    if (is_inside[cell])
      balance += std::ranges::all_of(delaunay.vertices(cell),
                                     [&](const Index v) { return delaunay.cells[cell].radius > reaches[v]; })
                     ? 1
                     : -1;
  return balance > 0;
}

/** A point with a large empty ball on one side is on the hull of the cloud, so that side must be its outside.
 */
void check_normals_point_out(const Delaunay &delaunay, const Cloud &cloud)
{
  std::vector<Tensor<1, 3>> outward(cloud.points.size());
  for (Index cell = 0; cell < delaunay.cells.size(); ++cell)
    if (delaunay.is_far(cell))
      for (const Index vertex : delaunay.vertices(cell))
        if (vertex < outward.size())
          outward[vertex] +=
              (delaunay.cells[cell].center - delaunay.points[vertex]) / delaunay.cells[cell].radius;
  const auto cosine = [&](const Index i)
  { return outward[i].norm() > 0 ? outward[i] * to_point(cloud.normals[i]) / outward[i].norm() : 0; };
  const FaultyPoints inward(cloud, [&](const Index i) { return cosine(i) < -0.5; });
  const FaultyPoints judged(cloud, [&](const Index i) { return std::abs(cosine(i)) > 0.5; });
  if (inward.count > most_stray_share * judged.count)
    throw InputError({cloud.source}, "the normals of " + inward.text() +
                                         " point into the body. Turn them outward, or remove their columns.");
}

/** Puts points at the centers of the large empty balls inside the body. Returns whether there were any. */
bool add_inner_points(const Delaunay &delaunay, const std::vector<bool> &is_inside,
                      std::vector<double> &spacings, Cloud &cloud)
{
  std::vector<Index> cells;
  for (Index cell = 0; cell < is_inside.size(); ++cell)
    if (is_inside[cell])
      cells.push_back(cell);
  std::ranges::stable_sort(cells, std::greater(),
                           [&](const Index cell) { return delaunay.cells[cell].radius; });

  PointTree added;
  for (const Index cell : cells)
  {
    const Delaunay::Cell &ball = delaunay.cells[cell];
    double spacing = 0;
    bool is_behind_surface = true;
    for (const Index vertex : delaunay.vertices(cell))
    {
      spacing += spacings[vertex] / (cloud.dim + 1);
      is_behind_surface =
          is_behind_surface && to_point(cloud.normals[vertex]) * (ball.center - delaunay.points[vertex]) <= 0;
    }
    if (ball.radius < spacing || !is_behind_surface)
      continue;
    const std::array<double, 3> center = to_coordinates<3>(ball.center);
    if (const auto nearest = added.nearest(center, 1); !nearest.empty() && nearest[0].distance < ball.radius)
      continue;
    added.insert(center);
    cloud.points.push_back(center);
    cloud.normals.emplace_back();
    spacings.push_back(spacing_growth * spacing);
  }
  return cloud.points.size() + cloud.dim + 1 > delaunay.points.size();
}

/** For a cloud of the surface alone, as a scanner gives it. */
void fill_inside(Delaunay &delaunay, Cloud &cloud)
{
  const std::size_t n_given = cloud.points.size();
  std::vector<double> spacings = neighbour_distances(cloud, cloud.dim == 2 ? 2 : 4);
  for (unsigned int round = 0; round < most_filling_rounds &&
                               add_inner_points(delaunay, carve_body(delaunay, cloud), spacings, cloud);
       ++round)
    delaunay = Delaunay(cloud);
  if (cloud.points.size() > n_given)
    cloud.notices.push_back(fmt::format("all points lie on the surface, so {} were added inside.",
                                        cloud.points.size() - n_given));
}

/**
 * A hole in a scanned surface is closed by large faces, or the body grows out through it. `given` is the
 * cloud before points were added inside.
 */
void check_surface_is_closed(const std::vector<Delaunay::Face> &surface, const Cloud &given,
                             const Cloud &filled, ElementMesh &mesh)
{
  constexpr double widest_gap = 3; // From the middle of a face to the nearest point, in spacings.
  const PointTree tree(given.points);
  const std::vector<double> spacings = neighbour_distances(given, given.dim == 2 ? 2 : 4);
  std::optional<Point<3>> hole;
  double widest = widest_gap;
  bool has_leaked = false;
  for (const Delaunay::Face &face : surface)
  {
    Point<3> middle;
    for (unsigned int k = 0; k < given.dim; ++k)
      middle += to_point(filled.points[face.vertices[k]]) / double(given.dim);
    const PointTree::Neighbour nearest = tree.nearest(to_coordinates<3>(middle), 1)[0];
    const double gap = nearest.distance / spacings[nearest.point];
    const bool has_added_point = std::any_of(face.vertices.begin(), face.vertices.begin() + given.dim,
                                             [&](const Index v) { return v >= given.points.size(); });
    has_leaked = has_leaked || (has_added_point && gap > widest_gap / 2);
    if (gap > widest || (has_leaked && !hole))
    {
      widest = std::max(widest, gap);
      hole = to_point(given.points[nearest.point]);
    }
  }
  if (!hole)
    return;
  const std::string place =
      given.dim == 2 ? describe<2>(Point<2>((*hole)[0], (*hole)[1])) : describe<3>(*hole);
  if (has_leaked)
    throw InputError({given.source},
                     "the surface that the points lie on is open beside " + place +
                         ", so it encloses no body. Add points with normals across the hole.");
  mesh.warnings.push_back(
      "the surface that the points lie on is open beside " + place +
      ", and flat faces close it there. If it should be curved, add points across the hole.");
}

/** Compares the body with what the cloud says of its points. */
void check_body(ElementMesh &mesh, const std::vector<Delaunay::Face> &surface, const bool is_hollow,
                Cloud &cloud)
{
  const std::size_t n_points = cloud.points.size();
  std::vector<bool> is_used(n_points), is_outer(n_points);
  for (Index cell = 0; cell < mesh.shapes.size(); ++cell)
    for (const Index vertex : mesh.vertices(cell))
      is_used[vertex] = true;
  for (const Delaunay::Face &face : surface)
    for (unsigned int k = 0; k < cloud.dim; ++k)
      is_outer[face.vertices[k]] = true;

  const bool has_normals = std::ranges::any_of(cloud.normals, is_given);
  const FaultyPoints stray(cloud, [&](const Index i) { return !is_used[i]; });
  const FaultyPoints inner(cloud, [&](const Index i) { return is_used[i] && !is_outer[i]; });
  if (!has_normals && (is_hollow || (n_points > 50 && inner.count < most_stray_share * n_points)))
    throw InputError({cloud.source},
                     "the points seem to lie on surfaces only, so their spacing cannot tell the inside "
                     "from the outside. Give their outward normals, or add points inside.");
  if (stray.count > most_stray_share * n_points)
    throw InputError({cloud.source},
                     stray.text() +
                         " belong to no body. The points must fill it, and their normals point out of it.");
  if (stray.count > 0)
    cloud.notices.push_back(stray.text() + " lie apart from the body and are left out.");
  if (!has_normals)
    return cloud.notices.push_back(
        "the cloud has no normals, so the body is told from the spacing of its points. That "
        "closes gaps of up to about five spacings; --check shows the result.");

  const auto is_buried = [&](const Index i)
  { return is_used[i] && !is_outer[i] && is_given(cloud.normals[i]); };
  const bool buries_boundary = std::ranges::any_of(cloud.sets, [&](const auto &set)
                                                   { return std::ranges::any_of(set.second, is_buried); });
  if (const FaultyPoints buried(cloud, is_buried); buried.count > 0)
    (buries_boundary ? mesh.warnings : cloud.notices)
        .push_back(buried.text() + " have a normal but lie inside the recovered body. A gap that is "
                                   "narrower than the spacing may have been closed there.");
  if (const FaultyPoints bare(cloud,
                              [&](const Index i) { return is_outer[i] && !is_given(cloud.normals[i]); });
      bare.count > 0)
    cloud.notices.push_back(bare.text() +
                            " have no normal but lie on the recovered surface. If they should be "
                            "inside, the surface needs more points there.");
}

/** Returns whether there were any such points. */
bool leave_out(const std::vector<bool> &is_against, const std::string &obstacle, Cloud &cloud)
{
  const FaultyPoints against(cloud, [&](const Index i) { return is_against[i]; });
  if (against.count == 0)
    return false;
  cloud = without_points(cloud, is_against);
  cloud.notices.push_back(fmt::format("{} lie too near {} to make a cell with it. They are left out, and the "
                                      "body keeps its shape.",
                                      against.text(), obstacle));
  return true;
}

void warn_of_lost_faces(const Cloud &cloud, const std::vector<Delaunay::Face> &surface, ElementMesh &mesh)
{
  const Walls walls(cloud);
  const std::vector<Notch> notches = find_notches(cloud, walls, surface);
  if (!notches.empty())
    mesh.warnings.push_back(fmt::format(
        "points without a name or a normal cut {} notch(es) into named boundaries, such as at {} into {}. "
        "Loads and supports miss the faces there. Give all points on the surface their normals and names, "
        "and add more of them there.",
        notches.size(), describe_cloud_point(cloud, notches[0].point), quote(notches[0].boundary)));
  if (const auto ends = find_cut_crease(cloud, walls, surface))
    mesh.warnings.push_back(
        fmt::format("the boundaries {} and {} meet at a crease that has no point between {} and {}. The "
                    "faces there belong to "
                    "neither, so loads and supports miss them. Add points on the crease, with both names.",
                    quote(walls.first_name((*ends)[0])), quote(walls.first_name((*ends)[1])),
                    describe_cloud_point(cloud, (*ends)[0]), describe_cloud_point(cloud, (*ends)[1])));
}

/** A fault is no error, since the materials may not go by the regions at all. */
void warn_of_unclear_regions(const Delaunay &delaunay, const Cloud &cloud, const CellRegions &regions,
                             ElementMesh &mesh)
{
  const auto name_of = [&](const Index region) { return std::next(cloud.regions.begin(), region)->first; };
  if (!regions.crossing.empty())
  {
    const Index cell = regions.crossing[0], region = regions.of_cell[cell];
    const PointRegions points = regions_of_points(cloud);
    const std::span<const Index> vertices = delaunay.vertices(cell);
    const Index stranger = *std::ranges::find_if(vertices, [&](const Index vertex)
                                                 { return std::ranges::count(points[vertex], region) == 0; });
    const std::string own = name_of(region), other = name_of(points[stranger][0]);
    mesh.warnings.push_back(
        fmt::format("{} cell(s) reach from one region into another, such as from {} into {} at {}. So the "
                    "interface is jagged there, and off by up to a spacing. "
                    "Put points on it, and give them both names in the column \"region\", as in {}.",
                    regions.crossing.size(), quote(own), quote(other), describe_cloud_point(cloud, stranger),
                    quote(own + ' ' + other)));
  }
  else if (!regions.unreached.empty())
    mesh.warnings.push_back(
        fmt::format("{} point(s) touch no cell of a region that they name, such as {} of {}. Several names "
                    "in the column \"region\" mark "
                    "a point on an interface. Use them only there, and add points inside each region.",
                    regions.unreached.size(), describe_cloud_point(cloud, regions.unreached[0][0]),
                    quote(name_of(regions.unreached[0][1]))));
  else if (const std::vector<RoughEdge> rough = find_rough_interfaces(delaunay, cloud, regions);
           !rough.empty())
    mesh.warnings.push_back(
        fmt::format("an interface turns sharply at {} place(s) that make no crease or corner, such as at {}. "
                    "The cells may cut a notch there, or pierce a layer. Space the points on it evenly, and "
                    "more closely along "
                    "its creases and bends.",
                    rough.size(), describe_cloud_point(cloud, rough[0].vertex)));
}

/** The elements of the mesh are the cells that have a region, in their order. */
void add_cloud_regions(const Cloud &cloud, const CellRegions &regions, ElementMesh &mesh)
{
  const std::size_t first = mesh.groups.size();
  for (const auto &[name, members] : cloud.regions)
    mesh.groups.push_back({.label = {name}});
  Index element = 0;
  for (const Index region : regions.of_cell)
    if (region != no_index)
      mesh.groups[first + region].elements.push_back(element++);
}

/** Only the cells that have a curved edge get the nodes of second order. */
ElementMesh make_cloud_cells(const Delaunay &delaunay, const std::vector<bool> &is_inside, const Cloud &cloud,
                             const std::unordered_map<std::uint64_t, Tensor<1, 3>> &bulges)
{
  ElementMesh mesh{.source = cloud.source, .points = cloud.points};
  const ElementShape shape = cloud.dim == 2 ? ElementShape::triangle : ElementShape::tetrahedron;
  const auto &edges = topology_of(shape).edges;
  for (Index cell = 0; cell < is_inside.size(); ++cell)
  {
    if (!is_inside[cell])
      continue;
    std::vector<Index> nodes(delaunay.vertices(cell).begin(), delaunay.vertices(cell).end());
    if (std::ranges::any_of(edges, [&](const auto &edge)
                            { return bulges.contains(pair_key(nodes[edge[0]], nodes[edge[1]])); }))
      for (const auto &[a, b] : edges)
      {
        const auto bulge = bulges.find(pair_key(nodes[a], nodes[b]));
        const Tensor<1, 3> middle = 0.5 * (delaunay.points[nodes[a]] + delaunay.points[nodes[b]]);
        nodes.push_back(mesh.points.size());
        mesh.points.push_back(to_coordinates<3>(bulge == bulges.end() ? middle : middle + bulge->second));
      }
    mesh.add_element(shape, nodes);
  }
  return mesh;
}
} // namespace

ElementMesh mesh_cloud(Cloud cloud)
{
  leave_out(find_points_against_creases(cloud), "a crease of the surface", cloud);
  leave_out(find_points_against_walls(cloud), "the surface", cloud);
  Delaunay delaunay(cloud);
  check_normals_point_out(delaunay, cloud);
  const std::optional<Cloud> bare_surface =
      std::ranges::all_of(cloud.normals, is_given) ? std::optional(cloud) : std::nullopt;
  if (bare_surface)
    fill_inside(delaunay, cloud);
  std::vector<bool> is_inside = carve_body(delaunay, cloud);
  if (!bare_surface &&
      leave_out(find_points_against_interfaces(delaunay, is_inside, cloud), "an interface", cloud))
  {
    delaunay = Delaunay(cloud);
    is_inside = carve_body(delaunay, cloud);
  }
  const std::vector<Delaunay::Face> surface = surface_of(delaunay, is_inside);
  const CellRegions regions = cloud.regions.empty()
                                  ? CellRegions()
                                  : find_cell_regions(delaunay, is_inside, regions_of_points(cloud));
  std::unordered_map<std::uint64_t, Tensor<1, 3>> bulges = find_bulges(cloud, surface);
  if (regions.has_interfaces())
    add_interface_bulges(delaunay, cloud, regions, bulges);

  ElementMesh mesh = make_cloud_cells(delaunay, is_inside, cloud, bulges);
  add_cloud_regions(cloud, regions, mesh);
  warn_of_unclear_regions(delaunay, cloud, regions, mesh);
  if (bare_surface)
    check_surface_is_closed(surface, *bare_surface, cloud, mesh);
  warn_of_lost_faces(cloud, surface, mesh);
  check_body(mesh, surface, has_hollow_cells(delaunay, is_inside, cloud), cloud);
  std::map<std::string, std::string> spellings;
  for (const auto &set : cloud.sets)
    if (const auto [first, is_new] = spellings.try_emplace(fold(set.first), set.first); !is_new)
      mesh.warnings.push_back(fmt::format("the boundaries {} and {} differ only in letter case, and are two "
                                          "sets. If they are one, spell them alike.",
                                          quote(first->second), quote(set.first)));
  for (auto &[name, members] : cloud.sets)
    mesh.groups.push_back({.label = {name}, .nodes = std::move(members)});
  mesh.notices = std::move(cloud.notices);
  return mesh;
}
} // namespace dmlpg::internal
