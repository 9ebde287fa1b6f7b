#include "postprocess/fracture/tip_domain.h"

#include "physics/boundaries/entity_shape.h"

#include <queue>
#include <set>
#include <unordered_set>

namespace dmlpg::internal
{
namespace
{
/** The field is poor in the cells at the front, so the radius is at least so many of them. */
constexpr double least_radius = 2;

/** In 3D it is at most so many, lest a domain blur K along the front. */
constexpr double largest_radius = 5;

/** And it reaches so many along the front to each side, or fewer where the front turns. */
constexpr double usual_length = 3, least_length = 2;

/** Of the distance to the next feature, and of the front's radius of curvature. */
constexpr double share_of_clearance = 0.7;

/** Even the least radius stays this far within an obstacle, so that the weight q is zero on it. */
constexpr double share_of_obstacle = 0.95;

/** Faces of a curved crack turn by up to 37° against its plane at the front, and lie within 24° of that. */
constexpr double least_crack_cosine = 0.8, largest_crack_sine = 0.4;

/** In cell sizes: no vertex of the front is further from its arc. */
constexpr double distance_on_front = 0.3;

/** A face whose normal is within 60° of the front's tangent is one that the front ends on. */
constexpr double least_end_cosine = 0.5;

/** In diameters of the body. It keeps that of a straight front finite. */
constexpr double largest_bend_radius = 1e3;

/** K grows with the root of a penny's radius, but with the power -3/2 of that of a round ligament. */
constexpr double clearance_of_penny = 4;

/** A front that is nearer than this share of the way along it has come back. Across a circle it is 2/π. */
constexpr double chord_of_return = 0.5;

/** The way from one vertex to another along the front, which may pass the start of a loop. */
double way_along(const CrackFront &front, const std::size_t from, const std::size_t to)
{
  const double way = front.vertices[to].distance - front.vertices[from].distance;
  return front.is_closed ? std::remainder(way, front.vertices.back().distance) : way;
}

/** The tangent at a vertex and the curvature, of a circle through it and two others within about `reach`. */
std::pair<Tensor<1, 3>, Tensor<1, 3>> fit_circle(const CrackFront &front, const std::size_t vertex,
                                                 const double reach)
{
  std::vector<std::size_t> chosen{vertex};
  const auto choose = [&](const double way)
  {
    std::optional<std::size_t> best;
    const auto miss = [&](const std::size_t i) { return std::abs(way_along(front, vertex, i) - way); };
    for (std::size_t i = 0; i < front.vertices.size(); ++i)
      if (const auto is_same = [&](const std::size_t k)
          { return front.vertices[k].node == front.vertices[i].node; };
          std::ranges::none_of(chosen, is_same) && (!best || miss(i) < miss(*best)))
        best = i;
    if (best)
      chosen.push_back(*best);
  };

  // Near an end, both lie on the side that has room.
  const double behind = front.is_closed ? reach : front.vertices[vertex].distance;
  const double before = front.is_closed ? reach : front.vertices.back().distance - behind;
  const double side = before >= behind ? 1 : -1;
  choose(side * reach);
  choose(std::min(before, behind) > reach / 2 ? -side * reach : side * reach / 2);

  // Inversion about the vertex turns the circle into a line that is parallel to the tangent.
  std::vector<Tensor<1, 3>> images;
  for (const std::size_t i : std::span(chosen).subspan(1))
  {
    const Tensor<1, 3> chord = front.vertices[i].point - front.vertices[vertex].point;
    images.push_back(chord / chord.norm_square());
  }
  Tensor<1, 3> tangent = images.size() == 2 ? images[0] - images[1] : images[0];
  tangent /= tangent * images[0] * way_along(front, vertex, chosen[1]) > 0 ? tangent.norm() : -tangent.norm();
  return {tangent, -2 * (images[0] - (images[0] * tangent) * tangent)};
}

TipFrame frame_at(const CrackFront::Vertex &vertex, const Tensor<1, 3> &tangent, const Tensor<1, 3> &bend)
{
  TipFrame frame{vertex.point};
  const Tensor<1, 3> ahead = vertex.ahead - (vertex.ahead * tangent) * tangent;
  frame.axes[0] = ahead / ahead.norm();
  frame.axes[1] = dealii::cross_product_3d(tangent, frame.axes[0]);
  frame.axes[2] = tangent;
  frame.bend = frame.axes * bend;
  frame.bend[2] = 0;
  return frame;
}

/** How far the front strays from the frame's arc within a domain. */
double misfit(const CrackFront &front, const std::size_t vertex, const TipDomain &domain)
{
  double largest = 0;
  for (std::size_t i = 0; i < front.vertices.size(); ++i)
    if (const TipFrame::Place place = domain.frame.place(front.vertices[i].point);
        std::abs(way_along(front, vertex, i)) < 2 * (domain.half_length + domain.radius) &&
        std::abs(place.along) < 1.1 * domain.half_length)
      largest = std::max(largest, place.distance());
  return largest;
}

/** The mean over the cells at a node of their reach from the front. */
template <int dim>
double size_across_front(const Mesh<dim> &mesh, const Index node, const TipFrame &frame)
{
  double sum = 0;
  for (const Index cell : mesh.node_cells(node))
  {
    double reach = 0;
    for (const Index other : mesh.cell_nodes(cell))
      reach = std::max(reach, frame.place(in_space(mesh.node(other))).distance());
    sum += reach;
  }
  return sum / mesh.node_cells(node).size();
}
} // namespace

template <int dim>
TipDomainFinder<dim>::TipDomainFinder(const Problem<dim> &problem) : problem(problem), mesh(*problem.mesh)
{
  for (const Entity &face : mesh.boundary_faces())
    faces.emplace_back(mesh, face);
  const auto is_mirror = [&](const Index f)
  { return FaceCondition<dim>(problem, mesh.boundary_faces()[f]).is_mirror(faces[f].normal); };
  for (const Ridge &ridge : boundary_ridges(mesh))
    if (const auto [a, b] = ridge.faces;
        is_folded(faces[a], faces[b]) ||
        (faces[a].normal * faces[b].normal > least_crack_cosine && is_mirror(a) != is_mirror(b)))
      all_front_nodes.insert(all_front_nodes.end(), ridge.nodes.begin(), ridge.nodes.end());

  for (Index node = 0; node < mesh.n_nodes(); ++node)
    if (const std::span<const Index> cells = mesh.node_cells(node);
        std::ranges::any_of(cells, [&](const Index cell)
                            { return problem.material_law(cell) != problem.material_law(cells[0]); }))
      obstacles.push_back({node, "another material"});

  for (const BoundaryPart<dim> &part : problem.boundaries)
    for (const Entity &entity : part.entities)
      if ((part.load || part.is_support()) && !mesh.is_boundary_face(entity))
        for (const EntityShape<dim> shape(mesh, entity); const Index node : shape.nodes())
          obstacles.push_back(
              {node, (part.load ? "the load of \"" : "the support \"") + part.name + '"', !part.load});
}

template <int dim>
TipDomain TipDomainFinder<dim>::find(const Crack &crack, const CrackFront &front,
                                     const std::size_t vertex) const
{
  AssertIndexRange(vertex, front.vertices.size());
  TipDomain domain{.node = front.vertices[vertex].node};
  fit_frame(front, vertex, domain);
  keep_clear(crack, front, vertex, domain);
  if (domain.intruder.empty() && misfit(front, vertex, domain) > domain.cell_size)
    domain.intruder = "a corner of the front";
  collect_cells(front, vertex, domain);
  domain.depth = depth_within(crack, domain);
  return domain;
}

template <int dim>
void TipDomainFinder<dim>::fit_frame(const CrackFront &front, const std::size_t vertex,
                                     TipDomain &domain) const
{
  const CrackFront::Vertex &own = front.vertices[vertex];
  if (dim == 2)
  {
    domain.frame =
        frame_at(own, Point<3>(0, 0, 1), Point<3>(mesh.is_axisymmetric() ? 1 / own.point[0] : 0, 0, 0));
    domain.cell_size = size_across_front(mesh, own.node, domain.frame);
    domain.radius = mesh.diameter();
    return;
  }

  const auto fit = [&](const double reach)
  {
    const auto [tangent, bend] = fit_circle(front, vertex, reach);
    domain.frame = frame_at(own, tangent, bend);
  };
  const std::size_t first = std::max<std::size_t>(vertex, 1) - 1,
                    last = std::min(vertex + 1, front.vertices.size() - 1);
  const double edge = (front.vertices[last].distance - front.vertices[first].distance) / double(last - first);
  fit(edge);
  domain.cell_size = size_across_front(mesh, own.node, domain.frame);
  domain.radius = largest_radius * domain.cell_size;

  // A short piece where the front turns quickly, since only that is like an arc.
  const double step = std::max(domain.cell_size, edge);
  domain.half_length = usual_length * step;
  const auto is_too_long = [&]
  {
    return domain.half_length * domain.frame.bend.norm() > share_of_clearance ||
           misfit(front, vertex, domain) > domain.cell_size / 2;
  };
  for (fit(domain.half_length / 2); domain.half_length > least_length * step && is_too_long();
       fit(domain.half_length / 2))
    domain.half_length = std::max(0.8 * domain.half_length, least_length * step);
  domain.radius *=
      domain.half_length / (usual_length * step); // A flat domain would pass between the larger cells.

  // A corner is rounded off, since a domain must fit between the front and the centre of its arc.
  domain.frame.bend /= std::max(1., domain.frame.bend.norm() * least_radius * domain.cell_size);

  domain.front_ends = {-domain.half_length, domain.half_length};
  for (const std::size_t end : {std::size_t(0), front.vertices.size() - 1})
    if (!front.is_closed && std::abs(way_along(front, vertex, end)) < 1.5 * domain.half_length)
      domain.front_ends[end == 0 ? 0 : 1] = std::clamp(domain.frame.place(front.vertices[end].point).along,
                                                       -domain.half_length, domain.half_length);
}

template <int dim>
void TipDomainFinder<dim>::keep_clear(const Crack &crack, const CrackFront &front, const std::size_t vertex,
                                      TipDomain &domain) const
{
  const TipFrame &frame = domain.frame;
  const auto distance_to = [&](const Point<dim> &x)
  {
    const TipFrame::Place place = frame.place(in_space(x));
    return std::abs(place.along) <= domain.half_length ? place.distance()
                                                       : (in_space(x) - frame.origin).norm();
  };

  double to_obstacle = std::numeric_limits<double>::max();
  const auto avoid = [&](const Index node, const std::string &what)
  {
    if (const double distance = distance_to(mesh.node(node)); distance < to_obstacle)
    {
      to_obstacle = distance;
      domain.intruder = what;
    }
  };

  // A hold on the front itself mostly keeps the body from drifting. If it bears a force, the domains
  // disagree.
  std::set<Index> own_stretch;
  for (std::size_t i = 0; i < front.vertices.size(); ++i)
    if (const double way = std::abs(way_along(front, vertex, i));
        dim == 2 || way < 3 * std::max(domain.half_length, domain.radius) ||
        (front.vertices[i].point - frame.origin).norm() > chord_of_return * way)
      own_stretch.insert(front.vertices[i].node);
  for (const Obstacle &obstacle : obstacles)
    if (!obstacle.is_support || !own_stretch.contains(obstacle.node))
      avoid(obstacle.node, obstacle.what);

  std::vector<Index> front_nodes = all_front_nodes;
  for (const CrackFront &other : crack.fronts)
    for (const CrackFront::Vertex &other_vertex : other.vertices)
      front_nodes.push_back(other_vertex.node);
  for (const Index node : front_nodes)
    if (!own_stretch.contains(node))
      avoid(node, dim == 2 ? "another tip" : "another front");

  const auto is_on_front = [&](const Point<dim> &x)
  {
    return distance_to(x) < distance_on_front * domain.cell_size &&
           std::ranges::count(front.vertices, in_space(x), &CrackFront::Vertex::point) > 0;
  };

  // The integrals have terms for any boundary, but are best without. Those that the front ends on must stay.
  domain.clearance = std::min(to_obstacle, mesh.diameter());
  for (const FlatFace<dim> &face : faces)
  {
    const TipFrame::Place place = frame.place(in_space(face.center));
    const Tensor<1, 3> normal = place.axes * in_space(face.normal);
    const bool continues_crack = std::abs(normal[1]) > least_crack_cosine &&
                                 std::abs(place.above) < largest_crack_sine * place.distance() &&
                                 (place.ahead < 0 || front.is_half);
    const bool is_at_front = std::ranges::any_of(std::span(face.corners).first(face.n_corners), is_on_front);
    if (!continues_crack && !is_at_front && std::abs(normal[2]) < least_end_cosine)
      for (const Point<dim> &corner : std::span(face.corners).first(face.n_corners))
        domain.clearance = std::min(domain.clearance, distance_to(corner));
  }

  const double to_center =
      1 / std::max(frame.bend.norm(), 1 / (largest_bend_radius * mesh.diameter())); // The frame ends there.
  const double wanted = std::min(domain.radius, share_of_clearance * std::min(domain.clearance, to_center));
  domain.radius =
      std::min({std::max(wanted, least_radius * domain.cell_size),
                std::max(share_of_obstacle * to_obstacle, domain.cell_size), share_of_obstacle * to_center});

  domain.clearance =
      std::min(domain.clearance, frame.bend[0] > 0 ? clearance_of_penny * to_center : to_center);
  if (to_obstacle >= domain.radius)
    domain.intruder.clear();
}

template <int dim>
void TipDomainFinder<dim>::collect_cells(const CrackFront &front, const std::size_t vertex,
                                         TipDomain &domain) const
{
  std::unordered_set<Index> on_front, reached;
  for (const CrackFront::Vertex &member : front.vertices)
    on_front.insert(member.node);

  // Where the front falls behind its arc, cells hang together across the angle π. It must not run on there.
  const double core = 2 * misfit(front, vertex, domain);

  // From cell to cell, so that the angle knows its side of the crack. The nearest first, lest a way round
  // another tip come sooner.
  std::priority_queue<std::tuple<double, Index, double>> waiting;
  const auto reach_cells_at = [&](const Index node, const double angle)
  {
    for (const Index cell : mesh.node_cells(node))
    {
      if (!reached.insert(cell).second)
        continue;
      const TipFrame::Place center = domain.frame.place(in_space(vertex_mean(mesh, cell)));
      double across = 0, along = 0;
      for (const Index corner : mesh.cell_nodes(cell))
      {
        const TipFrame::Place place = domain.frame.place(in_space(mesh.node(corner)));
        across = std::max(across, std::hypot(place.ahead - center.ahead, place.above - center.above));
        along = std::max(along, std::abs(place.along - center.along));
      }
      if (center.distance() - across < domain.radius && std::abs(center.along) - along <= domain.half_length)
        waiting.emplace(-center.distance(), cell, center.angle(center.distance() < core ? 0 : angle));
    }
  };

  for (reach_cells_at(domain.node, 0); !waiting.empty();)
  {
    const auto [priority, cell, angle] = waiting.top();
    waiting.pop();
    domain.cells.push_back({cell, angle});
    for (const Index node : mesh.cell_nodes(cell))
      if (!on_front.contains(node) &&
          std::abs(domain.frame.place(in_space(mesh.node(node))).along) <= domain.half_length)
        reach_cells_at(node, angle);
  }
  std::ranges::sort(domain.cells, {}, &TipDomain::Cell::index);
}

template <int dim>
double TipDomainFinder<dim>::depth_within(const Crack &crack, const TipDomain &domain) const
{
  double depth = 0;
  for (const Entity &face : crack.faces)
    if (std::ranges::binary_search(domain.cells, face.cell, {}, &TipDomain::Cell::index))
      for (const EntityShape<dim> shape(mesh, face); const Index node : shape.nodes())
        depth = std::max(depth, domain.frame.place(in_space(mesh.node(node))).distance());
  return depth;
}

template class TipDomainFinder<2>;
template class TipDomainFinder<3>;
} // namespace dmlpg::internal
