#pragma once

#include "analysis/newton/discrete_equations.h"
#include "library/user_problem.h"

namespace dmlpg::internal
{
/** A System that has a NonlinearForm. */
template <int dim>
class UserForm
{
public:
  /** The mesh must outlive it. Throws an InputError for all that does not go with a form. */
  UserForm(const UserMesh<dim> &user, const UserPhysics<dim> &physics, const MethodChoice<dim> &method);

  const std::shared_ptr<const Problem<dim>> &problem() const
  {
    return discrete.equations().blocks[0].problem;
  }

  /** From a whole vector of values, or from zero if that is empty. It becomes the solution. */
  Solution<dim> solve(std::vector<double> &values, double tolerance, unsigned int &n_iterations);

  std::shared_ptr<const Field<dim>> field(const std::vector<double> &values) const;

private:
  DiscreteEquations<dim> discrete;
};
} // namespace dmlpg::internal
