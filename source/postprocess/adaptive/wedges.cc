#include "postprocess/adaptive/wedges.h"

#include "mesh/cell_points.h"
#include "mesh/mesh_topology.h"
#include "mesh/point_tree.h"
#include "physics/data/subdivision.h"
#include "physics/joints/joint.h"
#include "physics/supports.h"

#include <numbers>

namespace dmlpg::internal
{
namespace
{
/** In degrees, as are all angles here. */
template <int dim>
double angle_between(const Tensor<1, dim> &a, const Tensor<1, dim> &b)
{
  return std::acos(std::clamp(a * b, -1., 1.)) * 180 / std::numbers::pi;
}

template <int dim>
struct Wedge
{
  struct Side
  {
    Entity face;
    Tensor<1, dim> normal; // At the ridge.
    Point<dim> centre;
  };

  Entity ridge;
  Point<dim> point;
  Tensor<1, dim> direction;              // Zero in 2D.
  std::vector<Side> sides;               // None inside the body.
  std::map<unsigned int, double> angles; // That each material fills.
  unsigned int n_held_inner_faces = 0;   // Each counts once from either side.

  /** Curved cells meet at slight kinks where the true surface is smooth, the more so the more they bend. */
  double bend = 0;
  double slack() const { return 5 + bend; }

  double angle() const
  {
    double sum = 0;
    for (const auto &part : angles)
      sum += part.second;
    return sum;
  }

  bool has_angles_of(const double wanted) const
  {
    return std::ranges::all_of(angles,
                               [&](const auto &part) { return std::abs(part.second - wanted) < slack(); });
  }
};

/** Measures the wedges on the boundary, on interfaces and on supports inside the body. */
template <int dim>
class WedgeSurvey
{
public:
  explicit WedgeSurvey(const Problem<dim> &problem)
      : problem(problem), mesh(*problem.mesh), points(mesh, nodes.support_points()), is_marked(mesh.n_nodes())
  {
    for (unsigned int q = 0; q < nodes.size(); ++q)
      node_on[nodes.carrier(q)] = q;
    for (const Entity &face : mesh.boundary_faces())
      mark(face);
    for (const BoundaryPart<dim> &part : problem.boundaries)
      for (const Entity &entity : part.entities)
        if (part.is_support() && entity.dimension() == dim - 1 && !mesh.is_boundary_face(entity))
        {
          mark(entity);
          held_inner_faces.push_back(key(entity));
        }
    std::ranges::sort(held_inner_faces);
    for (Index node = 0; node < mesh.n_nodes() && problem.materials.size() > 1; ++node)
      for (const Index cell : mesh.node_cells(node))
        if (problem.material_law(cell) != problem.material_law(mesh.node_cells(node)[0]))
          is_marked[node] = true;

    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      for (const VertexMask ridge : reference_entities<dim>(mesh.is_simplex(), dim - 2))
        if (is_all_marked({cell, ridge}))
          add({cell, ridge});
  }

  using Key = std::array<Index, 4>;
  std::map<Key, Wedge<dim>> wedges;

private:
  /** The vertices, sorted. */
  Key key(const Entity &entity) const
  {
    Key vertices{no_index, no_index, no_index, no_index};
    for (unsigned int bits = entity.vertices, i = 0; bits != 0; bits &= bits - 1)
      vertices[i++] = mesh.cell_nodes(entity.cell)[std::countr_zero(bits)];
    std::ranges::sort(vertices);
    return vertices;
  }

  void mark(const Entity &entity)
  {
    for (const Index node : key(entity))
      if (node != no_index)
        is_marked[node] = true;
  }

  bool is_all_marked(const Entity &entity) const
  {
    for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
      if (entity.has_vertex(a) && !is_marked[mesh.cell_nodes(entity.cell)[a]])
        return false;
    return true;
  }

  void add(const Entity &ridge)
  {
    if (std::exchange(current_cell, ridge.cell) != ridge.cell)
      points.reinit(ridge.cell);
    const unsigned int q = node_on[ridge.vertices];
    const Key ends = key(ridge);
    Wedge<dim> &wedge = wedges.try_emplace(ends, Wedge<dim>{ridge, points.point(q)}).first->second;
    if (dim == 3)
      wedge.direction =
          (mesh.node(ends[1]) - mesh.node(ends[0])) / mesh.node(ends[1]).distance(mesh.node(ends[0]));

    std::vector<Tensor<1, dim>> normals;
    for (const VertexMask vertices : reference_entities<dim>(mesh.is_simplex(), dim - 1))
      if (const Entity face{ridge.cell, vertices}; (vertices & ridge.vertices) == ridge.vertices)
      {
        normals.push_back(face_normal(points, face, q));
        if (!is_all_marked(face))
          continue;
        Point<dim> centre;
        for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
          if (face.has_vertex(a))
          {
            centre += points.point(a) / double(std::popcount(vertices));
            if (mesh.is_curved(ridge.cell))
              wedge.bend =
                  std::max(wedge.bend, angle_between(normals.back(), face_normal(points, face, a)) / 2);
          }
        if (mesh.is_boundary_face(face))
          wedge.sides.push_back({face, normals.back(), centre});
        wedge.n_held_inner_faces += std::ranges::binary_search(held_inner_faces, key(face)) ? 1 : 0;
      }
    AssertDimension(normals.size(), 2);
    wedge.angles[problem.material_law(ridge.cell)] += 180 - angle_between(normals[0], normals[1]);
  }

  const Problem<dim> &problem;
  const Mesh<dim> &mesh;
  const LagrangeShapes<dim> &nodes = LagrangeShapes<dim>::get(mesh.is_simplex(), 2);
  std::array<unsigned int, 256> node_on{};
  CellPoints<dim> points;
  Index current_cell = no_index;
  std::vector<bool> is_marked;
  std::vector<Key> held_inner_faces;
};

/** What the boundaries prescribe on one side of a wedge. */
template <int dim>
struct SideCondition
{
  SideCondition(const Problem<dim> &problem, const Wedge<dim> &wedge, const unsigned int s)
      : side(wedge.sides[s])
  {
    NodeSupport<dim> support{};
    for (const BoundaryPart<dim> &part : problem.boundaries)
      if (std::binary_search(part.entities.begin(), part.entities.end(), side.face))
      {
        for (unsigned int c = 0; c < problem.n_components(); ++c)
          if (part.prescribed[c] || part.is_rigid)
            add_constraint<dim>(support, Point<dim>::unit_vector(c), 0);
        if (part.is_symmetry || part.is_sliding)
          add_constraint<dim>(support, side.normal, 0);
        if (part.load || part.film)
          loads.push_back(&part);
      }
    held = support.fixed;
    n_held_across = std::lround(trace(held) - wedge.direction * held * wedge.direction);
  }

  bool is_free() const { return held.norm() == 0; }
  bool is_sliding() const { return (held - outer_product(side.normal, side.normal)).norm() < 0.1; }

  bool has_film() const
  {
    return std::ranges::any_of(loads, [](const BoundaryPart<dim> *part) { return bool(part->film); });
  }

  /** Just beside a point of its rim. */
  Tensor<1, dim> load(const Point<dim> &from, const Tensor<1, dim> &normal) const
  {
    Tensor<1, dim> sum;
    for (const BoundaryPart<dim> *part : loads)
      if (part->load)
        sum += part->load(from + 1e-4 * (side.centre - from), normal, side.face.cell);
    return sum;
  }

  typename Wedge<dim>::Side side;
  Tensor<2, dim> held; // The projector on the prescribed directions.
  long n_held_across;  // Of those at right angles to the ridge.
  std::vector<const BoundaryPart<dim> *> loads;
};

/** The largest load of each boundary. */
template <int dim>
using LoadSizes = std::map<const BoundaryPart<dim> *, double>;

template <int dim>
LoadSizes<dim> largest_loads(const Problem<dim> &problem)
{
  LoadSizes<dim> sizes;
  EntityPoints<dim> points(*problem.mesh, 1);
  for (const BoundaryPart<dim> &part : problem.boundaries)
  {
    double &largest = sizes[&part];
    for (const Entity &entity : part.load ? part.entities : std::vector<Entity>())
    {
      points.reinit(entity);
      largest = std::max(largest, part.load(points.point(0), points.normal(0), entity.cell).norm());
    }
  }
  return sizes;
}

/** A jump of the pressure leaves the stress bounded. Any other makes it grow as a logarithm. */
template <int dim>
Singularity kind_of_jump(const Tensor<1, dim> &jump, const Tensor<1, dim> &normal, const bool is_scalar)
{
  const bool is_pressure = !is_scalar && (jump - (jump * normal) * normal).norm() <= 0.1 * jump.norm();
  return is_pressure ? Singularity::load_jump : Singularity::load_end;
}

/** For two faces that nothing holds. */
template <int dim>
std::optional<Singularity> load_misfit(const Wedge<dim> &wedge, const SideCondition<dim> &a,
                                       const SideCondition<dim> &b, const bool is_scalar,
                                       const LoadSizes<dim> &sizes)
{
  const bool is_flat = wedge.angle() > 180 - wedge.slack();
  if (is_scalar && !is_flat)
    return std::nullopt;
  if (a.has_film() != b.has_film())
    return Singularity::load_end;

  // A load that fades out, as a bearing's does, leaves only a kink.
  constexpr double least_share = 0.05;
  double slight = 0;
  for (const auto *side : {&a, &b})
    for (const BoundaryPart<dim> *part : side->loads)
      slight = std::max(slight, least_share * sizes.at(part));
  const Tensor<1, dim> first = a.load(wedge.point, a.side.normal);
  if (!is_flat) // A symmetric stress has n₂ · σ n₁ = n₁ · σ n₂.
    return std::abs(first * b.side.normal - b.load(wedge.point, b.side.normal) * a.side.normal) > slight
               ? std::optional(Singularity::load_jump)
               : std::nullopt;
  const Tensor<1, dim> jump = first - b.load(wedge.point, a.side.normal);
  return jump.norm() > slight ? std::optional(kind_of_jump(jump, a.side.normal, is_scalar)) : std::nullopt;
}

template <int dim>
std::optional<Suspect> judge_outer(const Problem<dim> &problem, const Wedge<dim> &wedge,
                                   const LoadSizes<dim> &sizes)
{
  const SideCondition<dim> a(problem, wedge, 0), b(problem, wedge, 1);
  const bool is_scalar = problem.n_components() == 1;
  const bool are_alike = (a.held - b.held).norm() < 0.1;
  const bool is_clamp = !is_scalar && std::abs(a.n_held_across - b.n_held_across) == 2;
  const double angle = wedge.angle(), critical = are_alike ? 180 : is_clamp ? 55 : 90;
  if (angle > critical + wedge.slack())
  {
    const Singularity kind = angle > 350                                ? Singularity::crack_tip
                             : are_alike || angle > 180 + wedge.slack() ? Singularity::corner
                                                                        : Singularity::support_end;
    // A fit to Williams's exponents. It only guides the sizes.
    return Suspect{wedge.ridge, kind, std::max(0.5, std::pow(critical / angle, is_clamp ? 0.7 : 1.5))};
  }

  // The mirror image continues an interface that meets the mirror at right angles.
  const bool is_mirror = are_alike && (is_scalar || (a.is_sliding() && b.is_sliding()));
  if (wedge.angles.size() > 1 && !(is_mirror && wedge.has_angles_of(90)))
    return Suspect{wedge.ridge, Singularity::material_corner, 0.8};
  if (a.is_free() && b.is_free())
    if (const std::optional<Singularity> kind = load_misfit(wedge, a, b, is_scalar, sizes))
      return Suspect{wedge.ridge, *kind, 1};
  if (is_scalar && !are_alike && angle > 90 - wedge.slack() && !(a.is_free() ? a : b).loads.empty())
    return Suspect{wedge.ridge, Singularity::load_end, 1};
  return std::nullopt;
}

/** How many of a wedge's sides a joint covers. */
template <int dim>
long n_joined_sides(const Problem<dim> &problem, const Wedge<dim> &wedge)
{
  return std::ranges::count_if(
      wedge.sides, [&](const auto &side)
      { return problem.assembly && is_among(problem.assembly->touching_faces, side.face); });
}

/**
 * Where a joint ends, the wedges of both parts make one. The other part may have none there, and then goes on
 * flat. Two that end flush and are of one material are no corner.
 */
template <int dim>
void add_joint_ends(const Problem<dim> &problem, const std::vector<const Wedge<dim> *> &ends,
                    std::vector<Suspect> &suspects)
{
  std::vector<PointTree::Coordinates> places(ends.size());
  std::ranges::transform(ends, places.begin(),
                         [](const Wedge<dim> *end) { return to_coordinates<dim>(end->point); });
  const PointTree tree(places);
  const auto joined_side = [&](const Wedge<dim> &end)
  { return end.sides[is_among(problem.assembly->touching_faces, end.sides[0].face) ? 0 : 1]; };
  for (const Wedge<dim> *end : ends)
  {
    const typename Wedge<dim>::Side side = joined_side(*end);
    const bool is_periodic = std::ranges::any_of(
        problem.assembly->joints,
        [&](const auto &joint)
        {
          return joint->placement.moves() &&
                 std::ranges::any_of(
                     joint->mortar.sides, [&](const Skin<dim> &skin)
                     { return std::ranges::count(skin.faces(), side.face, &FaceShape<dim>::entity) > 0; });
        });
    const Wedge<dim> *other = nullptr;
    for (const PointTree::Neighbour &near : tree.nearest(to_coordinates<dim>(end->point), 16))
    {
      const Wedge<dim> &candidate = *ends[near.point];
      const Tensor<1, dim> apart = end->point - candidate.point;
      const double length = 2 * std::max(side.centre.distance(end->point),
                                         joined_side(candidate).centre.distance(candidate.point));
      if (!other && joined_side(candidate).normal * side.normal < -0.7 && near.distance < 2 * length &&
          (apart - (apart * candidate.direction) * candidate.direction).norm() < 0.1 * length)
        other = &candidate;
    }

    // A flat wedge without a partner is only where the other part's rim crosses a face.
    if (!other && end->angle() > 180 - end->slack() && end->angle() < 180 + end->slack())
      continue;
    const double angle = end->angle() + (other         ? other->angle()
                                         : is_periodic ? end->angle()
                                                       : 180),
                 slack = end->slack() + (other ? other->bend : 0);
    const bool is_tied = is_among(problem.assembly->inner_faces, side.face);
    if (angle > 180 + slack)
      suspects.push_back(
          {end->ridge, Singularity::joint_end, std::max(0.5, std::pow(180 / angle, 1.5)), end->bend});
    else if (other && is_tied &&
             problem.material_law(end->ridge.cell) != problem.material_law(other->ridge.cell))
      suspects.push_back({end->ridge, Singularity::material_corner, 0.8, end->bend});
  }
}

template <int dim>
std::optional<Suspect> judge(const Problem<dim> &problem, const Wedge<dim> &wedge,
                             const LoadSizes<dim> &sizes)
{
  if (wedge.sides.size() == 2)
    return judge_outer(problem, wedge, sizes);
  if (!wedge.sides.empty()) // Parts of the body touch there.
    return Suspect{wedge.ridge, Singularity::corner, 0.5};
  if (wedge.n_held_inner_faces == 2)
    return Suspect{wedge.ridge, Singularity::support_end, 0.5};
  if (wedge.angles.size() > 1 && !wedge.has_angles_of(180))
    return Suspect{wedge.ridge, Singularity::material_corner, 0.8};
  return std::nullopt;
}
} // namespace

template <int dim>
std::vector<Suspect> find_singular_wedges(const Problem<dim> &problem)
{
  std::vector<Suspect> suspects;
  const WedgeSurvey<dim> survey(problem);
  const LoadSizes<dim> sizes = largest_loads(problem);
  std::vector<const Wedge<dim> *> joint_ends;
  for (const auto &entry : survey.wedges)
    if (const long n_joined = n_joined_sides(problem, entry.second);
        n_joined == 1 && entry.second.sides.size() == 2)
      joint_ends.push_back(&entry.second);
    else if (const std::optional<Suspect> suspect =
                 n_joined == 0 ? judge(problem, entry.second, sizes) : std::nullopt)
      suspects.emplace_back(*suspect).bend = entry.second.bend;
  if (!joint_ends.empty())
    add_joint_ends(problem, joint_ends, suspects);
  return suspects;
}

template <int dim>
std::vector<Suspect> find_data_jumps(const Problem<dim> &problem)
{
  std::vector<Suspect> suspects;
  const auto add = [&](const DataJump<dim> &jump, const Singularity kind, const double exponent) {
    suspects.push_back({jump.entity, kind, exponent, 0, to_coordinates<dim>(jump.sides[0])});
  };
  const auto jumps_of = [](const std::shared_ptr<const Subdivision<dim>> &rough)
  { return rough ? std::span(rough->jumps) : std::span<const DataJump<dim>>(); };
  const auto differ = [](const auto &a, const auto &b) { return (a - b).norm() > 1e-3 * (a + b).norm(); };

  for (const BoundaryPart<dim> &part : problem.boundaries)
    for (const DataJump<dim> &jump : jumps_of(part.rough))
    {
      std::array<Tensor<1, dim>, 2> loads, values;
      for (unsigned int s = 0; s < 2; ++s)
      {
        if (part.load)
          loads[s] = part.load(jump.sides[s], jump.normal, jump.entity.cell);
        for (unsigned int c = 0; c < dim; ++c)
          values[s][c] = part.prescribed[c] ? part.prescribed[c](jump.sides[s], jump.normal) : 0;
      }
      if (differ(values[0], values[1]))
        add(jump, Singularity::support_end, 0);
      else if (differ(loads[0], loads[1]))
        add(jump, kind_of_jump(loads[0] - loads[1], jump.normal, problem.n_components() == 1), 1);
    }

  for (const DataJump<dim> &jump : jumps_of(problem.rough_cells))
    if (const Material<dim> &material = problem.material(jump.entity.cell);
        differ(material.tangent(jump.sides[0]), material.tangent(jump.sides[1])) ||
        differ(material.initial_flux(jump.sides[0]), material.initial_flux(jump.sides[1])))
      add(jump, Singularity::data_jump, 1);
  return suspects;
}

template std::vector<Suspect> find_data_jumps(const Problem<2> &);
template std::vector<Suspect> find_data_jumps(const Problem<3> &);

template std::vector<Suspect> find_singular_wedges(const Problem<2> &);
template std::vector<Suspect> find_singular_wedges(const Problem<3> &);
} // namespace dmlpg::internal
