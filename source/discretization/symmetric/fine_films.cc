#include "discretization/symmetric/fine_films.h"

#include "discretization/symmetric/fine_boundary_rule.h"

namespace dmlpg::internal
{
template <int dim>
FineFilms::FineFilms(const FineSpace<dim> &space, const std::span<const BoundaryPart<dim>> boundaries)
{
  FineBoundaryRule<dim> rule(space);
  const auto add_entity = [&](const BoundaryPart<dim> &part, const Entity &entity)
  {
    const LatticeTable<dim> &table = rule.reinit(entity);
    std::vector<Index> locals;
    std::vector<const double *> shapes;
    for (unsigned int i = 0; i < space.lattice().size(); ++i)
      if (space.lattice().is_on(entity.vertices, i))
      {
        locals.push_back(space.local_nodes(entity.cell)[i]);
        shapes.push_back(table.row(i, dim));
      }
    nodes.append(locals);

    const std::size_t first = matrices.size(), size = shapes.size();
    matrices.resize(first + size * size);
    const EntityPoints<dim> &points = rule.points();
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      const double weight =
          part.film(points.point(q), points.normal(q), points.in_cell().cell()) * points.JxW(q);
      for (std::size_t i = 0; i < size; ++i)
        for (std::size_t j = 0; j < size; ++j)
          matrices[first + i * size + j] += weight * (shapes[i][q] * shapes[j][q]);
    }
  };
  for (const BoundaryPart<dim> &part : boundaries)
    for (const Entity &entity : part.entities)
      if (part.film && space.cells().contains(entity.cell))
        add_entity(part, entity);
}

void FineFilms::add_forces(const unsigned int n, const double *values, double *forces) const
{
  const double *entry = matrices.data();
  for (Index entity = 0; entity < nodes.size(); ++entity)
    for (const std::size_t row : nodes[entity])
      for (const std::size_t column : nodes[entity])
        dense::add_multiple(n, *entry++, values + column * n, forces + row * n);
}

template FineFilms::FineFilms(const FineSpace<2> &, std::span<const BoundaryPart<2>>);
template FineFilms::FineFilms(const FineSpace<3> &, std::span<const BoundaryPart<3>>);
} // namespace dmlpg::internal
