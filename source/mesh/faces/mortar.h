#pragma once

#include "mesh/faces/polygon_on_face.h"
#include "mesh/faces/skin.h"

namespace dmlpg::internal
{
/** Two skins that face each other, cut into the pieces on which one face of each meets one of the other. */
template <int dim>
class Mortar
{
public:
  struct Overlap
  {
    std::array<Index, 2> faces; // The second is no_index on the ground.
    FacePolygon polygon;        // On the first.
  };

  /** A point of the first skin, and that at which its normal meets the second. */
  struct Pair
  {
    std::array<FacePoint, 2> at;
    Point<dim> x;
    double weight;
    double distance;       // Between the two faces,
    double gap;            // and between their true surfaces. It is negative where these overlap.
    Tensor<1, dim> normal; // Of the flatter of those, from the first to the second.
  };

  /** The largest overlap and the largest gap. */
  struct Reach
  {
    double behind, ahead;
  };

  Mortar(const Mesh<dim> &mesh, Skin<dim> first, Skin<dim> second);

  /** Finds the overlaps. Faces do not see each other through a third. */
  void pair_within(const Reach &reach, bool looks_for_obstacles);

  /** In place of that: each face of the first lies on the same of the second, or on the ground if that is
   * empty. */
  void pair_in_order();

  std::vector<Pair> points(const Overlap &overlap, const PieceRule &rule) const;

  /** The centroid, with all the weight. Each overlap that has been found has one. */
  std::optional<Pair> middle(const Overlap &overlap) const;

  /** The share of each face of a skin that has a partner within this gap. */
  std::vector<double> covered_shares(unsigned int side, double largest_gap = INFINITY) const;

  std::array<Skin<dim>, 2> sides;
  std::vector<Overlap> overlaps;

private:
  std::optional<Pair> pair_at(const Overlap &overlap, const FacePoint &s, double weight) const;
  void drop_grazing();
  void drop_obstructed();

  const Mesh<dim> *mesh;
};
} // namespace dmlpg::internal
