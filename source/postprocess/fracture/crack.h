#pragma once

#include "physics/problem.h"
#include "postprocess/fracture/tip_fields.h"

namespace dmlpg::internal
{
/** A tip in 2D, and a chain of edges in 3D. */
struct CrackFront
{
  struct Vertex
  {
    Index node;
    Tensor<1, 3> point;
    Tensor<1, 3> ahead;  // Roughly; of any length.
    double distance = 0; // Along the front.
  };

  std::vector<Vertex> vertices;
  bool is_closed = false;         // The first vertex is then the last too.
  bool is_half = false;           // The body is on one side only, and is mirrored in the crack's plane.
  Tensor<2, 3> ligament_rotation; // Of a half: the gradient of the rigid motion that tilts that plane.
  LameConstants law;
};

/** One `Crack` section, bound to a problem. */
struct Crack
{
  std::string name;
  std::vector<Entity> faces;      // Sorted.
  std::vector<CrackFront> fronts; // In the order of their first points.
  std::vector<std::string> warnings;
};

/** Throws an InputError for a crack without a front, and for one that the integrals do not cover. */
template <int dim>
Crack read_crack(const Section &section, const Problem<dim> &problem);

/** What the boundaries of a problem ask of one face. */
template <int dim>
class FaceCondition
{
public:
  FaceCondition(const Problem<dim> &problem, const Entity &face);

  /** The projector on the directions in which a support holds the face. */
  Tensor<2, dim> held(const Tensor<1, dim> &normal) const;

  /** Whether the face may slide, but not leave its plane. */
  bool is_mirror(const Tensor<1, dim> &normal) const;

  Tensor<1, dim> load(const Point<dim> &x, const Tensor<1, dim> &normal) const;

  /** Null if there is none. */
  const BoundaryPart<dim> *first_support() const;

  /** The first whose values do not give way to another's. */
  const BoundaryPart<dim> *ruling_support() const;

private:
  Index cell;
  std::vector<const BoundaryPart<dim> *> parts;
};
} // namespace dmlpg::internal
