#pragma once

#include "discretization/symmetric/fine_space.h"
#include "mesh/cell_points.h"

namespace dmlpg::internal
{
/** The fine shape functions at the quadrature points of a boundary's entities. Loads and films share it. */
template <int dim>
class FineBoundaryRule
{
public:
  /** Loads are seldom polynomials, so it has degrees to spare. */
  explicit FineBoundaryRule(const FineSpace<dim> &space)
      : lattice(space.lattice()),
        mapped(space.mesh(), space.full_rule_degree() + (space.mesh().geometry_degree() > 1 ? 4 : 2))
  {
  }

  /** Returns the shape functions of the entity's cell at its points. */
  const LatticeTable<dim> &reinit(const Entity &entity)
  {
    mapped.reinit(entity);
    LatticeTable<dim> &table = tables[entity.vertices];
    if (table.rows.empty())
      table = lattice.tabulate(mapped.in_cell().reference_points());
    return table;
  }

  const EntityPoints<dim> &points() const { return mapped; }

private:
  const Lattice<dim> &lattice;
  EntityPoints<dim> mapped;
  std::map<VertexMask, LatticeTable<dim>> tables;
};
} // namespace dmlpg::internal
