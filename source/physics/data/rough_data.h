#pragma once

#include "parameters/expression_program.h"
#include "physics/data/subdivision.h"
#include "physics/problem.h"

#include <dmlpg/base/section.h>

/* Finds where the formulas of a file vary too fast for the cells. */
namespace dmlpg::internal
{
/**
 * The share of a formula's integral that Gauss's rule may miss without a warning. A load is then integrated
 * on pieces, and only the stress near it suffers. A film or a material is taken as the rule sees it.
 */
inline constexpr double most_miss_of_load = 0.05, most_miss_of_law = 0.01;

/**
 * Fills in `part.rough`, for a section that has been read. `conditions` is empty, or has for each entity the
 * formula that clips its load.
 */
template <int dim>
void survey_boundary(const Section &section, std::span<const Formula> conditions, BoundaryPart<dim> &part,
                     Problem<dim> &problem);

/** Fills in `problem.rough_cells`. For each material, the sections are its own and then those of its loads.
 */
template <int dim>
void survey_volume(const std::vector<std::vector<Section>> &sections, Problem<dim> &problem);

/** The formulas that vary within a material. */
struct VolumeFields
{
  std::vector<FieldOfKey> laws, loads;
};

/** The same with the fields of each material. */
template <int dim>
void survey_volume(const std::vector<VolumeFields> &fields, Problem<dim> &problem);

/** For a method that has its own rules, and so leaves the pieces aside. */
template <int dim>
std::vector<std::string> warnings_of_plain_rules(const Problem<dim> &problem);

/** Calls `use(points)` with the composite rule of the entity if it has one, and else with the plain rule. */
template <int dim, typename Use>
void with_points(const Mesh<dim> &mesh, const BoundaryPart<dim> &part, const Entity &entity,
                 EntityPoints<dim> &plain, const Use &use)
{
  if (part.rough && !part.rough->pieces_of(entity).empty())
    use(PiecePoints<dim>(mesh, entity, part.rough->pieces_of(entity), plain.exact_degree()));
  else
  {
    plain.reinit(entity);
    use(plain);
  }
}

/** Calls `add(x, weight)` at the points of what a part selects, exactly enough for any curved entity. */
template <int dim, typename Add>
void for_selected_points(const Mesh<dim> &mesh, const BoundaryPart<dim> &part, const Add &add)
{
  const unsigned int highest = std::ranges::max(part.entities, {}, &Entity::dimension).dimension();
  EntityPoints<dim> plain(mesh, 9);
  for (const Entity &entity : part.entities)
    if (entity.dimension() == highest)
      with_points(mesh, part, entity, plain,
                  [&](const auto &points)
                  {
                    for (unsigned int q = 0; q < points.size(); ++q)
                      if (!part.is_meant || part.is_meant(points.point(q), points.normal(q), entity.cell))
                        add(points.point(q), points.JxW(q));
                  });
}
} // namespace dmlpg::internal
