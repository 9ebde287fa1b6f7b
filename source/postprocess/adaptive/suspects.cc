#include "postprocess/adaptive/suspects.h"

#include "physics/groups.h"
#include "postprocess/adaptive/local_size.h"

#include <set>

namespace dmlpg::internal
{
namespace
{
// The least error that confirms a place: as a share of the flux there, and of the body's mean flux.
constexpr double least_local_share = 5e-3;
constexpr double least_mean_share = 1e-3;

/** The local size of a chain is the median over so many of its points, since it falls to zero at its ends. */
constexpr std::size_t n_measured_points = 9;

std::string name_of(const Singularity kind, const bool is_edge)
{
  switch (kind)
  {
  case Singularity::corner:
    return is_edge ? "re-entrant edge" : "re-entrant corner";
  case Singularity::crack_tip:
    return is_edge ? "crack front" : "crack tip";
  case Singularity::support_end:
    return is_edge ? "edge of a support" : "end of a support";
  case Singularity::material_corner:
    return is_edge ? "edge of a material" : "corner of a material";
  case Singularity::joint_end:
    return is_edge ? "edge of a joint" : "end of a joint";
  case Singularity::load_end:
  case Singularity::load_jump:
    return is_edge ? "edge of a load" : "end of a load";
  case Singularity::concentrated_load:
    return is_edge ? "line load" : "point load";
  case Singularity::concentrated_support:
    return is_edge ? "line support" : "point support";
  case Singularity::data_jump:
    return "jump in a field";
  default:
    return "point that does not settle";
  }
}

/** Loads and supports on points, and in 3D on edges. A pin that only stops a rigid motion is none. */
template <int dim>
void add_concentrated(const ErrorMap<dim> &map, std::vector<Suspect> &suspects)
{
  const Mesh<dim> &mesh = map.mesh;
  const double no_force = 1e-5 * map.squared_norm / (map.mean_flux * mesh.diameter());
  for (std::size_t b = 0; const BoundaryPart<dim> &part : map.run.problem().boundaries)
  {
    const std::vector<Reaction<dim>> &reactions = map.run.run().solution.reactions;
    const Reaction<dim> reaction = reactions.empty() ? Reaction<dim>() : reactions[b++]; // A mode has none.
    // The reactions of several points may cancel.
    const bool is_idle = part.entities.size() == 1 && reaction.force.norm() < no_force;
    if (part.is_implied || (!part.load && (!part.is_support() || is_idle)))
      continue;
    for (const Entity &entity : part.entities)
      if (entity.dimension() < dim - 1)
        suspects.push_back(
            {entity, part.load ? Singularity::concentrated_load : Singularity::concentrated_support, 0});
  }
}

template <int dim>
std::vector<Index> nodes_of_entity(const Mesh<dim> &mesh, const Entity &entity)
{
  std::vector<Index> nodes;
  for (unsigned int bits = entity.vertices; bits != 0; bits &= bits - 1)
    nodes.push_back(mesh.cell_nodes(entity.cell)[std::countr_zero(bits)]);
  return nodes;
}

template <int dim>
std::vector<SingularPlace<dim>> find_chains(const Mesh<dim> &mesh, const std::vector<Suspect> &suspects)
{
  Groups groups(suspects.size());
  std::map<std::pair<Index, Singularity>, Index> first_at_node;
  for (Index s = 0; s < suspects.size(); ++s)
    for (const Index node : nodes_of_entity(mesh, suspects[s].entity))
      groups.join(s, first_at_node.try_emplace({node, suspects[s].kind}, s).first->second);

  std::vector<SingularPlace<dim>> places;
  for (const std::vector<Index> &members : groups.members())
  {
    SingularPlace<dim> &place = places.emplace_back();
    std::set<Index> nodes, own_nodes;
    for (const Index s : members)
    {
      const Suspect &suspect = place.chain.emplace_back(suspects[s]);
      for (const Index node : nodes_of_entity(mesh, suspect.entity))
      {
        nodes.insert(node);
        if (!suspect.position && own_nodes.insert(node).second)
          place.points.push_back(mesh.node(node));
      }
      if (suspect.position)
        place.points.push_back(to_point<dim>(*suspect.position));
    }
    place.nodes.assign(nodes.begin(), nodes.end());
  }
  return places;
}

template <int dim>
bool is_confirmed(const ErrorMap<dim> &map, const SingularPlace<dim> &place)
{
  double squared_error = 0, squared_flux = 0;
  for (const Index node : place.nodes)
  {
    for (const Index cell : map.mesh.node_cells(node))
      squared_flux += std::pow(map.cell_intensities[cell], 2) / map.mesh.node_cells(node).size();
    squared_error += std::pow(map.errors[node], 2);
  }
  return squared_error > std::pow(least_local_share, 2) * squared_flux &&
         squared_error > std::pow(least_mean_share * map.mean_flux, 2) * place.nodes.size();
}

template <int dim>
void describe_place(const ErrorMap<dim> &map, SingularPlace<dim> &place)
{
  const auto mean_square = [&](const Index node)
  {
    double square = 0;
    for (const Index cell : map.mesh.node_cells(node))
      square += std::pow(map.cell_intensities[cell], 2) / map.mesh.node_cells(node).size();
    return square;
  };
  const Index highest = std::ranges::max(place.nodes, {}, mean_square);
  place.intensity = std::sqrt(mean_square(highest));
  const Triple top = to_triple<dim>(std::ranges::min(
      place.points, {}, [&](const Point<dim> &x) { return x.distance(map.mesh.node(highest)); }));

  const Suspect &first = place.chain[0];
  place.record = {
      name_of(first.kind, dim == 3 && first.entity.dimension() > 0), first.is_bounded(), top, {top, top}};
  for (const Point<dim> &x : place.points)
    for (unsigned int d = 0; d < dim; ++d)
    {
      place.record.bounds.first[d] = std::min(place.record.bounds.first[d], x[d]);
      place.record.bounds.second[d] = std::max(place.record.bounds.second[d], x[d]);
    }
}

template <int dim>
double measure_place(const LocalSize<dim> &local_size, const SingularPlace<dim> &place,
                     const std::vector<SingularPlace<dim>> &all, const double round_off)
{
  const auto unless_zero = [&](const double distance) { return distance > round_off ? distance : INFINITY; };
  const double extent = unless_zero(
      to_point<dim>(place.record.bounds.first).distance(to_point<dim>(place.record.bounds.second)));
  std::vector<double> sizes;
  for (std::size_t i = 0; i < place.points.size(); i += (place.points.size() - 1) / n_measured_points + 1)
  {
    double &size = sizes.emplace_back(std::min(local_size(place.points[i]), extent));
    for (const SingularPlace<dim> &other : all)
      for (const Point<dim> &x : &other == &place ? std::span<const Point<dim>>() : std::span(other.points))
        size = std::min(size, unless_zero(x.distance(place.points[i])));
  }
  std::ranges::sort(sizes);
  return sizes[sizes.size() / 2];
}
} // namespace

template <int dim>
std::vector<SingularPlace<dim>> confirm_suspects(const ErrorMap<dim> &map,
                                                 const std::vector<UnsettledPoint<dim>> &unsettled)
{
  const Mesh<dim> &mesh = map.mesh;
  std::vector<Suspect> suspects = find_singular_wedges(map.run.problem());
  std::ranges::copy(find_data_jumps(map.run.problem()), std::back_inserter(suspects));
  add_concentrated(map, suspects);
  for (const auto &[x, has_grown] : unsettled)
    suspects.push_back({mesh.find_entity(std::array{nearest_node(mesh, x)}).value(),
                        has_grown ? Singularity::unsettled : Singularity::unsettled_jump,
                        has_grown ? 0.5 : 1});

  std::vector<SingularPlace<dim>> places = find_chains(mesh, suspects);
  std::erase_if(places, [&](const SingularPlace<dim> &place) { return !is_confirmed(map, place); });
  if (places.empty())
    return places;
  for (SingularPlace<dim> &place : places)
    describe_place(map, place);
  const LocalSize<dim> local_size(map.run.problem());
  for (SingularPlace<dim> &place : places)
    place.local_size = measure_place(local_size, place, places, 1e-7 * mesh.diameter());
  std::ranges::stable_sort(places, std::greater(), &SingularPlace<dim>::intensity);
  return places;
}

template std::vector<SingularPlace<2>> confirm_suspects(const ErrorMap<2> &,
                                                        const std::vector<UnsettledPoint<2>> &);
template std::vector<SingularPlace<3>> confirm_suspects(const ErrorMap<3> &,
                                                        const std::vector<UnsettledPoint<3>> &);
} // namespace dmlpg::internal
