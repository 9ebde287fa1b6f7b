#include "output/view/shown_model.h"

#include "base/text.h"
#include "mesh/cell_points.h"
#include "mesh/faces/surface_kind.h"
#include "output/escape.h"
#include "output/report/view.h"
#include "physics/boundaries/normals.h"
#include "physics/joints/joint.h"
#include "postprocess/solved_run.h"
#include <fmt/format.h>
#include <numbers>
#include <set>

namespace dmlpg::internal
{
namespace
{
/** What `Names` and `Regions` take. */
std::string spoken_label(const Label &label)
{
  const std::string id = label.id ? std::to_string(*label.id) : "";
  return printable(label.name.empty()                       ? id
                   : id.empty() || label.name.ends_with(id) ? label.name
                                                            : fmt::format("{} ({})", label.name, id));
}

struct ColouredPart
{
  std::string name, label;
  std::vector<Entity> entities;
};

/** The boundaries, and then the joints. */
template <int dim>
std::vector<ColouredPart> coloured_parts(const Problem<dim> &problem)
{
  std::vector<ColouredPart> parts;
  for (const BoundaryPart<dim> &part : problem.boundaries)
    parts.push_back({part.name, describe_part(part, problem), part.entities});
  if (problem.assembly)
    for (const std::shared_ptr<const Joint<dim>> &joint : problem.assembly->joints)
      if (joint->n_sides() == 2)
      {
        std::set<Entity> faces;
        for (const typename Mortar<dim>::Overlap &overlap : joint->mortar.overlaps)
          faces.insert({joint->face(overlap, 0), joint->face(overlap, 1)});
        parts.push_back({joint->title(), joint->title(), {faces.begin(), faces.end()}});
      }
  return parts;
}

/** Gives each piece a tag, which stands for all that a click on it tells. */
template <int dim>
class Tagger
{
public:
  Tagger(const Problem<dim> &problem, const std::vector<ColouredPart> &listed)
      : mesh(*problem.mesh), cell_regions(mesh.n_cells())
  {
    for (const ColouredPart &part : coloured_parts(problem))
      if (const auto same = std::ranges::find(listed, part.name, &ColouredPart::name); same != listed.end())
        for (const Entity &entity : part.entities)
          parts_of[entity].push_back(same - listed.begin());

    std::map<std::pair<Index, Index>, Index> joined; // Some regions and one more.
    for (Index r = 0; r < mesh.regions().size(); ++r)
      for (const Index cell : mesh.regions()[r].cells)
      {
        const auto [entry, is_new] = joined.try_emplace({cell_regions[cell], r}, region_names.size());
        if (is_new)
        {
          std::vector<std::string> names = region_names[cell_regions[cell]];
          names.push_back(spoken_label(mesh.regions()[r].label));
          region_names.push_back(std::move(names));
        }
        cell_regions[cell] = entry->second;
      }
    find_faces();
  }

  std::vector<Index> tag(const typename Sketch<dim>::Pieces &pieces)
  {
    std::vector<Index> of_entities, of_pieces;
    for (const Entity &entity : pieces.entities)
    {
      const auto face = face_of.find(entity);
      const auto parts = parts_of.find(entity);
      const Key key{face == face_of.end() ? -1 : int(face->second), cell_regions[entity.cell],
                    parts == parts_of.end() ? std::vector<Index>() : parts->second};
      const auto [entry, is_new] = known.try_emplace(key, tags.size());
      if (is_new)
        tags.push_back(
            {{"face", std::get<0>(key)},
             {"regions", join(region_names[std::get<1>(key)], ", ")},
             {"tint", material_tints[tints.try_emplace(std::get<1>(key), tints.size()).first->second %
                                     material_tints.size()]},
             {"parts", std::get<2>(key)}});
      of_entities.push_back(entry->second);
    }
    std::ranges::transform(pieces.entity_of, std::back_inserter(of_pieces),
                           [&](const Index entity) { return of_entities[entity]; });
    return of_pieces;
  }

  nlohmann::json tags = nlohmann::json::array(), faces = nlohmann::json::array();

private:
  using Key = std::tuple<int, Index, std::vector<Index>>;

  /** A face is what has the same names. What has none is split at its creases. */
  void find_faces()
  {
    std::map<Entity, std::vector<Index>> sets_of;
    for (const Entity &face : mesh.boundary_faces())
      sets_of[face];
    for (Index s = 0; s < mesh.sets().size(); ++s)
      for (const Entity &entity : mesh.sets()[s].entities)
        if (entity.dimension() == dim - 1)
          sets_of[entity].push_back(s);
    std::map<std::vector<Index>, std::vector<Entity>> groups;
    for (const auto &[entity, sets] : sets_of)
      groups[sets].push_back(entity);

    for (const auto &[sets, entities] : groups)
    {
      std::vector<std::string> names;
      for (const Index s : sets)
        names.push_back(spoken_label(mesh.sets()[s].label));
      for (const std::vector<Entity> &face :
           sets.empty() ? split_at_creases(mesh, entities) : std::vector(1, entities))
        add_face(join(names, ", "), face);
    }
  }

  void add_face(const std::string &names, const std::vector<Entity> &entities)
  {
    double size = 0;
    for (const Entity &entity : entities)
    {
      face_of[entity] = faces.size();
      points.reinit(entity);
      for (unsigned int q = 0; q < points.size(); ++q)
        size += points.JxW(q) * (mesh.is_axisymmetric() ? 2 * std::numbers::pi : 1);
    }
    faces.push_back({{"names", names},
                     {"kind", surface_kind(mesh, std::span(entities))},
                     {"size", size},
                     {"measure", dim == 3 || mesh.is_axisymmetric() ? "area" : "length"}});
  }

  const Mesh<dim> &mesh;
  EntityPoints<dim> points{mesh, 2 * mesh.geometry_degree()};
  std::vector<Index> cell_regions;
  std::vector<std::vector<std::string>> region_names{{}};
  std::map<Entity, std::vector<Index>> parts_of;
  std::map<Entity, Index> face_of;
  std::map<Index, Index> tints;
  std::map<Key, Index> known;
};

template <int dim>
Point<dim> centre_of_bounds(const Mesh<dim> &mesh)
{
  return (mesh.bounds().first + mesh.bounds().second) / 2;
}

template <int dim>
nlohmann::json symbols_of(const BoundaryPart<dim> &part, const Problem<dim> &problem)
{
  const double gap = problem.mesh->diameter() / (dim == 2 ? 24 : 10);
  const auto is_apart = [&](const Point<dim> &x, const std::vector<Anchor<dim>> &others) {
    return std::ranges::none_of(others, [&](const Anchor<dim> &other) { return other.x.distance(x) < gap; });
  };
  nlohmann::json symbols = nlohmann::json::array();
  for (const Anchor<dim> &anchor : anchors_of<dim>(part, problem, is_apart))
  {
    if (anchor.load.norm() > 0)
      symbols.push_back({{"kind", anchor.is_pushed() ? "push" : "pull"},
                         {"at", to_triple(anchor.x)},
                         {"along", to_triple(anchor.load)}});
    for (const Tensor<1, dim> &direction : anchor.held)
      symbols.push_back({{"kind", "hold"}, {"at", to_triple(anchor.x)}, {"along", to_triple(direction)}});
  }
  return symbols;
}
} // namespace

template <int dim>
nlohmann::json pack_body(const Sketch<dim> &sketch, const Problem<dim> &problem, const Problem<dim> &model,
                         Packer &packer)
{
  // From the centre, since single precision would not tell apart the points of a part far from the origin.
  const Point<dim> centre = centre_of_bounds(*problem.mesh);
  nlohmann::json body{{"origin", to_triple(centre)}, {"isCoarsened", sketch.is_coarsened}};
  for (unsigned int i = 0; i < 3; ++i)
  {
    std::vector<float> coordinates;
    for (const Point<dim> &x : sketch.points)
      coordinates.push_back(to_triple(x - centre)[i]);
    body["coordinates"].push_back(packer.add_real(coordinates, 21));
  }

  Tagger<dim> tagger(problem, coloured_parts(model));
  for (const auto &[name, pieces] :
       {std::pair("triangles", &sketch.triangles), std::pair("segments", &sketch.segments)})
    body[name] = {{"corners", packer.add_whole(pieces->corners)},
                  {"entities", packer.add_whole(pieces->entity_of)},
                  {"tags", packer.add_whole(tagger.tag(*pieces))}};
  body["tags"] = std::move(tagger.tags);
  body["faces"] = std::move(tagger.faces);
  body["cells"] = packer.add_whole(sketch.cells);
  body["tetrahedra"] = sketch.tetrahedra;
  return body;
}

template <int dim>
nlohmann::json pack_model(const Problem<dim> &problem, const NamedPoints<dim> &probes)
{
  const Mesh<dim> &mesh = *problem.mesh;
  nlohmann::json parts = nlohmann::json::array(), marks = nlohmann::json::array();
  const auto add = [&](const std::string &label, nlohmann::json symbols)
  {
    parts.push_back({{"label", printable(label)},
                     {"colour", distinct_colours[parts.size() % n_part_colours]},
                     {"symbols", std::move(symbols)}});
  };
  for (const ColouredPart &part : coloured_parts(problem))
    add(part.label, parts.size() < problem.boundaries.size()
                        ? symbols_of(problem.boundaries[parts.size()], problem)
                        : nlohmann::json::array());
  for (const Resultant<dim> &load : problem.volume_resultants)
    if (problem.n_components() == dim && load.force.norm() > 0)
      add(load.name + ": body force", {{{"kind", "weight"},
                                        {"at", to_triple(load.centroid)},
                                        {"along", to_triple(load.force / load.force.norm())}}});
  for (const auto &[name, x] : with_shared_labels(probes, mesh.diameter()))
    marks.push_back({{"label", printable(name)}, {"at", to_triple(x)}});

  const View<dim> view(problem);
  Tensor<1, dim> towards_viewer;
  for (unsigned int i = 0; i < dim; ++i)
    towards_viewer[i] = view.turn(Point<dim>::unit_vector(i))[2];
  return {{"dim", dim},
          {"centre", to_triple(centre_of_bounds(mesh))},
          {"diameter", mesh.diameter()},
          {"camera", dim == 2 ? Triple{0, 0, 1} : to_triple(towards_viewer)},
          {"parts", parts},
          {"probes", marks}};
}

template nlohmann::json pack_body(const Sketch<2> &, const Problem<2> &, const Problem<2> &, Packer &);
template nlohmann::json pack_body(const Sketch<3> &, const Problem<3> &, const Problem<3> &, Packer &);
template nlohmann::json pack_model(const Problem<2> &, const NamedPoints<2> &);
template nlohmann::json pack_model(const Problem<3> &, const NamedPoints<3> &);
} // namespace dmlpg::internal
