#include "analysis/statics.h"
#include "base/memory_cap.h"
#include "library/system_implementation.h"
#include "library/user_field.h"
#include "postprocess/norms.h"

#include <dmlpg/library/system.h>

#include <deal.II/lac/vector.h>

#include <fmt/format.h>

namespace dmlpg
{
template <int dim>
System<dim>::System(const dealii::DoFHandler<dim> &dof_handler,
                    const dealii::AffineConstraints<double> &constraints, const MethodKeys &method,
                    const dealii::Mapping<dim> *mapping, const Coordinates coordinates)
{
  internal::reserve_blas_buffer();
  internal::UserMesh<dim> user(dof_handler, constraints, mapping, coordinates == Coordinates::axisymmetric);
  internal::MethodChoice<dim> choice = internal::read_user_method(user, method);
  implementation = std::make_unique<Implementation>(std::move(user), std::move(choice), method);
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
void System<dim>::set_specific_heat(const FunctionHandle<dim> &specific_heat)
{
  implementation->change().specific_heat =
      [given = internal::Coefficient<dim>{internal::checked_scalar(specific_heat, "specific heat")}](
          const Point<dim> &x) { return given.checked(x, "the specific heat"); };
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
  if (computation.problem().timeline)
    throw InputError("the system was last solved in time. Call assemble() before solve().");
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
