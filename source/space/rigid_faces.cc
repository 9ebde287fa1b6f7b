#include "space/rigid_faces.h"

#include "base/dense_kernel.h"
#include "physics/boundaries/normals.h"
#include "physics/joints/joint.h"
#include <deal.II/lac/affine_constraints.h>
#include <fmt/format.h>
#include <set>

namespace dmlpg::internal
{
namespace
{
constexpr double least_support_lever = 1e-12;
} // namespace

template <int dim>
std::array<Gram::Vector, dim> RigidFace<dim>::modes_at(const Point<dim> &x) const
{
  std::array<Gram::Vector, dim> rows;
  for (const Tensor<1, dim> &mode : problem->model->zero_energy_modes(Point<dim>((x - centre) / size)))
    for (unsigned int c = 0; c < dim; ++c)
      rows[c].push_back(mode[c]);
  return rows;
}

template <int dim>
bool RigidFace<dim>::touches(const Entity &face) const
{
  for (unsigned int i = 0; const Index node : layout->cell_nodes(face.cell))
    if (layout->is_on(face, i++) && has(node))
      return true;
  return false;
}

template <int dim>
void RigidFace<dim>::add_symmetries()
{
  // a · u(x) = b · u(y)
  const auto equate =
      [&](const Tensor<1, dim> &a, const Point<dim> &x, const Tensor<1, dim> &b, const Point<dim> &y)
  {
    Gram::Vector row(of_supports.size());
    for (unsigned int c = 0; c < dim; ++c)
    {
      dense::add_multiple(row.size(), a[c], modes_at(x)[c].data(), row.data());
      dense::add_multiple(row.size(), -b[c], modes_at(y)[c].data(), row.data());
    }
    of_supports.add(row);
  };
  for (const BoundaryPart<dim> &other : problem->boundaries)
    if (other.is_symmetry)
      for (std::size_t k = 0; const Tensor<1, dim> &normal : symmetry_normals(layout->mesh(), other))
        if (touches(other.entities[k++]))
          for (const Tensor<1, dim> &tangent : tangents_to(normal))
            equate(normal, centre + size * tangent, normal, centre);

  if (!problem->assembly)
    return;
  for (const std::shared_ptr<const Joint<dim>> &tie : problem->assembly->joints)
    if (tie->placement.moves() &&
        std::ranges::any_of(tie->mortar.sides[0].faces(),
                            [&](const FaceShape<dim> &face) { return touches(face.entity); }) &&
        std::ranges::any_of(tie->mortar.sides[1].faces(),
                            [&](const FaceShape<dim> &face) { return touches(face.entity); }))
      for (unsigned int i = 0; i <= dim; ++i)
        for (unsigned int c = 0; c < dim; ++c)
        {
          const Point<dim> x = i < dim ? centre + size * Point<dim>::unit_vector(i) : centre;
          equate(Point<dim>::unit_vector(c), tie->placement(x), tie->placement.rotation[c], x);
        }
}

template <int dim>
RigidFace<dim>::RigidFace(const Problem<dim> &problem, const BoundaryPart<dim> &part,
                          const NodeLayout<dim> &layout, const Supports<dim> &supports)
    : problem(&problem),
      part(&part),
      layout(&layout),
      of_supports(problem.model->zero_energy_modes({}).size())
{
  std::set<Index> all, vertices;
  for (const Entity &face : part.entities)
    for (unsigned int i = 0; const Index node : layout.cell_nodes(face.cell))
      if (layout.is_on(face, i++))
        (i <= layout.mesh().vertices_per_cell() ? vertices : all).insert(node);
  all.insert(vertices.begin(), vertices.end());
  nodes.assign(all.begin(), all.end());
  for (const Index node : nodes)
    centre += layout.node(node) / double(nodes.size());
  for (const Index node : nodes)
    size = std::max(size, layout.node(node).distance(centre));

  for (const Index node : nodes)
    if (const NodeSupport<dim> *support = supports.find(node))
    {
      const std::array<Gram::Vector, dim> modes = modes_at(node);
      for (unsigned int c = 0; c < dim; ++c)
      {
        Gram::Vector row(of_supports.size());
        for (unsigned int d = 0; d < dim; ++d)
          dense::add_multiple(row.size(), support->fixed[c][d], modes[d].data(), row.data());
        of_supports.add(row);
      }
    }
  add_symmetries();
  const std::vector<Gram::Vector> free = of_supports.null_space(least_support_lever);

  // Vertices are the masters, since the linear elements of multigrid have only those.
  std::vector<Index> unknowns;
  std::vector<Gram::Vector> rows;
  for (const Index node : vertices)
    for (unsigned int c = 0; const Gram::Vector &mode : modes_at(node))
    {
      unknowns.push_back(node * dim + c++);
      std::ranges::transform(free, std::back_inserter(rows.emplace_back()),
                             [&](const Gram::Vector &motion) { return dot(mode, motion); });
    }
  Gram at_masters(free.size());
  for (const Index row : independent_rows(rows))
  {
    for (std::size_t k = 0; k < free.size(); ++k)
      at_masters(masters.size(), k) = rows[row][k];
    masters.push_back(unknowns[row]);
  }
  for (std::size_t m = 0; m < masters.size(); ++m)
  {
    Gram::Vector unit(masters.size()), &motion = motions.emplace_back(of_supports.size());
    unit[m] = 1;
    for (std::size_t k = 0; const double amount : at_masters.solve(unit))
      dense::add_multiple(motion.size(), amount, free[k++].data(), motion.data());
  }
}

template <int dim>
std::vector<RigidFace<dim>> RigidFace<dim>::of_problem(const Problem<dim> &problem,
                                                       const NodeLayout<dim> &layout,
                                                       const Supports<dim> &supports)
{
  std::vector<RigidFace> faces;
  for (const BoundaryPart<dim> &part : problem.boundaries)
    if (part.is_rigid)
    {
      RigidFace face(problem, part, layout, supports);
      for (const RigidFace &other : faces)
        for (const Index node : face.nodes)
          if (other.has(node))
            throw InputError(part.location,
                             fmt::format("the rigid boundaries \"{}\" and \"{}\" meet at {}. Make them one, "
                                         "or leave a face between them.",
                                         other.part->name, part.name, describe<dim>(layout.node(node))));
      faces.push_back(std::move(face));
    }
  return faces;
}

template <int dim>
void RigidFace<dim>::add_ties(Constraints::Ties &ties) const
{
  for (const Index node : nodes)
    for (Index unknown = node * dim; const Gram::Vector &mode : modes_at(node))
    {
      if (std::ranges::count(masters, unknown) == 0)
      {
        ties.add_line(unknown);
        for (std::size_t m = 0; m < masters.size(); ++m)
          ties.add_entry(unknown, masters[m], dot(mode, motions[m]));
      }
      ++unknown;
    }
}

template <int dim>
void RigidFace<dim>::prescribe(const Supports<dim> &supports, std::vector<double> &whole) const
{
  Gram::Vector sums(of_supports.size());
  double largest = 0;
  for (const Index node : nodes)
    if (const NodeSupport<dim> *support = supports.find(node))
    {
      for (unsigned int c = 0; const Gram::Vector &mode : modes_at(node))
        dense::add_multiple(sums.size(), support->value[c++], mode.data(), sums.data());
      largest = std::max(largest, support->value.norm());
    }
  Gram::Vector q = of_supports.solve(sums, least_support_lever);
  for (std::size_t m = 0; m < masters.size(); ++m)
    dense::add_multiple(q.size(), -dot(modes_at(masters[m] / dim)[masters[m] % dim], q), motions[m].data(),
                        q.data());

  for (const Index node : nodes)
  {
    Tensor<1, dim> value;
    for (unsigned int c = 0; const Gram::Vector &mode : modes_at(node))
    {
      whole[std::size_t(node) * dim + c] = value[c] =
          std::ranges::count(masters, node * dim + c) > 0 ? 0 : dot(mode, q);
      ++c;
    }
    if (const NodeSupport<dim> *support = supports.find(node);
        support && (support->fixed * value - support->value).norm() > 1e-6 * largest)
      throw InputError(part->location,
                       fmt::format("the supports on the rigid boundary \"{}\" would deform it, as at {}. "
                                   "Prescribe a rigid motion there, with small angles.",
                                   part->name, describe<dim>(layout->node(node))));
  }
}

template <int dim>
void RigidFace<dim>::pass_to_supports(const Supports<dim> &supports, std::vector<double> &whole) const
{
  Gram::Vector resultant(of_supports.size());
  for (const Index node : nodes)
    for (std::size_t unknown = std::size_t(node) * dim; const Gram::Vector &mode : modes_at(node))
      dense::add_multiple(resultant.size(), whole[unknown++], mode.data(), resultant.data());
  const Gram::Vector q = of_supports.solve(resultant, least_support_lever);
  for (const Index node : nodes)
    if (supports.find(node) != nullptr)
      for (std::size_t unknown = std::size_t(node) * dim; const Gram::Vector &mode : modes_at(node))
        whole[unknown++] = dot(mode, q);
}

template class RigidFace<2>;
template class RigidFace<3>;
} // namespace dmlpg::internal
