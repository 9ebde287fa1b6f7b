#include "postprocess/fracture/crack.h"

#include "mesh/cracks/ridges.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/boundaries/selection.h"
#include "physics/solid.h"
#include "postprocess/fracture/ligament.h"

#include <deal.II/base/symmetric_tensor.h>

#include <fmt/format.h>

#include <set>

namespace dmlpg::internal
{
namespace
{
/** The exact normal of a face at one of its vertices. The sum of the face's hats grows out of the cell. */
template <int dim>
Tensor<1, dim> normal_at_vertex(const Mesh<dim> &mesh, const Entity &face, const Index node)
{
  const LagrangeShapes<dim> &hats = LagrangeShapes<dim>::get(mesh.is_simplex(), 1);
  const std::span<const Index> nodes = mesh.cell_nodes(face.cell);
  const Point<dim> &corner = hats.support_points()[std::ranges::find(nodes, node) - nodes.begin()];
  Tensor<1, dim> outward;
  for (unsigned int a = 0; a < nodes.size(); ++a)
    if (face.has_vertex(a))
      outward += hats.gradient(a, corner);
  const Tensor<1, dim> normal = outward * invert(mesh.map(face.cell, corner).jacobian);
  return normal / normal.norm();
}

template <int dim>
bool is_isotropic(const Material<dim> &material, const Point<dim> &x, const LameConstants &law,
                  const bool is_ring)
{
  const Tensor<4, dim> tangent = material.tangent(x);
  const auto agree = [](const auto &a, const auto &b, const double scale)
  { return (a - b).norm() <= 1e-6 * scale; };
  for (unsigned int d = 0; d < dim; ++d)
    for (unsigned int j = 0; j < dim; ++j)
    {
      Tensor<2, dim> gradient;
      gradient[d][j] = 1;
      const Tensor<2, 3> expected = law.stress(in_space(gradient, 0));
      if (!agree(in_space(apply_tangent(tangent, gradient), expected[2][2]), expected, law.mu))
        return false;
    }
  if (!is_ring)
    return true;
  const ThirdAxis<dim> third = as_solid(material).third_axis(x);
  const double nu = law.lambda / (2 * (law.lambda + law.mu));
  return agree(third.contraction, nu * Tensor<2, dim>(dealii::unit_symmetric_tensor<dim>()), 1) &&
         std::abs(third.modulus - 2 * law.mu * (1 + nu)) <= 1e-6 * law.mu;
}

template <int dim>
class CrackReader
{
public:
  CrackReader(const Section &section, const Problem<dim> &problem)
      : section(section),
        problem(problem),
        mesh(*problem.mesh),
        crack{section.name(), select_entities(section, mesh)}
  {
  }

  Crack read()
  {
    check_faces();
    find_front_vertices();
    if (vertices.empty())
      section.fail(
          "Names",
          fmt::format("the crack \"{}\" has no {}. Name an inner {} that ends within the body, or free "
                      "faces that continue a boundary with \"Symmetry\".",
                      crack.name, dim == 2 ? "tip" : "front", dim == 2 ? "curve" : "surface"));
    warn_of_pins();
    while (!vertices.empty())
      crack.fronts.push_back(take_front());
    std::ranges::sort(crack.fronts, {},
                      [&](const CrackFront &front) { return rank_of(front.vertices[0].node); });
    return std::move(crack);
  }

private:
  struct FrontVertex
  {
    Tensor<1, 3> ahead;
    std::optional<Tensor<2, dim>> ligament_rotation; // Only in a half model.
    std::vector<Index> neighbors;                    // Along the edges that no front has taken yet.
  };

  [[noreturn]] void refuse(const Index node, const std::string &what) const
  {
    section.fail("Names",
                 fmt::format("the crack \"{}\" ends at {} {}, which the integrals for K and J do not cover. "
                             "To solve without them, add \"set Stress intensity = false\".",
                             crack.name, describe<dim>(mesh.node(node)), what));
  }

  bool has_face(const Entity &face) const
  {
    return std::binary_search(crack.faces.begin(), crack.faces.end(), face);
  }

  /** Orders points by x, y and z. Rounded, so that no order depends on round-off. */
  std::array<double, dim> rank_of(const Index node) const
  {
    std::array<double, dim> rank;
    for (unsigned int d = 0; d < dim; ++d)
      rank[d] = std::round((mesh.node(node)[d] - mesh.bounds().first[d]) / mesh.diameter() * 1e6);
    return rank;
  }

  void check_faces() const
  {
    for (const Entity &face : crack.faces)
    {
      if (!mesh.is_boundary_face(face))
        section.fail("Names",
                     fmt::format("the crack \"{}\" has {} near {}, where it needs {}. Name only those.",
                                 crack.name, face.dimension() == 0 ? "a point" : "an edge",
                                 describe<dim>(vertex_mean(mesh, face.cell)),
                                 dim == 2 ? "curves" : "surfaces"));
      if (const BoundaryPart<dim> *support = FaceCondition<dim>(problem, face).first_support())
        section.fail("Names",
                     fmt::format("the boundary \"{}\" holds the faces of the crack \"{}\" near {}, so they "
                                 "cannot open. Leave them out of that boundary.",
                                 support->name, crack.name, describe<dim>(vertex_mean(mesh, face.cell))));
    }
  }

  void find_front_vertices()
  {
    std::set<std::array<Index, 2>> seen;
    const std::vector<Ridge> ridges = boundary_ridges(mesh);
    Ligaments<dim> ligaments(problem, ridges);
    for (const Ridge &ridge : ridges)
    {
      const unsigned int side = has_face(mesh.boundary_faces()[ridge.faces[0]]) ? 0 : 1;
      const Entity own = mesh.boundary_faces()[ridge.faces[side]];
      const Entity other = mesh.boundary_faces()[ridge.faces[1 - side]];
      if (!has_face(own))
        continue;
      if (!seen.insert(ridge.nodes).second)
        section.fail("Names",
                     fmt::format("the crack \"{}\" is only one cell wide at {}, so it cannot open there. Use "
                                 "smaller cells, or Refinements.",
                                 crack.name, describe<dim>(mesh.node(ridge.nodes[0]))));

      const FlatFace<dim> face(mesh, own), beyond(mesh, other);
      if (is_folded(face, beyond))
        add_ridge(ridge, own, std::nullopt);
      else if (face.normal * beyond.normal > 0.99 && is_ligament(ridge, other, beyond.normal, face.normal))
        add_ridge(ridge, own, rigid_rotation(ridge, ligaments.motion_at(ridge.faces[1 - side])));
    }
  }

  /** Whether a face that continues the crack stands for the body's other half. */
  bool is_ligament(const Ridge &ridge, const Entity &face, const Tensor<1, dim> &normal,
                   const Tensor<1, dim> &crack_normal) const
  {
    const FaceCondition<dim> condition(problem, face);
    const BoundaryPart<dim> *support = condition.first_support();
    if (support == nullptr)
      return false;
    const bool is_plane =
        (normal - crack_normal).norm() < 1e-3 && (!mesh.is_axisymmetric() || std::abs(normal[0]) < 1e-3);
    if (!is_plane || !condition.is_mirror(normal))
      refuse(ridge.nodes[0],
             fmt::format("on the support \"{}\" and not on a plane of symmetry", support->name));
    return true;
  }

  Tensor<2, dim> rigid_rotation(const Ridge &ridge, const LigamentMotion<dim> &motion) const
  {
    if (motion.warper != nullptr)
      refuse(
          ridge.nodes[0],
          fmt::format("on a ligament that is no plane of symmetry, since the support \"{}\" moves it near {} "
                      "as no rigid body would",
                      motion.warper->name, describe<dim>(motion.place)));
    return motion.rotation;
  }

  void add_ridge(const Ridge &ridge, const Entity &face,
                 const std::optional<Tensor<2, dim>> &ligament_rotation)
  {
    const Tensor<1, 3> along =
        dim == 2 ? Point<3>(0, 0, 1) : in_space(mesh.node(ridge.nodes[1]) - mesh.node(ridge.nodes[0]));
    for (unsigned int end = 0; end + 1 < dim; ++end)
    {
      const Index node = ridge.nodes[end];
      const Tensor<1, 3> ahead =
          dealii::cross_product_3d(in_space(normal_at_vertex(mesh, face, node)), along);
      const bool is_outward = ahead * in_space(mesh.node(node) - FlatFace<dim>(mesh, face).center) > 0;
      FrontVertex &vertex = vertices[node];
      vertex.ahead += ahead / (is_outward ? ahead.norm() : -ahead.norm());
      vertex.ligament_rotation = ligament_rotation;
      if (dim == 3)
        vertex.neighbors.push_back(ridge.nodes[1 - end]);
    }
  }

  /** A point or an edge on an inner face becomes one on each side when that is opened. */
  void warn_of_pins()
  {
    std::set<Index> on_faces;
    for (const Entity &face : crack.faces)
      for (const EntityShape<dim> shape(mesh, face); const Index node : shape.nodes())
        on_faces.insert(node);

    for (const BoundaryPart<dim> &part : problem.boundaries)
    {
      if (!part.is_support() || part.is_implied)
        continue;
      std::map<std::array<double, dim>, std::set<Index>> twins;
      for (const Entity &entity : part.entities)
        for (const EntityShape<dim> shape(mesh, entity); const Index node : shape.nodes())
          if (entity.dimension() + 1 < dim && on_faces.contains(node) && !vertices.contains(node))
            twins[rank_of(node)].insert(node);
      const auto pinned =
          std::ranges::find_if(twins, [](const auto &entry) { return entry.second.size() > 1; });
      if (pinned != twins.end())
        crack.warnings.push_back(
            fmt::format("The boundary \"{}\" holds both faces of the crack \"{}\" at {}, which may keep "
                        "it from opening. Hold another point.",
                        part.name, crack.name, describe<dim>(mesh.node(*pinned->second.begin()))));
    }
  }

  /** Follows the edges from an end if there is one, and else round a loop. */
  CrackFront take_front()
  {
    const auto start = std::ranges::min_element(
        vertices, {},
        [&](const auto &entry)
        { return std::pair(entry.second.neighbors.size() % 2 == 0, rank_of(entry.first)); });
    const std::optional<Tensor<2, dim>> &rotation = start->second.ligament_rotation;
    CrackFront front{.is_half = rotation.has_value(),
                     .ligament_rotation = in_space(rotation.value_or(Tensor<2, dim>()), 0)};
    for (Index node = start->first;;)
    {
      FrontVertex &vertex = vertices.at(node);
      front.law = law_at(node);
      front.vertices.push_back({node, in_space(mesh.node(node)), vertex.ahead});
      if (vertex.neighbors.empty())
        break;
      const Index next = vertex.neighbors.back();
      vertex.neighbors.pop_back();
      std::erase(vertices.at(next).neighbors, node);
      node = next;
    }
    for (const CrackFront::Vertex &taken : front.vertices)
      if (const auto entry = vertices.find(taken.node);
          entry != vertices.end() && entry->second.neighbors.empty())
        vertices.erase(entry);

    front.is_closed = dim == 3 && front.vertices.front().node == front.vertices.back().node;
    if (dim == 3)
      orient_and_measure(front.vertices);
    return front;
  }

  /** The normal is along × ahead. Its largest component shall be positive. */
  static void orient_and_measure(std::vector<CrackFront::Vertex> &chain)
  {
    const Tensor<1, 3> normal = dealii::cross_product_3d(chain[1].point - chain[0].point, chain[0].ahead);
    if (std::max({normal[0], normal[1], normal[2]},
                 [](const double a, const double b) { return std::abs(a) < std::abs(b); }) < 0)
      std::ranges::reverse(chain);
    for (std::size_t i = 1; i < chain.size(); ++i)
      chain[i].distance = chain[i - 1].distance + (chain[i].point - chain[i - 1].point).norm();
  }

  LameConstants law_at(const Index node) const
  {
    const std::span<const Index> cells = mesh.node_cells(node);
    const unsigned int m = problem.material_law(cells[0]);
    if (std::ranges::any_of(cells, [&](const Index cell) { return problem.material_law(cell) != m; }))
      refuse(node, std::ranges::all_of(
                       cells, [&](const Index cell)
                       { return problem.material_section(cell) == problem.material_section(cells[0]); })
                       ? "where the Temperature of a Load ends"
                       : "on an interface between materials");

    const Material<dim> &material = *problem.materials[m];
    const Tensor<4, dim> tangent = material.tangent(mesh.node(node));
    const LameConstants law{tangent[0][0][1][1], tangent[0][1][0][1]};
    if (!is_isotropic(material, mesh.node(node), law, problem.has_hoop_strain()))
      refuse(node, "in an orthotropic or otherwise anisotropic material");
    if (!material.is_uniform())
      refuse(node, "in a graded material, whose constants are formulas of the position");
    return law;
  }

  const Section &section;
  const Problem<dim> &problem;
  const Mesh<dim> &mesh;
  Crack crack;
  std::map<Index, FrontVertex> vertices;
};
} // namespace

template <int dim>
Crack read_crack(const Section &section, const Problem<dim> &problem)
{
  return CrackReader<dim>(section, problem).read();
}

template <int dim>
FaceCondition<dim>::FaceCondition(const Problem<dim> &problem, const Entity &face) : cell(face.cell)
{
  for (const BoundaryPart<dim> &part : problem.boundaries)
    if (std::binary_search(part.entities.begin(), part.entities.end(), face))
      parts.push_back(&part);
}

template <int dim>
Tensor<2, dim> FaceCondition<dim>::held(const Tensor<1, dim> &normal) const
{
  Tensor<2, dim> projector;
  const auto hold = [&](const Tensor<1, dim> &direction)
  {
    const Tensor<1, dim> rest = direction - projector * direction;
    if (rest.norm() > 1e-3)
      projector += dealii::outer_product(rest, rest) / rest.norm_square();
  };
  for (const BoundaryPart<dim> *part : parts)
  {
    if (part->is_symmetry)
      hold(normal);
    for (unsigned int c = 0; c < dim; ++c)
      if (part->prescribed[c])
        hold(Point<dim>::unit_vector(c));
  }
  return projector;
}

template <int dim>
bool FaceCondition<dim>::is_mirror(const Tensor<1, dim> &normal) const
{
  return (held(normal) - dealii::outer_product(normal, normal)).norm() < 1e-3;
}

template <int dim>
Tensor<1, dim> FaceCondition<dim>::load(const Point<dim> &x, const Tensor<1, dim> &normal) const
{
  Tensor<1, dim> sum;
  for (const BoundaryPart<dim> *part : parts)
    if (part->load)
      sum += part->load(x, normal, cell);
  return sum;
}

template <int dim>
const BoundaryPart<dim> *FaceCondition<dim>::first_support() const
{
  const auto found = std::ranges::find_if(parts, &BoundaryPart<dim>::is_support);
  return found == parts.end() ? nullptr : *found;
}

template <int dim>
const BoundaryPart<dim> *FaceCondition<dim>::ruling_support() const
{
  const auto found =
      std::ranges::find_if(parts, [](const BoundaryPart<dim> *part)
                           { return part->is_symmetry || (part->is_support() && !part->yields); });
  return found == parts.end() ? first_support() : *found;
}

template Crack read_crack(const Section &, const Problem<2> &);
template Crack read_crack(const Section &, const Problem<3> &);
template class FaceCondition<2>;
template class FaceCondition<3>;
} // namespace dmlpg::internal
