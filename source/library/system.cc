#include "analysis/modes.h"
#include "analysis/statics.h"
#include "base/log.h"
#include "base/memory_cap.h"
#include "library/function_values.h"
#include "library/user_equations.h"
#include "library/user_field.h"
#include "library/user_form.h"
#include "physics/boundaries/read_boundaries.h"
#include "physics/boundaries/total_loads.h"
#include "physics/keys.h"
#include "physics/laws/coefficient.h"
#include "postprocess/norms.h"

#include <dmlpg/library/system.h>

#include <deal.II/lac/vector.h>

#include <fmt/format.h>

namespace dmlpg
{
template <int dim>
struct System<dim>::Implementation
{
  Implementation(internal::UserMesh<dim> user, internal::MethodChoice<dim> method)
      : user(std::move(user)), method(std::move(method))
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
    copy.n_modes = n_modes;
    return copy;
  }

  internal::UserMesh<dim> user;
  internal::MethodChoice<dim> method;
  internal::UserPhysics<dim> physics;
  std::unique_ptr<internal::Computation<dim>> computation;
  std::unique_ptr<internal::UserForm<dim>> nonlinear; // In place of the computation.
  std::optional<internal::UserEquations<dim>> user_equations;
  std::optional<internal::Solution<dim>> solved; // It may lack its field.
  std::vector<std::string> warnings;
  bool is_current = false;
};

template <int dim>
System<dim>::System(const dealii::DoFHandler<dim> &dof_handler,
                    const dealii::AffineConstraints<double> &constraints, const MethodKeys &method,
                    const dealii::Mapping<dim> *mapping, const Coordinates coordinates)
{
  internal::reserve_blas_buffer();
  internal::UserMesh<dim> user(dof_handler, constraints, mapping, coordinates == Coordinates::axisymmetric);
  internal::MethodChoice<dim> choice = internal::read_user_method(user, method);
  implementation = std::make_unique<Implementation>(std::move(user), std::move(choice));
}

template <int dim>
System<dim>::System(System &&) noexcept = default;

template <int dim>
System<dim> &System<dim>::operator=(System &&) noexcept = default;

template <int dim>
System<dim>::~System() = default;

template <int dim>
void System<dim>::set_material(std::shared_ptr<const Material<dim>> material)
{
  implementation->change().default_material = std::move(material);
}

template <int dim>
void System<dim>::set_material(const dealii::types::material_id id,
                               std::shared_ptr<const Material<dim>> material)
{
  implementation->change().materials[id] = std::move(material);
}

template <int dim>
void System<dim>::set_form(std::shared_ptr<const NonlinearForm<dim>> form)
{
  implementation->change().form = std::move(form);
}

template <int dim>
void System<dim>::set_source(const FunctionHandle<dim> &source)
{
  implementation->change().source =
      internal::checked_values(source, implementation->user.n_components, "source");
}

template <int dim>
void System<dim>::set_density(const FunctionHandle<dim> &density)
{
  implementation->change().default_density = Implementation::checked_density(density);
}

template <int dim>
void System<dim>::set_density(const dealii::types::material_id id, const FunctionHandle<dim> &density)
{
  implementation->change().densities[id] = Implementation::checked_density(density);
}

template <int dim>
void System<dim>::set_gravity(const FunctionHandle<dim> &gravity)
{
  implementation->require_solid("gravity");
  implementation->change().gravity = internal::checked_values(gravity, dim, "gravity");
}

template <int dim>
void System<dim>::set_temperature(const SolutionField<dim> &temperature, const double stress_free_temperature)
{
  implementation->require_solid("thermal strain");
  const internal::SolvedRun<dim> &heat = *temperature.data->run;
  const internal::Mesh<dim> &mesh = *implementation->user.mesh;
  bool is_same = heat.mesh().nodes() == mesh.nodes() && heat.mesh().n_cells() == mesh.n_cells();
  for (internal::Index cell = 0; is_same && cell < mesh.n_cells(); ++cell)
    is_same = std::ranges::equal(heat.mesh().cell_nodes(cell), mesh.cell_nodes(cell));
  if (!is_same || heat.problem().n_components() != 1 ||
      heat.mesh().is_axisymmetric() != mesh.is_axisymmetric())
    throw InputError(
        "the temperature must be the field of a scalar System with the same triangulation and coordinates.");
  if (!std::isfinite(stress_free_temperature))
    throw InputError("the stress-free temperature is not finite.");
  implementation->change().temperature = {temperature.data, &heat.field()};
  implementation->physics.reference_temperature = stress_free_temperature;
}

template <int dim>
void System<dim>::add_force(const dealii::types::boundary_id id, const Tensor<1, dim> &force,
                            const std::optional<Point<dim>> &point)
{
  implementation->add_totals(id, {.total_load = force, .total_load_point = point});
}

template <int dim>
void System<dim>::add_moment(const dealii::types::boundary_id id, const Tensor<1, 3> &moment)
{
  implementation->add_totals(id, {.total_moment = moment});
}

template <int dim>
void System<dim>::add_load(const dealii::types::boundary_id id, const FunctionHandle<dim> &load)
{
  const auto values = internal::checked_values(load, implementation->user.n_components, "load");
  implementation->add_boundary(id, [values](const Point<dim> &x, const Tensor<1, dim> &, internal::Index)
                               { return values(x); });
}

template <int dim>
void System<dim>::add_pressure(const dealii::types::boundary_id id, const FunctionHandle<dim> &pressure)
{
  if (implementation->user.n_components != dim)
    throw InputError("a pressure needs a displacement, but the element is scalar. Use add_load().");
  const auto value = internal::checked_scalar(pressure, "pressure");
  implementation->add_boundary(id, [value](const Point<dim> &x, const Tensor<1, dim> &normal, internal::Index)
                               { return -value(x) * normal; });
}

template <int dim>
void System<dim>::add_film(const dealii::types::boundary_id id, const FunctionHandle<dim> &coefficient,
                           const FunctionHandle<dim> &ambient)
{
  const auto film = internal::checked_scalar(coefficient, "film coefficient");
  const auto outside = internal::checked_values(ambient, implementation->user.n_components, "ambient value");
  implementation->add_boundary(
      id,
      [film, outside](const Point<dim> &x, const Tensor<1, dim> &, internal::Index)
      { return film(x) * outside(x); },
      [film](const Point<dim> &x, const Tensor<1, dim> &) { return film(x); });
}

template <int dim>
void System<dim>::assemble()
{
  Implementation &state = *implementation;
  state.is_current = false;
  state.solved.reset();
  state.user_equations.reset();
  state.computation.reset();
  state.warnings.clear();

  state.nonlinear = state.physics.form
                        ? std::make_unique<internal::UserForm<dim>>(state.user, state.physics, state.method)
                        : nullptr;
  state.is_current = bool(state.nonlinear);
  if (state.nonlinear)
    return;
  state.computation = state.compute(state.physics);
  state.is_current = true;
  state.warn(state.computation->problem().warnings);
  state.warn(state.computation->method().warnings());
}

template <int dim>
const dealii::TrilinosWrappers::SparseMatrix &System<dim>::matrix() const
{
  return implementation->equations().matrix();
}

template <int dim>
void System<dim>::vmult(Vector &result, const Vector &x) const
{
  implementation->equations().multiply(result, x);
}

template <int dim>
const typename System<dim>::Vector &System<dim>::right_hand_side() const
{
  return implementation->equations().right_hand_side();
}

template <int dim>
const typename System<dim>::Preconditioner &System<dim>::preconditioner() const
{
  return implementation->equations();
}

template <int dim>
unsigned int System<dim>::solve(Vector &solution, const double tolerance) const
{
  if (!(tolerance > 0 && tolerance < 1))
    throw InputError(
        fmt::format("the tolerance is {}. It is relative, and must lie between 0 and 1.", tolerance));

  Implementation &state = *implementation;
  state.solved.reset();
  if (state.nonlinear)
    return state.run_newton(solution, tolerance);
  internal::Computation<dim> &computation = state.assembled();
  computation.restart({.tolerance = tolerance});
  internal::Statics<dim>().run(computation);
  state.solved = computation.balance(computation.frames.front());
  computation.stiffness_inverse().elements().forget();
  if (state.user_equations)
    state.user_equations->update_right_hand_side();

  state.user.to_user(computation.nodes().partition().gather(computation.frames.front().values), solution);
  state.warn(computation.method().warnings());
  state.warn(state.solved->warnings);
  return computation.iterations;
}

template <int dim>
unsigned int System<dim>::solve(dealii::Vector<double> &solution, const double tolerance) const
{
  Vector owned;
  if (const internal::UserMesh<dim> &user = implementation->user;
      implementation->nonlinear && solution.size() == user.dofs.size())
    user.to_user(user.from_user({solution.begin(), solution.end()}), owned);
  const unsigned int iterations = solve(owned, tolerance);
  solution = owned;
  return iterations;
}

template <int dim>
typename System<dim>::Reaction System<dim>::reaction(const dealii::types::boundary_id id) const
{

  const internal::Problem<dim> &problem = *implementation->problem();
  if (!implementation->solved)
    throw InputError("a reaction needs the solution. Call solve() first.");
  const internal::BoundaryPart<dim> wanted = internal::boundary_with_id(*problem.mesh, id);
  const std::vector<internal::Reaction<dim>> &parts = implementation->solved->reactions;
  if (parts.size() != problem.boundaries.size())
    throw InputError("with a form, cubes and balls have no reactions. Take the subdomain patch.");

  Reaction sum;
  for (std::size_t b = 0; b < parts.size(); ++b)
    if (problem.boundaries[b].name == wanted.name)
    {
      sum.force += problem.thickness * parts[b].force;
      sum.moment += problem.thickness * parts[b].moment;
    }
  sum.moment -= internal::cross<dim>(internal::centroid(*problem.mesh, wanted.entities), sum.force);
  if (problem.n_components() != dim || problem.mesh->is_axisymmetric())
    sum.moment = 0;
  return sum;
}

template <int dim>
double System<dim>::mass() const
{
  return internal::total_mass(internal::make_user_problem(implementation->user, implementation->at_rest(0)));
}

template <int dim>
Modes System<dim>::modes(const unsigned int count) const
{
  const Implementation &state = *implementation;
  state.require_solid("vibration");

  if (count < 1 || count > internal::max_modes)
    throw InputError(
        fmt::format("the count of modes is {}. It must be from 1 to {}.", count, internal::max_modes));

  const std::unique_ptr<internal::Computation<dim>> vibrating = state.compute(state.at_rest(count));
  internal::FreeVibration<dim>().run(*vibrating);

  Modes found{.warnings = vibrating->method().warnings()};
  std::ranges::copy(vibrating->found.warnings, std::back_inserter(found.warnings));
  for (const internal::Mode &mode : vibrating->found.modes)
  {
    found.frequencies.push_back(mode.frequency);
    found.n_rigid += mode.is_rigid ? 1 : 0;
    dealii::Vector<double> &shape = found.shapes.emplace_back(mode.shape.size());
    for (std::size_t unknown = 0; unknown < mode.shape.size(); ++unknown)
      shape[state.user.dofs[unknown]] = mode.shape[unknown];
  }
  for (const std::string &warning : found.warnings)
    internal::log::warning(warning);
  return found;
}

template <int dim>
SolutionField<dim> System<dim>::field(const dealii::Vector<double> &solution) const
{
  if (const std::shared_ptr<const internal::Problem<dim>> &problem = implementation->problem();
      implementation->nonlinear)
    return SolutionField<dim>(std::make_shared<const internal::UserField<dim>>(
        problem, implementation->nonlinear->field(
                     implementation->user.from_user({solution.begin(), solution.end()}))));

  internal::Computation<dim> &computation = implementation->assembled();
  const internal::Partition &partition = computation.nodes().partition();
  const std::vector<double> values = implementation->user.from_user({solution.begin(), solution.end()});

  // The field that a method has made with its balance knows more, such as the estimate of cubes and balls.
  const std::optional<internal::Solution<dim>> &solved = implementation->solved;
  const bool is_known =
      solved && solved->field && values == partition.gather(computation.frames.front().values);
  return SolutionField<dim>(std::make_shared<const internal::UserField<dim>>(
      computation.shared_problem(),
      is_known ? solved->field
               : computation.method().field(computation.space(), partition.owned_part(values))));
}

template <int dim>
typename System<dim>::NodalTensor System<dim>::gradient(const dealii::Vector<double> &solution) const
{
  return field(solution).data->at_nodes(implementation->user, &internal::State<dim>::gradient);
}

template <int dim>
typename System<dim>::NodalTensor System<dim>::flux(const dealii::Vector<double> &solution) const
{
  return field(solution).data->at_nodes(implementation->user, &internal::State<dim>::flux);
}

template <int dim>
const std::vector<std::string> &System<dim>::warnings() const
{
  implementation->require_assembled();
  return implementation->warnings;
}

template class System<2>;
template class System<3>;
} // namespace dmlpg
