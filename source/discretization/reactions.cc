#include "discretization/reactions.h"
#include "physics/joints/joint.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
Tensor<1, dim> at_node(const Partition &partition, const NodalVector &values, const Index node)
{
  Tensor<1, dim> value;
  std::copy_n(values.begin() + partition.offset(node), partition.n_components(), &value[0]);
  return value;
}

/** The sum of the nodes' vectors, and of their lengths. */
template <int dim>
std::pair<Tensor<1, dim>, double> resultant(const Partition &partition, const NodalVector &forces)
{
  Tensor<1, dim> total;
  double sizes = 0;
  for (Index node = partition.owned().begin; node < partition.owned().end; ++node)
  {
    const Tensor<1, dim> force = at_node<dim>(partition, forces, node);
    total += force;
    sizes += force.norm();
  }
  partition.ranks().sum(std::span(&total[0], dim));
  return {total, partition.ranks().sum(sizes)};
}
} // namespace

template <int dim>
std::vector<Tensor<1, dim>> supported_forces(const NodalSpace<dim> &space, NodalVector forces)
{
  if (!space.rigid_faces().empty())
  {
    std::vector<double> whole = space.partition().gather(forces);
    for (const RigidFace<dim> &face : space.rigid_faces())
      face.pass_to_supports(space.supports(), whole);
    forces = space.partition().owned_part(whole);
  }
  else if (const Transfer *ties = space.constraints().test_ties())
    ties->Tvmult_add(forces, forces);

  std::vector<Tensor<1, dim>> taken;
  for (const NodeSupport<dim> &support : space.supports().nodes())
    taken.push_back(space.partition().owned().contains(support.node)
                        ? support.fixed * at_node<dim>(space.partition(), forces, support.node)
                        : Tensor<1, dim>());
  if (!taken.empty())
    space.partition().ranks().sum(std::span(&taken[0][0], taken.size() * dim));
  return taken;
}

template <int dim>
void find_reactions(const NodalSpace<dim> &space, const NodalBalance &forces, Solution<dim> &solution)
{
  const Problem<dim> &problem = space.problem();
  NodalVector residual = forces.internal;
  residual -= forces.loads;
  if (forces.stored != nullptr)
    residual += *forces.stored;
  const std::vector<Tensor<1, dim>> reactions = supported_forces(space, residual);
  solution.reactions = space.supports().reactions(reactions, forces.displacements);

  auto [total, sizes] = resultant<dim>(space.partition(), forces.loads);
  for (const Tensor<1, dim> &reaction : reactions)
  {
    total += reaction;
    sizes += reaction.norm();
  }

  if (forces.stored != nullptr)
  {
    const auto [stored, stored_sizes] = resultant<dim>(space.partition(), *forces.stored);
    total -= stored;
    sizes = std::max(sizes + stored_sizes, 1e-3 * forces.scale);
  }

  // The stiffness alone has no resultant, so that of the internal forces is what the films carry off.
  if (forces.has_own_loads || (problem.assembly && problem.assembly->holds_body()) ||
      std::ranges::any_of(problem.boundaries, [](const auto &part) { return bool(part.film); }))
  {
    const Tensor<1, dim> film_flow = resultant<dim>(space.partition(), forces.internal).first;
    total -= film_flow;
    sizes += film_flow.norm();
  }

  // The hoop stress carries a ring's radial loads.
  if (problem.has_hoop_strain())
    total[0] = 0;

  // A body that its supports only carry along has forces of the size of round-off, which need not balance.
  sizes = std::max(sizes, 1e-3 * resultant<dim>(space.partition(), forces.lifting).second);
  solution.equilibrium_defect = sizes > 0 ? total.norm() / sizes : 0;
}

template std::vector<Tensor<1, 2>> supported_forces(const NodalSpace<2> &, NodalVector);
template std::vector<Tensor<1, 3>> supported_forces(const NodalSpace<3> &, NodalVector);
template void find_reactions(const NodalSpace<2> &, const NodalBalance &, Solution<2> &);
template void find_reactions(const NodalSpace<3> &, const NodalBalance &, Solution<3> &);
} // namespace dmlpg::internal
