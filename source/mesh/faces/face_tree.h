#pragma once

#include "mesh/faces/face_shape.h"
#include <memory>

namespace dmlpg::internal
{
/** Finds the faces near one that moves along its normal. Many threads may ask at once. */
template <int dim>
class FaceTree
{
public:
  explicit FaceTree(std::span<const FaceShape<dim>> faces);
  ~FaceTree();

  /** The positions of those whose boxes reach the face between these two distances. Sorted. */
  std::vector<Index> near(const FaceShape<dim> &face, double from, double to) const;

private:
  struct Boxes;
  std::unique_ptr<Boxes> boxes;
};
} // namespace dmlpg::internal
