#pragma once

#include "mesh/cracks/ridges.h"
#include "physics/problem.h"

namespace dmlpg::internal
{
/** How the supports move the ligament of a half model out of its plane. */
template <int dim>
struct LigamentMotion
{
  Tensor<2, dim> rotation;                   // The gradient of the rigid motion that fits best.
  const BoundaryPart<dim> *warper = nullptr; // If the motion is not rigid: the support where it is least so,
  Point<dim> place;                          // and that place.
};

/** Finds the ligaments, which are the plane pieces of the boundary that only their normals are held on. */
template <int dim>
class Ligaments
{
public:
  Ligaments(const Problem<dim> &problem, const std::vector<Ridge> &ridges);

  /** Of the ligament that has this one of Mesh::boundary_faces(). */
  const LigamentMotion<dim> &motion_at(Index face);

private:
  std::vector<Index> faces_joined_to(Index first) const;

  const Problem<dim> &problem;
  std::vector<std::vector<Index>> neighbors;
  std::vector<std::shared_ptr<const LigamentMotion<dim>>> motions; // For each face, once it is known.
};
} // namespace dmlpg::internal
