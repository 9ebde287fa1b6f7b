#include "physics/boundaries/read_boundaries.h"

#include "mesh/cell_points.h"
#include "physics/boundaries/bearing_load.h"
#include "physics/boundaries/selection.h"
#include "physics/boundaries/total_loads.h"
#include "physics/data/condition_cut.h"
#include "physics/data/rough_data.h"
#include "physics/joints/joint.h"
#include "physics/joints/read_joints.h"
#include "physics/laws/elasticity.h"
#include "physics/solid.h"
#include "physics/solid_forms/solid_laws.h"

#include <fmt/format.h>

#include "physics/boundaries/entity_shape.h"
#include <algorithm>

namespace dmlpg::internal
{
namespace
{
template <int dim>
std::optional<BoundaryCondition<dim>> condition_without_normal(const Section &section,
                                                               const Problem<dim> &problem)
{
  try
  {
    BoundaryCondition<dim> condition;
    problem.model->read_boundary(BoundarySection<dim>(section, problem.exact, false), condition);
    return condition;
  }
  catch (const InputError &)
  {
    return std::nullopt;
  }
}

template <int dim>
void check_load_entities(const BoundaryPart<dim> &part, const BoundaryCondition<dim> &condition)
{
  const auto [lowest, highest] = std::ranges::minmax_element(part.entities, {}, &Entity::dimension);
  if ((!condition.loads.empty() || condition.film) && lowest->dimension() != dim - 1)
    throw InputError(
        part.location,
        fmt::format("the boundary \"{}\" has a load per unit area, but selects {}, which have no area. "
                    "Select {}, or give a total such as \"Force\".",
                    part.name, lowest->dimension() == 0 ? "points" : "edges", dim == 2 ? "curves" : "faces"));
  if ((condition.total_load || condition.total_moment) && lowest->dimension() != highest->dimension())
    throw InputError(part.location,
                     fmt::format("the boundary \"{}\" mixes faces, edges or points, so a total cannot "
                                 "be spread evenly over it. Give each kind its own section.",
                                 part.name));
}

template <int dim>
typename BoundaryPart<dim>::Load exact_load(const Problem<dim> &problem, const std::vector<Entity> &faces)
{
  struct Side
  {
    std::shared_ptr<const Material<dim>> material;
    unsigned int section;
  };
  std::map<Index, Side> sides;
  for (const Entity &face : faces)
    sides[face.cell] = {problem.materials[problem.cell_materials[face.cell]],
                        problem.material_section(face.cell)};
  return [sides, laws = problem.solid_laws, exact = *problem.exact, has_hoop = problem.has_hoop_strain(),
          core = 1e-9 * problem.mesh->diameter()](const Point<dim> &x, const Tensor<1, dim> &normal,
                                                  const Index cell)
  {
    const Material<dim> &material = *sides.at(cell).material;
    Tensor<2, dim> gradient = exact.gradient(x);
    const double hoop = has_hoop ? hoop_strain(x, exact.value(x), gradient, core) : 0;
    if (laws)
    {
      SolidPoint<dim> point = solid_point(as_solid(material), x, gradient, hoop);
      return in_dimension<dim>(laws->exact_response(sides.at(cell).section, point).stress()) * normal;
    }
    if (has_hoop)
      gradient += hoop * as_solid(material).third_axis(x).contraction;
    return (apply_tangent(material.tangent(x), gradient) + material.initial_flux(x)) * normal;
  };
}

template <int dim>
typename BoundaryPart<dim>::Load summed_load(const Problem<dim> &problem, const BoundaryPart<dim> &part,
                                             const BoundaryCondition<dim> &condition)
{
  const bool has_total = condition.total_load || condition.total_moment;
  if (condition.loads.empty() && !condition.has_exact_load && !has_total)
    return {};

  return [spread = has_total ? spread_totals(problem, part, condition) : nullptr,
          exact = condition.has_exact_load ? exact_load(problem, part.entities) : nullptr,
          loads = condition.loads,
          is_meant = part.is_meant](const Point<dim> &x, const Tensor<1, dim> &normal, const Index cell)
  {
    if (is_meant && !is_meant(x, normal, cell))
      return Tensor<1, dim>();
    Tensor<1, dim> sum = spread ? spread(x) : Tensor<1, dim>();
    if (exact)
      sum += exact(x, normal, cell);
    for (const auto &load : loads)
      sum += load(x, normal);
    return sum;
  };
}

/** A total is a number, so the model reads it again for each time. */
template <int dim>
void let_totals_follow_clock(const BoundarySection<dim> &boundary, const Problem<dim> &problem,
                             BoundaryPart<dim> &part)
{
  const auto is_timed_total = [](const FieldOfKey &field)
  { return (field.key == "Force" || field.key == "Moment") && field.program->formula.has_time(); };
  if (std::ranges::none_of(fields_of(boundary), is_timed_total))
    return;
  const auto load = std::make_shared<typename BoundaryPart<dim>::Load>(part.load);
  part.clock_followers.emplace_back(
      [load, boundary, problem, part]
      {
        BoundaryCondition<dim> condition;
        problem.model->read_boundary(boundary, condition);
        *load = summed_load(problem, part, condition);
      });
  part.load = [load](const Point<dim> &x, const Tensor<1, dim> &normal, const Index cell)
  { return (*load)(x, normal, cell); };
}

/** A load may act on a part of a face, but a support or a film only on the whole. Returns what clips the
 * load. */
template <int dim>
std::vector<Formula> follow_condition(const Section &section, BoundaryPart<dim> &part, Problem<dim> &problem)
{
  const ConditionCut<dim> cut(section, *problem.mesh, part.entities,
                              problem.assembly ? problem.assembly->inner_faces : std::span<const Entity>());
  std::vector<Formula> clips = part.is_support() || part.film || part.is_rigid || part.has_foundation
                                   ? std::vector<Formula>()
                                   : cut.clip(part);
  if (part.entities.empty())
    refuse_empty_condition(section, *problem.mesh);
  cut.report(part, problem);
  return clips;
}

/** A condition means the body's surface, unless it holds for nothing else. */
template <int dim>
void drop_tied_faces(const Problem<dim> &problem, std::vector<Entity> &faces)
{
  const auto is_inner = [&](const Entity &face)
  { return problem.assembly && is_among(problem.assembly->inner_faces, face); };
  if (!std::ranges::all_of(faces, is_inner))
    std::erase_if(faces, is_inner);
}

template <int dim>
void warn_of_partly_tied_faces(const BoundaryPart<dim> &part, Problem<dim> &problem)
{
  double whole = 0, covered = 0;
  Point<dim> place;
  for (const Entity &face : part.entities)
  {
    const EntityShape<dim> shape(*problem.mesh, face);
    whole += shape.size();
    if (const auto found = problem.assembly->partly_inner_faces.find(face);
        found != problem.assembly->partly_inner_faces.end())
    {
      covered += found->second;
      place = problem.mesh->node(shape.nodes()[0]);
    }
  }
  if (covered > 0.005 * whole)
    problem.warnings.push_back(fmt::format(
        "A tie ends within faces of the boundary \"{}\", as near {}. So {:.2g}% of the area that it acts on "
        "is tied, and no surface. Let the tie end on edges of the mesh, or use smaller cells there.",
        part.name, describe<dim>(place), 100 * covered / whole));
}

template <int dim>
void read_supports_of_solid(const BoundarySection<dim> &boundary, const Problem<dim> &problem,
                            BoundaryPart<dim> &part)
{
  const auto is_on = [&](const std::string &key) { return boundary.is_set(key) && boundary.flag(key); };
  part.is_sliding = is_on("Slide");
  part.is_rigid = is_on("Rigid");
  part.has_foundation = boundary.is_set("Foundation");
  if (part.is_sliding)
    boundary.require_normal("Slide");
  if (part.is_sliding && problem.solid_laws && problem.solid_laws->is_finite)
    boundary.fail("Slide", "\"Slide\" does not work with \"Strain = finite\", where a node would leave a "
                           "curved face. On a plane one, take \"Symmetry\".");
  if (part.is_rigid)
    boundary.require_normal("Rigid");
}

/** A load that is not finite is then an error before any method starts, and with `--check`. */
template <int dim>
void try_load(const Mesh<dim> &mesh, const BoundaryPart<dim> &part)
{
  EntityPoints<dim> points(mesh, 2);
  for (const Entity &entity : part.entities)
  {
    points.reinit(entity);
    for (unsigned int q = 0; q < points.size(); ++q)
      part.load(points.point(q), points.normal(q), entity.cell);
  }
}
} // namespace

template <int dim>
typename BoundaryPart<dim>::Film checked_film(const BoundaryPart<dim> &part,
                                              typename BoundaryPart<dim>::Scalar film)
{
  if (!film)
    return {};
  return [film = std::move(film), name = part.name,
          where = part.location](const Point<dim> &x, const Tensor<1, dim> &normal, Index)
  {
    const double value = film(x, normal);
    if (value < 0)
      throw InputError(where,
                       fmt::format("the film coefficient of the boundary \"{}\" is {:.10g} at {}. It must "
                                   "not be negative.",
                                   name, value, describe<dim>(x)));
    return value;
  };
}

template <int dim>
void add_boundary(const Section &section, Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const bool has_condition = section.is_set("Condition");
  BoundaryPart<dim> part{section.name(), section.location(),
                         has_condition ? faces_that_satisfy(section, mesh) : select_entities(section, mesh)};
  if (has_condition)
    drop_tied_faces(problem, part.entities);
  const bool has_normal =
      std::ranges::all_of(part.entities, [&](const Entity &e) { return mesh.is_boundary_face(e); });

  // Only a second try shows whether the model's formulas use the normal.
  std::optional<BoundaryCondition<dim>> condition = condition_without_normal(section, problem);
  part.uses_normal = !condition;
  const BoundarySection<dim> boundary(section, problem.exact, has_normal);
  if (!condition)
    problem.model->read_boundary(boundary, condition.emplace());

  if (section.flag("Symmetry"))
  {
    boundary.require_normal("Symmetry");
    // The mirror image of a scalar has no flux through the plane, like any free boundary.
    part.is_symmetry = problem.n_components() == dim;
  }

  if (std::ranges::any_of(std::span(condition->prescribed).subspan(problem.n_components()),
                          [](const auto &function) { return bool(function); }))
    throw InputError(
        part.location,
        fmt::format("the model prescribes more components on the boundary \"{}\" than the {} that it has.",
                    part.name, problem.n_components()));
  const bool is_solid = dynamic_cast<const Elasticity<dim> *>(problem.model.get()) != nullptr;
  if (is_solid)
    read_supports_of_solid(boundary, problem, part);
  part.prescribed = condition->prescribed;
  part.yields = section.is_set("Cases");
  part.film = checked_film(part, condition->film);
  const std::vector<Formula> clips =
      has_condition ? follow_condition(section, part, problem) : std::vector<Formula>();
  check_load_entities(part, *condition);
  survey_boundary<dim>(section, clips, part, problem);
  part.load = summed_load(problem, part, *condition);
  if (part.load)
    try_load(mesh, part);
  let_totals_follow_clock(boundary, problem, part);
  if (is_solid && section.is_set("Bearing force"))
    part.load =
        [others = part.load, bearing = bearing_load(boundary, part, problem),
         is_meant = part.is_meant](const Point<dim> &x, const Tensor<1, dim> &normal, const Index cell)
    {
      return (others ? others(x, normal, cell) : Tensor<1, dim>()) +
             (!is_meant || is_meant(x, normal, cell) ? bearing(x, normal) : Tensor<1, dim>());
    };
  if (has_condition && problem.assembly && (part.load || part.film || part.has_foundation))
    warn_of_partly_tied_faces(part, problem);
  if (part.has_foundation)
    add_foundation(boundary, part, problem);
  if (problem.solid_laws && problem.solid_laws->is_finite && section.is_set("Pressure"))
    part.pressure = [pressure = boundary.scalar("Pressure"), is_meant = part.is_meant](
                        const Point<dim> &x, const Tensor<1, dim> &normal, const Index cell)
    { return !is_meant || is_meant(x, normal, cell) ? pressure(x, normal) : 0; };

  if (problem.solid_laws && problem.solid_laws->is_finite &&
      (condition->total_moment || condition->total_load_point))
    problem.warnings.push_back(fmt::format(
        "The moment on \"{}\" is made of tractions that keep their direction, so it falls as the face turns: "
        "by the cosine of the angle. For a constant moment, give a Pressure that varies across the face.",
        part.name));
  const auto is_given = [](const auto &function) { return bool(function); };
  if (part.load && std::ranges::count_if(part.prescribed, is_given) == problem.n_components())
    problem.warnings.push_back(
        fmt::format("The boundary \"{}\" prescribes the {}, so its load changes only the reaction.",
                    part.name, problem.model->vocabulary().value));
  problem.boundaries.push_back(std::move(part));
}

template BoundaryPart<2>::Film checked_film(const BoundaryPart<2> &, BoundaryPart<2>::Scalar);
template BoundaryPart<3>::Film checked_film(const BoundaryPart<3> &, BoundaryPart<3>::Scalar);
template void add_boundary(const Section &, Problem<2> &);
template void add_boundary(const Section &, Problem<3> &);
} // namespace dmlpg::internal
