#include "library/user_form.h"

#include "analysis/newton/unknown_frames.h"
#include "physics/equations/model.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
template <int dim>
void refuse_beside_form(const UserMesh<dim> &user, const UserPhysics<dim> &physics)
{
  if (physics.form->n_unknowns() != user.n_components)
    throw InputError(fmt::format("the form has {} unknown(s), but the element has {} component(s).",
                                 physics.form->n_unknowns(), user.n_components));
  if (user.mesh->is_axisymmetric())
    throw InputError(
        "a form does not work with Coordinates::axisymmetric. Write the radius into its flux and source.");
  if (physics.default_material || !physics.materials.empty() || physics.source || physics.gravity ||
      physics.temperature ||
      std::ranges::any_of(physics.boundaries, [](const BoundaryPart<dim> &part) { return bool(part.film); }))
    throw InputError("a System with a form takes no material, source, gravity, temperature or film. Write "
                     "them into the form.");
}

template <int dim>
std::shared_ptr<const Equations<dim>>
equations_of_user(const UserMesh<dim> &user, const UserPhysics<dim> &physics, const MethodChoice<dim> &method)
{
  refuse_beside_form(user, physics);
  const auto model = std::make_shared<EquationsModel<dim>>();
  model->size = user.n_components;
  Problem<dim> problem{user.ranks, user.mesh, model};
  problem.is_coupled = true;

  std::vector<unsigned int> ids;
  problem.cell_materials.resize(user.mesh->n_cells());
  for (const typename Mesh<dim>::Region &region : user.mesh->regions())
  {
    for (const Index cell : region.cells)
      problem.cell_materials[cell] = ids.size();
    ids.push_back(region.label.id.value_or(0));
    problem.materials.push_back(model->material());
  }
  problem.boundaries = physics.boundaries;
  take_constraints(user, problem);
  method.check(problem);

  const auto equations = std::make_shared<Equations<dim>>();
  equations->law = law_of_form(physics.form, ids);
  equations->blocks.push_back(
      {{0, user.n_components}, std::make_shared<const Problem<dim>>(std::move(problem))});
  for (unsigned int c = 0; c < user.n_components; ++c)
    equations->unknowns.push_back(
        {.name = fmt::format("component {}", c), .problem = equations->blocks[0].problem});
  return equations;
}
} // namespace

template <int dim>
UserForm<dim>::UserForm(const UserMesh<dim> &user, const UserPhysics<dim> &physics,
                        const MethodChoice<dim> &method)
    : discrete(equations_of_user(user, physics, method), method)
{
}

template <int dim>
Solution<dim> UserForm<dim>::solve(std::vector<double> &values, const double tolerance,
                                   unsigned int &n_iterations)
{
  const Partition &partition = discrete.space().block_partition;
  Newton<dim> newton(discrete, {.tolerance = tolerance},
                     values.empty() ? discrete.initial_values()
                                    : discrete.from_values({partition.owned_part(values)}));
  newton.run();
  n_iterations = newton.n_iterations;
  values = partition.gather(discrete.space().values(newton.values, 0));
  return solutions_of_blocks(discrete, newton).front();
}

template <int dim>
std::shared_ptr<const Field<dim>> UserForm<dim>::field(const std::vector<double> &values) const
{
  return discrete.method(0).field(Space<dim>(discrete.nodes(0)),
                                  discrete.space().block_partition.owned_part(values));
}

template class UserForm<2>;
template class UserForm<3>;
} // namespace dmlpg::internal
