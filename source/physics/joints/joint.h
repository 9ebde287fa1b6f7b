#pragma once

#include "mesh/faces/mortar.h"
#include <dmlpg/base/error.h>
#include <functional>
#include <map>

namespace dmlpg::internal
{
/** Faces on which two parts act on each other, or the ground on one. */
template <int dim>
struct Joint
{
  enum class Kind
  {
    tie,
    contact,
    bolt, // A tie across a cut, whose first side lies behind the axis. Its sides overlap along that.
    foundation
  };

  Kind kind;
  std::string name;
  Location location;

  /** Its second skin has been placed on the first. */
  Mortar<dim> mortar;
  Placement<dim> placement; // Leads from the first skin to where the second truly is.
  bool is_swapped = false;  // The first skin is the file's `Second`.
  Tensor<2, dim> turn =
      Placement<dim>::identity(); // What that does to the components: nothing to a temperature.

  /** For each component, the force over the area and the jump. Empty if that is infinite. */
  std::function<Tensor<1, dim>(const Point<dim> &, const Tensor<1, dim> &normal)> stiffness;
  std::function<double(const Point<dim> &)> interference; // May be empty.

  Tensor<1, dim> axis;
  double preload = 0; // Per unit thickness.

  unsigned int n_sides() const { return kind == Kind::foundation ? 1 : 2; }
  const Entity &face(const typename Mortar<dim>::Overlap &overlap, const unsigned int side) const
  {
    return mortar.sides[side][overlap.faces[side]].entity;
  }

  bool bridges_gaps() const { return kind == Kind::tie && !stiffness; }

  /** Whether a rigid motion of the whole body can strain it. */
  bool holds_body() const { return kind == Kind::foundation || placement.moves(); }

  /** "the tie \"seam\"" */
  std::string title() const
  {
    return std::array{"the tie \"", "the contact \"", "the bolt \"", "the foundation \""}[std::size_t(kind)] +
           name + '"';
  }
};

/** All joints of a problem. */
template <int dim>
struct Assembly
{
  std::vector<std::shared_ptr<const Joint<dim>>> joints;

  /** These are sorted. A face is inner if a tie or a bolt covers it, so that it is no surface of the body. */
  std::vector<Entity> inner_faces;
  std::vector<Entity> touching_faces; // Those, and the ones that a contact or a periodic tie covers at rest.
  std::vector<Entity> acting_faces;   // All on which any joint may act.

  /** The faces on which a tie ends, with the area that it covers. */
  std::map<Entity, double> partly_inner_faces;

  const Joint<dim> *find(const typename Joint<dim>::Kind kind) const
  {
    const auto found = std::ranges::find_if(joints, [&](const auto &joint) { return joint->kind == kind; });
    return found == joints.end() ? nullptr : found->get();
  }

  bool holds_body() const
  {
    return std::ranges::any_of(joints, [](const auto &joint) { return joint->holds_body(); });
  }

  /** Whether the loads alone do not give the right-hand side, or the operator. */
  bool needs_settling() const { return find(Joint<dim>::Kind::contact) || find(Joint<dim>::Kind::bolt); }

  void add(Joint<dim> joint);
};

inline bool is_among(const std::vector<Entity> &sorted, const Entity &face)
{
  return std::binary_search(sorted.begin(), sorted.end(), face);
}
} // namespace dmlpg::internal
