#include "physics/joints/joint.h"

namespace dmlpg::internal
{
template <int dim>
void Assembly<dim>::add(Joint<dim> joint)
{
  using Kind = typename Joint<dim>::Kind;
  constexpr double whole = 0.95;
  for (unsigned int side = 0; side < joint.n_sides(); ++side)
  {
    for (const typename Mortar<dim>::Overlap &overlap : joint.mortar.overlaps)
      acting_faces.push_back(joint.face(overlap, side));
    const std::vector<double> shares = joint.mortar.covered_shares(side),
                              at_rest =
                                  joint.kind == Kind::contact ? joint.mortar.covered_shares(side, 0) : shares;
    for (Index face = 0; face < shares.size(); ++face)
    {
      const Entity &entity = joint.mortar.sides[side][face].entity;

      if (at_rest[face] > whole && joint.kind != Kind::foundation)
        touching_faces.push_back(entity);
      if (joint.kind == Kind::contact || joint.holds_body())
        continue;
      if (shares[face] > whole)
        inner_faces.push_back(entity);
      else if (shares[face] > 0)
        partly_inner_faces[entity] += shares[face] * joint.mortar.sides[side][face].area;
    }
  }
  for (std::vector<Entity> *faces : {&inner_faces, &touching_faces, &acting_faces})
  {
    std::sort(faces->begin(), faces->end());
    faces->erase(std::unique(faces->begin(), faces->end()), faces->end());
  }
  joints.push_back(std::make_shared<const Joint<dim>>(std::move(joint)));
}

template struct Assembly<2>;
template struct Assembly<3>;
} // namespace dmlpg::internal
