#include "analysis/time/rigid_motions.h"
#include "physics/joints/joint.h"

#include <deal.II/lac/full_matrix.h>

namespace dmlpg::internal
{
template <int dim>
RigidMotions::RigidMotions(const NodalSpace<dim> &space, const bool only_free)
{
  const Problem<dim> &problem = space.problem();
  std::vector<NodalVector> all = space.rigid_motions();
  if (problem.has_hoop_strain())
    all = {all.at(1)};
  if (only_free && problem.assembly && problem.assembly->holds_body())
    return;
  if (only_free &&
      std::ranges::any_of(problem.boundaries, [](const BoundaryPart<dim> &part) { return bool(part.film); }))
    return;

  // Gram and Schmidt's method on what the constraints change in each. Those that are left with nothing are
  // free.
  std::vector<std::pair<NodalVector, NodalVector>> held; // Motions, with that part of them at the length one.
  for (NodalVector &motion : all)
  {
    NodalVector violation = motion;
    if (only_free)
    {
      space.constraints().keep_free(violation);
      space.constraints().distribute(violation);
    }
    violation -= motion;
    for (const auto &[other, its_violation] : held)
    {
      const double share = its_violation * violation;
      motion.add(-share, other);
      violation.add(-share, its_violation);
    }
    if (const double length = violation.l2_norm(); length > 1e-9 * motion.linfty_norm())
      held.emplace_back(motion /= length, violation /= length);
    else
    {
      motion = removed_from(motion);
      motions.push_back(motion /= motion.l2_norm());
    }
  }
}

NodalVector RigidMotions::removed_from(NodalVector values) const
{
  for (const NodalVector &motion : motions)
    values.add(-(motion * values), motion);
  return values;
}

void RigidMotions::weigh(const Operator &mass)
{
  dealii::FullMatrix<double> masses(size());
  for (std::size_t j = 0; j < size(); ++j)
  {
    const NodalVector momenta = mass * motions[j];
    for (std::size_t i = 0; i < size(); ++i)
      masses(i, j) = motions[i] * momenta;
  }
  if (size() > 0)
    masses.gauss_jordan();
  for (std::size_t i = 0; i < size(); ++i)
    inverse_masses.emplace_back(&masses(i, 0), &masses(i, 0) + size());
}

NodalVector RigidMotions::answer_to(const NodalVector &forces) const
{
  AssertDimension(inverse_masses.size(), size());
  std::vector<double> resultants(size());
  std::ranges::transform(motions, resultants.begin(),
                         [&](const NodalVector &motion) { return motion * forces; });
  NodalVector answer = forces;
  answer = 0;
  for (std::size_t i = 0; i < size(); ++i)
    answer.add(std::inner_product(resultants.begin(), resultants.end(), inverse_masses[i].begin(), 0.),
               motions[i]);
  return answer;
}

template RigidMotions::RigidMotions(const NodalSpace<2> &, bool);
template RigidMotions::RigidMotions(const NodalSpace<3> &, bool);
} // namespace dmlpg::internal
