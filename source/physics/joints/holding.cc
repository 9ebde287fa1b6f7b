#include "physics/joints/holding.h"

#include "base/gram.h"
#include "base/log.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
void add_equations_of_joint(const Joint<dim> &joint, const unsigned int n_components, const JointStage stage,
                            Ties<dim> &ties)
{
  using Kind = typename Joint<dim>::Kind;
  if (joint.kind == Kind::contact && stage != JointStage::closed)
    return;

  // A few thousand points say all that more would.
  const std::vector<typename Mortar<dim>::Overlap> &overlaps = joint.mortar.overlaps;
  const PieceRule rule = piece_rule(dim - 1, true, overlaps.size() < 1000 ? 2 : 1);
  std::vector<typename Ties<dim>::Term> minus_shortening;
  for (const typename Mortar<dim>::Overlap &overlap : overlaps)
    for (const typename Mortar<dim>::Pair &pair : joint.mortar.points(overlap, rule))
      for (unsigned int c = 0; c < (joint.kind == Kind::contact ? 1 : n_components); ++c)
      {
        if (joint.stiffness && joint.stiffness(pair.x, pair.normal)[c] == 0)
          continue;
        const Tensor<1, dim> direction =
            joint.kind == Kind::contact ? pair.normal : Point<dim>::unit_vector(c);
        std::vector<typename Ties<dim>::Term> &equation =
            ties.equations.emplace_back(jump_terms(joint, overlap, pair.x, direction));
        if (joint.kind != Kind::bolt || stage != JointStage::tightening)
          continue;
        // The jump is along the axis, and everywhere that of the first point.
        if (minus_shortening.empty())
          minus_shortening = jump_terms(joint, overlap, pair.x, -joint.axis);
        for (const auto &[cell, x, weight] : minus_shortening)
          equation.push_back({cell, x, joint.axis[c] * weight});
      }
}
} // namespace

template <int dim>
std::vector<typename Ties<dim>::Term> jump_terms(const Joint<dim> &joint,
                                                 const typename Mortar<dim>::Overlap &overlap,
                                                 const Point<dim> &x, const Tensor<1, dim> &direction)
{
  std::vector<typename Ties<dim>::Term> terms{{joint.face(overlap, 0).cell, x, direction}};
  if (joint.n_sides() == 2)
    terms.push_back({joint.face(overlap, 1).cell, joint.placement(x), -(joint.turn * direction)});
  return terms;
}

template <int dim>
Ties<dim> ties_of_joints(const Problem<dim> &problem, const JointStage stage)
{
  Ties<dim> ties;
  for (const BoundaryPart<dim> &part : problem.boundaries)
    for (const Entity &face : std::span(part.entities).first(part.is_rigid ? part.entities.size() : 0))
      ties.welds.emplace_back(part.entities[0].cell, face.cell);
  if (!problem.assembly)
    return ties;

  for (const std::shared_ptr<const Joint<dim>> &joint : problem.assembly->joints)
  {
    // A cut may leave single cells, which belong to their side.
    if (joint->kind == Joint<dim>::Kind::bolt)
      for (const Skin<dim> &skin : joint->mortar.sides)
        for (const FaceShape<dim> &face : skin.faces())
          ties.welds.emplace_back(skin[0].entity.cell, face.entity.cell);

    add_equations_of_joint(*joint, problem.n_components(), stage, ties);
  }
  return ties;
}

template <int dim>
void relieve_by_inertia(const Section &physics, Problem<dim> &problem)
{
  if (problem.densities.empty())
    physics.fail("Inertia relief", "\"Inertia relief\" needs the mass. Give each material a \"Density\".");
  const auto motions = std::make_shared<const FreeMotions<dim>>(
      problem, ties_of_joints(problem, JointStage::closed), physics.location());
  if (motions->size() == 0)
    return log::notice("the supports hold the body, so Inertia relief has nothing to balance.");

  // The vertices that lie furthest out make the best levers.
  const Mesh<dim> &mesh = *problem.mesh;
  std::vector<Gram::Vector> rows;
  for (Index vertex = 0; vertex < mesh.n_nodes(); ++vertex)
  {
    const std::vector<Tensor<1, dim>> values = motions->at(mesh.node_cells(vertex)[0], mesh.node(vertex));
    for (unsigned int c = 0; c < dim; ++c)
      std::ranges::transform(values, std::back_inserter(rows.emplace_back()),
                             [c](const Tensor<1, dim> &value) { return value[c]; });
  }
  for (const Index row : independent_rows(std::move(rows)))
  {
    BoundaryPart<dim> pin{"Inertia relief",
                          physics.location("Inertia relief"),
                          {mesh.find_entity(std::array{Index(row / dim)}).value()}};
    pin.prescribed[row % dim] = [](const Point<dim> &, const Tensor<1, dim> &) { return 0.; };
    pin.is_implied = true;
    problem.boundaries.insert(problem.boundaries.begin(), std::move(pin));
  }
  problem.relieved_motions = motions;
}

template std::vector<Ties<2>::Term> jump_terms(const Joint<2> &, const Mortar<2>::Overlap &, const Point<2> &,
                                               const Tensor<1, 2> &);
template std::vector<Ties<3>::Term> jump_terms(const Joint<3> &, const Mortar<3>::Overlap &, const Point<3> &,
                                               const Tensor<1, 3> &);
template Ties<2> ties_of_joints(const Problem<2> &, JointStage);
template Ties<3> ties_of_joints(const Problem<3> &, JointStage);
template void relieve_by_inertia(const Section &, Problem<2> &);
template void relieve_by_inertia(const Section &, Problem<3> &);
} // namespace dmlpg::internal
