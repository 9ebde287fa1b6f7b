#include "mesh_input/stl/box_tree.h"

#include <deal.II/numerics/rtree.h>

#include <algorithm>

namespace dmlpg::internal
{
struct BoxTree::Implementation
{
  using Entry = std::pair<dealii::BoundingBox<3>, Index>;

  dealii::RTree<Entry> tree;
};

BoxTree::BoxTree(const std::vector<dealii::BoundingBox<3>> &boxes)
    : implementation(std::make_unique<Implementation>())
{
  std::vector<Implementation::Entry> entries;
  entries.reserve(boxes.size());
  for (const dealii::BoundingBox<3> &box : boxes)
    entries.emplace_back(box, entries.size());
  implementation->tree = dealii::pack_rtree(entries);
}

BoxTree::~BoxTree() = default;

std::vector<Index> BoxTree::meeting(const dealii::BoundingBox<3> &box) const
{
  std::vector<Implementation::Entry> entries;
  implementation->tree.query(boost::geometry::index::intersects(box), std::back_inserter(entries));
  std::vector<Index> found(entries.size());
  std::ranges::transform(entries, found.begin(), &Implementation::Entry::second);
  std::ranges::sort(found);
  return found;
}
} // namespace dmlpg::internal
