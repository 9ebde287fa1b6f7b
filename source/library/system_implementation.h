#pragma once

#include "base/log.h"
#include "library/function_values.h"
#include "library/user_equations.h"
#include "library/user_form.h"
#include "physics/boundaries/read_boundaries.h"
#include "physics/boundaries/total_loads.h"
#include "physics/laws/coefficient.h"

#include <dmlpg/library/system.h>

namespace dmlpg
{
template <int dim>
struct System<dim>::Implementation
{
  Implementation(internal::UserMesh<dim> user, internal::MethodChoice<dim> method, MethodKeys keys)
      : user(std::move(user)), method(std::move(method)), keys(std::move(keys))
  {
  }

  /** For a setter, after which the assembled equations are stale. */
  internal::UserPhysics<dim> &change()
  {
    is_current = false;
    return physics;
  }

  void require_assembled() const
  {
    if (!is_current)
      throw InputError(
          "the system is not assembled. Call assemble() after setting the materials and the loads.");
  }

  internal::Computation<dim> &assembled() const
  {
    require_assembled();
    if (nonlinear)
      throw InputError("a System with a form has no matrix and no right-hand side. Call solve().");
    return *computation;
  }

  const std::shared_ptr<const internal::Problem<dim>> &problem() const
  {
    require_assembled();
    return nonlinear ? nonlinear->problem() : computation->shared_problem();
  }

  /** For a form. */
  unsigned int run_newton(Vector &solution, const double tolerance)
  {
    require_assembled();
    std::vector<double> values;
    if (solution.size() == user.dofs.size())
    {
      const dealii::Vector<double> start(solution);
      values = user.from_user({start.begin(), start.end()});
    }
    unsigned int n_iterations = 0;
    solved = nonlinear->solve(values, tolerance, n_iterations);
    user.to_user(values, solution);
    warn(solved->warnings);
    return n_iterations;
  }

  std::unique_ptr<internal::Computation<dim>> compute(const internal::UserPhysics<dim> &wanted) const
  {
    const auto problem =
        std::make_shared<const internal::Problem<dim>>(internal::make_user_problem(user, wanted));
    method.check(*problem);
    auto fresh = std::make_unique<internal::Computation<dim>>(problem, method.make_method(),
                                                              internal::SolverSettings());
    fresh->assemble();
    return fresh;
  }

  /** These are made only if the user asks for them. */
  internal::UserEquations<dim> &equations()
  {
    internal::Computation<dim> &current = assembled();
    return user_equations ? *user_equations : user_equations.emplace(user, current);
  }

  void warn(const std::vector<std::string> &texts)
  {
    for (const std::string &text : texts)
      if (std::ranges::count(warnings, text) == 0)
        internal::log::warning(warnings.emplace_back(text));
  }

  void add_boundary(const long id, typename internal::BoundaryPart<dim>::Load load,
                    typename internal::BoundaryPart<dim>::Scalar film = {})
  {
    internal::BoundaryPart<dim> part = internal::boundary_with_id(*user.mesh, id);
    part.load = std::move(load);
    part.film = internal::checked_film(part, std::move(film));
    change().boundaries.push_back(std::move(part));
  }

  void require_solid(const std::string &what) const
  {
    if (user.n_components != dim)
      throw InputError(what + " needs a displacement, but the element is scalar.");
  }

  void add_totals(const long id, const BoundaryCondition<dim> &totals)
  {
    require_solid("a force or a moment");
    const Tensor<1, 3> moment = totals.total_moment.value_or(Tensor<1, 3>());
    if (!std::isfinite(moment.norm() + totals.total_load.value_or(Tensor<1, dim>()).norm() +
                       totals.total_load_point.value_or(Point<dim>()).norm()))
      throw InputError("a force, its point or a moment is not finite.");
    if (user.mesh->is_axisymmetric() && (totals.total_moment || totals.total_load_point))
      throw InputError("a moment, or a force at a point, would bend the body, and that is not axisymmetric.");
    if (dim == 2 && (moment[0] != 0 || moment[1] != 0))
      throw InputError("in 2D a moment points along z. Make its other components zero.");
    add_boundary(id,
                 [traction = internal::spread_totals(internal::bare_problem(user),
                                                     internal::boundary_with_id(*user.mesh, id), totals)](
                     const Point<dim> &x, const Tensor<1, dim> &, internal::Index) { return traction(x); });
  }

  static typename internal::UserPhysics<dim>::Density checked_density(const FunctionHandle<dim> &density)
  {
    return std::make_shared<const std::function<double(const Point<dim> &)>>(
        [given = internal::Coefficient<dim>{internal::checked_scalar(density, "density")}](
            const Point<dim> &x) { return given.checked(x, "the density"); });
  }

  /** For what needs the densities, and neither loads nor supports. */
  internal::UserPhysics<dim> at_rest(const unsigned int n_modes) const
  {
    internal::UserPhysics<dim> copy = physics;
    copy.temperature = nullptr;
    copy.needs_density = copy.is_at_rest = true;
    copy.wanted.n_modes = n_modes;
    return copy;
  }

  /** A whole vector of nodal values in the user's order. */
  dealii::Vector<double> for_user(const std::vector<double> &values) const
  {
    dealii::Vector<double> result(values.size());
    for (std::size_t unknown = 0; unknown < values.size(); ++unknown)
      result[user.dofs[unknown]] = values[unknown];
    return result;
  }

  /** After the statics, with these further wishes. */
  std::unique_ptr<internal::Computation<dim>> solve_for(const internal::EigenRequests &wanted) const;
  Modes find_modes(internal::Computation<dim> &vibrating) const;

  internal::UserMesh<dim> user;
  internal::MethodChoice<dim> method;
  MethodKeys keys;
  internal::UserPhysics<dim> physics;
  std::unique_ptr<internal::Computation<dim>> computation;
  std::unique_ptr<internal::UserForm<dim>> nonlinear; // In place of the computation.
  std::optional<internal::UserEquations<dim>> user_equations;
  std::optional<internal::Solution<dim>> solved; // It may lack its field.
  std::vector<std::string> warnings;
  bool is_current = false;
};

} // namespace dmlpg
