#include "mesh/faces/face_tree.h"

#include <deal.II/base/bounding_box.h>
#include <deal.II/numerics/rtree.h>

namespace dmlpg::internal
{
namespace
{
template <int dim>
dealii::BoundingBox<dim> swept_box(const FaceShape<dim> &face, const double from, const double to)
{
  std::vector<Point<dim>> points;
  for (const FacePoint &corner : face.corners())
  {
    const typename FaceShape<dim>::Plane plane = face.at(corner + 1e-3 * (face.centre() - corner));
    points.insert(points.end(), {plane.point + from * plane.normal, plane.point + to * plane.normal});
  }
  dealii::BoundingBox<dim> box(points);
  box.extend((face.is_curved ? 0.15 : 0.002) * face.size);
  return box;
}
} // namespace

template <int dim>
struct FaceTree<dim>::Boxes
{
  using Entry = std::pair<dealii::BoundingBox<dim>, Index>;
  dealii::RTree<Entry> tree;
};

template <int dim>
FaceTree<dim>::FaceTree(const std::span<const FaceShape<dim>> faces) : boxes(std::make_unique<Boxes>())
{
  std::vector<typename Boxes::Entry> entries;
  entries.reserve(faces.size());
  for (Index face = 0; face < faces.size(); ++face)
    entries.emplace_back(swept_box(faces[face], 0, 0), face);
  boxes->tree = dealii::pack_rtree(entries);
}

template <int dim>
FaceTree<dim>::~FaceTree() = default;

template <int dim>
std::vector<Index> FaceTree<dim>::near(const FaceShape<dim> &face, const double from, const double to) const
{
  std::vector<typename Boxes::Entry> entries;
  boxes->tree.query(boost::geometry::index::intersects(swept_box(face, from, to)),
                    std::back_inserter(entries));
  std::vector<Index> found(entries.size());
  std::ranges::transform(entries, found.begin(), &Boxes::Entry::second);
  std::ranges::sort(found);
  return found;
}

template class FaceTree<2>;
template class FaceTree<3>;
} // namespace dmlpg::internal
