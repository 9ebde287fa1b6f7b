#pragma once

#include "base/index.h"

#include <dmlpg/base/types.h>

#include <deal.II/base/bounding_box.h>

#include <memory>

namespace dmlpg::internal
{
/** Finds the boxes that meet a box. They are numbered as they come. */
class BoxTree
{
public:
  explicit BoxTree(const std::vector<dealii::BoundingBox<3>> &boxes);
  ~BoxTree();

  /** Sorted. */
  std::vector<Index> meeting(const dealii::BoundingBox<3> &box) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation;
};

inline dealii::BoundingBox<3> padded_box(const std::vector<Point<3>> &points, const double margin)
{
  dealii::BoundingBox<3> box(points);
  box.extend(margin);
  return box;
}
} // namespace dmlpg::internal
