#include "physics/data/condition_cut.h"

#include "base/log.h"
#include "base/text.h"
#include "parameters/expression_program.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/data/argument_map.h"
#include "physics/data/subdivision.h"

#include <fmt/format.h>

#include <numeric>

namespace dmlpg::internal
{
namespace
{
/** A smaller difference of two areas is the slack that a condition leaves for round-off. */
constexpr double slack_of_condition = 1e-4;

/** A larger one gets a warning. */
constexpr double notable_difference = 5e-3;

/** Faces that meet at over 50° are no facets of one surface. */
constexpr double least_smooth_cosine = 0.64;

Formula always()
{
  return Formula({FormulaStep{.constant = 1}});
}

/** How a face meets those that satisfy the condition. */
struct Meeting
{
  bool touches = false, is_smooth = false, is_bent = false;
};

template <int dim>
Meeting meeting_of(const EntityShape<dim> &face, const std::multimap<Index, Tensor<1, dim>> &normals)
{
  Meeting meeting;
  for (const Index node : face.nodes())
    for (auto entry = normals.lower_bound(node); entry != normals.upper_bound(node); ++entry)
    {
      const double cosine = face.normal() * entry->second;
      meeting.touches = true;
      meeting.is_smooth = meeting.is_smooth || cosine > least_smooth_cosine;
      meeting.is_bent = meeting.is_bent || (cosine > least_smooth_cosine && cosine < 1 - 1e-9);
    }
  return meeting;
}
} // namespace

template <int dim>
ConditionCut<dim>::ConditionCut(const Section &boundary, const Mesh<dim> &mesh,
                                const std::vector<Entity> &whole, const std::span<const Entity> tied)
    : mesh(mesh), text(boundary.text("Condition"))
{
  const std::vector<FieldOfKey> fields = fields_of(boundary);
  const auto field = std::ranges::find(fields, "Condition", &FieldOfKey::key);
  const Formula condition = field != fields.end()
                                ? field->program->formula
                                : Formula({FormulaStep{.constant = whole.empty() ? 0. : 1.}});

  std::multimap<Index, Tensor<1, dim>> normals;
  for (const Entity &face : whole)
    for (const EntityShape<dim> shape(mesh, face); const Index node : shape.nodes())
      normals.emplace(node, shape.normal());

  ArgumentMap<dim> arguments(mesh);
  for (const Entity &face : mesh.boundary_faces())
  {
    arguments.reinit(face);
    const bool is_whole = std::binary_search(whole.begin(), whole.end(), face);
    if (!is_whole &&
        (std::binary_search(tied.begin(), tied.end(), face) || condition.range(arguments.box()).high == 0))
      continue;
    const Meeting meeting = meeting_of(EntityShape<dim>(mesh, face), normals);
    // A comparison that picks a curved surface holds only at the vertices, since the cells stray between
    // them.
    if (is_whole && !mesh.is_curved(face.cell) && !meeting.is_bent)
      faces.push_back({face, condition, true, true});
    else
      faces.push_back({face, is_whole ? always() : condition.with_surfaces_held(arguments.vertices()),
                       is_whole, meeting.touches && !meeting.is_smooth});
  }
  measure_faces();
  is_cut = sum([](const Face &face) { return std::abs(face.loaded_area() - face.whole_area()); }) >
           slack_of_condition * sum([](const Face &face) { return face.whole_area(); });
}

template <int dim>
void ConditionCut<dim>::measure_faces()
{
  std::vector<Entity> entities(faces.size());
  std::ranges::transform(faces, entities.begin(), &Face::entity);
  const Subdivision<dim> cut =
      subdivide(mesh, entities, 1,
                [&](const std::size_t f, std::size_t) -> const Formula & { return faces[f].condition; });

  EntityPoints<dim> plain(mesh, 5);
  ArgumentMap<dim> arguments(mesh);
  for (Face &face : faces)
  {
    arguments.reinit(face.entity);
    const auto add = [&](const auto &points)
    {
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        face.area += points.JxW(q);
        if (face.condition.value(arguments(points.in_cell().reference_points()[q])) == 1)
          face.meant_area += points.JxW(q);
      }
    };
    plain.reinit(face.entity);
    if (cut.pieces_of(face.entity).empty())
      add(plain);
    else
      add(PiecePoints<dim>(mesh, face.entity, cut.pieces_of(face.entity), plain.exact_degree()));
  }
}

template <int dim>
double ConditionCut<dim>::sum(double (*area_of)(const Face &)) const
{
  return std::transform_reduce(faces.begin(), faces.end(), 0., std::plus(), area_of);
}

template <int dim>
std::vector<Formula> ConditionCut<dim>::clip(BoundaryPart<dim> &part) const
{
  if (!is_cut)
    return {};
  using Clip = std::pair<Tensor<1, dim>, Formula>; // With the normal of its face.
  const auto clips = std::make_shared<std::map<Index, std::vector<Clip>>>();
  std::vector<Formula> conditions;
  part.entities.clear();
  for (const Face &face : faces)
    if (face.is_loaded())
    {
      part.entities.push_back(face.entity);
      const bool is_all_meant = face.loaded_area() == face.area;
      conditions.push_back(is_all_meant ? always() : face.condition);
      (*clips)[face.entity.cell].emplace_back(EntityShape<dim>(mesh, face.entity).normal(),
                                              conditions.back());
    }

  part.is_meant = [clips](const Point<dim> &x, const Tensor<1, dim> &normal, const Index cell)
  {
    const Clip &own =
        *std::ranges::max_element(clips->at(cell), {}, [&](const Clip &one) { return one.first * normal; });
    return own.second.value(to_arguments(x, normal)) == 1;
  };
  return conditions;
}

template <int dim>
void ConditionCut<dim>::report(const BoundaryPart<dim> &part, Problem<dim> &problem) const
{
  const auto taken_area = [&](const Face &face)
  { return part.is_meant ? face.loaded_area() : face.whole_area(); };
  double taken = 0, meant = 0, difference = 0;
  std::vector<Index> cells;
  for (const Face &face : faces)
  {
    taken += problem.thickness * taken_area(face);
    meant += problem.thickness * face.meant_area;
    difference += problem.thickness * std::abs(face.meant_area - taken_area(face));
    if (std::abs(face.meant_area - taken_area(face)) > slack_of_condition * face.area)
      cells.push_back(face.entity.cell);
  }
  if (part.is_meant)
    log::notice(fmt::format("the Condition of \"{}\" ends within faces. The load acts on those parts of them "
                            "that satisfy it.",
                            part.name));
  if (difference <= slack_of_condition * meant || cells.empty())
    return;

  const double share = difference / std::max(meant, taken);
  problem.unresolved.push_back({fmt::format("the Condition of \"{}\"", part.name), cells, share});
  if (share > notable_difference)
    problem.unresolved.back().warning = fmt::format(
        "The boundary \"{}\" acts on an area of {:.5g}, but its Condition {} holds on one of {:.5g}: it ends "
        "within faces, such as those near {}. Let it end on edges of the mesh, or use smaller cells there.",
        part.name, taken, quote(text), meant, describe<dim>(vertex_mean(mesh, cells.front())));
}

template class ConditionCut<2>;
template class ConditionCut<3>;
} // namespace dmlpg::internal
