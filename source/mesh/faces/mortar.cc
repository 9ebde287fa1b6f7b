#include "mesh/faces/mortar.h"

#include "base/parallel.h"
#include "mesh/faces/face_tree.h"

namespace dmlpg::internal
{
namespace
{
/** Faces see each other if their normals are opposite to within 45 degrees. Their middles may be further off.
 */
constexpr double cosine_of_facing = -0.7, cosine_of_facing_middles = -0.3;

/** Of the body's size. A smaller gap is the round-off of the nodes. */
constexpr double least_gap = 1e-9;
} // namespace

template <int dim>
Mortar<dim>::Mortar(const Mesh<dim> &mesh, Skin<dim> first, Skin<dim> second)
    : sides{{std::move(first), std::move(second)}}, mesh(&mesh)
{
}

template <int dim>
std::optional<typename Mortar<dim>::Pair> Mortar<dim>::pair_at(const Overlap &overlap, const FacePoint &s,
                                                               const double weight) const
{
  const auto [first, second] = overlap.faces;
  const typename FaceShape<dim>::Plane here = sides[0][first].at(s);
  Pair pair{{{s, s}}, here.point, weight * here.density * mesh->measure(here.point),
            0,        0,          sides[0].normal(first, here)};
  if (second == no_index)
    return pair;

  const std::optional<typename FaceShape<dim>::Hit> hit = sides[1][second].hit(here.point, here.normal);
  if (!hit)
    return std::nullopt;
  const typename FaceShape<dim>::Plane there = sides[1][second].at(hit->at);
  const Tensor<1, dim> own = pair.normal, opposite = -sides[1].normal(second, there);
  if (sides[1].curvature(second) < sides[0].curvature(first))
    pair.normal = opposite;
  pair.at[1] = hit->at;
  pair.distance = hit->distance;
  pair.gap = (hit->distance * here.normal - sides[0].lift(first, here) * own -
              sides[1].lift(second, there) * opposite) *
             pair.normal;
  if (std::abs(pair.gap) <= least_gap * mesh->diameter() + sides[0].doubt(first) + sides[1].doubt(second))
    pair.gap = 0;
  return pair;
}

template <int dim>
std::vector<typename Mortar<dim>::Pair> Mortar<dim>::points(const Overlap &overlap,
                                                            const PieceRule &rule) const
{
  std::vector<Pair> pairs;
  for (const auto &[s, weight] : polygon_rule(sides[0][overlap.faces[0]], overlap.polygon, rule))
    if (const std::optional<Pair> pair = pair_at(overlap, s, weight))
      pairs.push_back(*pair);
  return pairs;
}

template <int dim>
std::optional<typename Mortar<dim>::Pair> Mortar<dim>::middle(const Overlap &overlap) const
{
  FacePoint sum;
  double size = 0;
  for (const auto &[s, weight] :
       polygon_rule(sides[0][overlap.faces[0]], overlap.polygon, {{{1. / dim, dim == 3 ? 1. / 3 : 0, 0}, 1}}))
  {
    sum += weight * s;
    size += weight;
  }
  return size > 0 ? pair_at(overlap, sum / size, size) : std::nullopt;
}

template <int dim>
void Mortar<dim>::pair_in_order()
{
  for (Index face = 0; face < sides[0].size(); ++face)
    overlaps.push_back({{face, sides[1].size() > 0 ? face : no_index}, whole_face(sides[0][face])});
}

template <int dim>
void Mortar<dim>::pair_within(const Reach &reach, const bool looks_for_obstacles)
{
  const FaceTree<dim> tree(sides[1].faces());
  double sag = 0; // Of the second skin's facets.
  for (Index face = 0; face < sides[1].size(); ++face)
    sag = std::max(sag, sides[1].curvature(face) * std::pow(sides[1][face].size, 2) / 4);

  std::vector<std::vector<Overlap>> found(sides[0].size());
  const auto search = [&](const Index first)
  {
    const FaceShape<dim> &face = sides[0][first];
    const double margin = sag + sides[0].curvature(first) * face.size * face.size / 4;
    for (const Index second : tree.near(face, -reach.behind - margin, reach.ahead + margin))
    {
      const FaceShape<dim> &other = sides[1][second];
      const Tensor<1, dim> between = other.middle.point - face.middle.point;
      const double along = between * face.middle.normal,
                   spread = 1 + std::abs(along) * sides[0].curvature(first);
      if (other.middle.normal * face.middle.normal > cosine_of_facing_middles ||
          (between - along * face.middle.normal).norm() > 0.6 * (spread * face.size + other.size))
        continue;
      Overlap overlap{{first, second}, shadow_on(face, other)};
      if (overlap.polygon.empty())
        continue;
      const std::optional<Pair> pair = middle(overlap);
      if (pair && pair->gap >= -reach.behind && pair->gap <= reach.ahead && other.holds(pair->at[1], 0.1) &&
          face.at(pair->at[0]).normal * other.at(pair->at[1]).normal < cosine_of_facing)
        found[first].push_back(std::move(overlap));
    }
  };
  for_each_piece({0, sides[0].size()}, 32,
                 [&](const IndexRange piece)
                 {
                   for (Index first = piece.begin; first < piece.end; ++first)
                     search(first);
                 });
  for (std::vector<Overlap> &of_face : found)
    std::ranges::move(of_face, std::back_inserter(overlaps));
  drop_grazing();
  if (looks_for_obstacles)
    drop_obstructed();
}

/** Faces that lie far apart and only share the height of an edge overlap by the error of their shapes. */
template <int dim>
void Mortar<dim>::drop_grazing()
{
  constexpr double least_share = 0.01;
  const std::array shares{covered_shares(0), covered_shares(1)};
  std::erase_if(overlaps,
                [&](const Overlap &overlap)
                {
                  const Pair pair = middle(overlap).value();
                  const auto [first, second] = overlap.faces;
                  return pair.gap != 0 && std::min(shares[0][first], shares[1][second]) < least_share &&
                         pair.weight < least_share * std::min(sides[0][first].area, sides[1][second].area) *
                                           mesh->measure(pair.x);
                });
}

template <int dim>
void Mortar<dim>::drop_obstructed()
{
  if (std::ranges::all_of(overlaps, [&](const Overlap &overlap) { return middle(overlap).value().gap == 0; }))
    return;
  const std::vector<FaceShape<dim>> all = FaceShape<dim>::of_faces(*mesh, mesh->boundary_faces());
  const FaceTree<dim> tree(all);
  const auto is_obstructed = [&](const Overlap &overlap)
  {
    const Pair pair = middle(overlap).value();
    if (pair.gap == 0)
      return false;
    const FaceShape<dim> &face = sides[0][overlap.faces[0]];
    const Tensor<1, dim> normal = face.at(pair.at[0]).normal;
    const double margin = 1e-3 * std::abs(pair.distance) + least_gap * mesh->diameter();
    const double from = std::min(pair.distance, 0.) + margin, to = std::max(pair.distance, 0.) - margin;
    return std::ranges::any_of(
        tree.near(face, from, to),
        [&](const Index k)
        {
          const std::optional<typename FaceShape<dim>::Hit> hit = all[k].hit(pair.x, normal);
          return hit && hit->distance > from && hit->distance < to && all[k].holds(hit->at, 1e-9) &&
                 !(all[k].entity == face.entity) && !(all[k].entity == sides[1][overlap.faces[1]].entity) &&
                 // The true partner of a thin overlap may be the next face.
                 std::ranges::none_of(sides[1].neighbors(overlap.faces[1]), [&](const Index next)
                                      { return sides[1][next].entity == all[k].entity; });
        });
  };
  for_each_piece({0, Index(overlaps.size())}, 64,
                 [&](const IndexRange piece)
                 {
                   for (Index k = piece.begin; k < piece.end; ++k)
                     if (is_obstructed(overlaps[k]))
                       overlaps[k].polygon.clear();
                 });
  std::erase_if(overlaps, [](const Overlap &overlap) { return overlap.polygon.empty(); });
}

template <int dim>
std::vector<double> Mortar<dim>::covered_shares(const unsigned int side, const double largest_gap) const
{
  const PieceRule rule = piece_rule(dim - 1, true, 2);
  const auto area_of = [&](const FaceShape<dim> &face, const FacePolygon &polygon)
  {
    double area = 0;
    for (const auto &[s, weight] : polygon_rule(face, polygon, rule))
      area += weight * face.at(s).density;
    return area;
  };
  std::vector<double> shares(sides[side].size());
  for (const Overlap &overlap : overlaps)
    if (std::isinf(largest_gap) || middle(overlap).value().gap <= largest_gap)
      shares[overlap.faces[side]] += area_of(sides[0][overlap.faces[0]], overlap.polygon);
  for (Index face = 0; face < shares.size(); ++face)
    if (shares[face] > 0)
      shares[face] /= area_of(sides[side][face], whole_face(sides[side][face]));
  return shares;
}

template class Mortar<2>;
template class Mortar<3>;
} // namespace dmlpg::internal
