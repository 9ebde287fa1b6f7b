#pragma once

#include "space/nodal_space.h"

namespace dmlpg::internal
{
/** The rigid motions of a whole body, or its level. All ranks make the same calls. */
class RigidMotions
{
public:
  RigidMotions() = default;

  /** With `only_free`, those that no support and no film holds. */
  template <int dim>
  RigidMotions(const NodalSpace<dim> &space, bool only_free);

  std::size_t size() const { return motions.size(); }

  NodalVector removed_from(NodalVector values) const;

  /** Before the next. */
  void weigh(const Operator &mass);

  /** The motion x with r · M x = r · forces for each r. */
  NodalVector answer_to(const NodalVector &forces) const;

private:
  std::vector<NodalVector> motions; // Orthonormal.
  std::vector<std::vector<double>> inverse_masses;
};
} // namespace dmlpg::internal
