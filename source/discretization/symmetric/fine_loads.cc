#include "discretization/symmetric/fine_loads.h"

#include "discretization/symmetric/fine_boundary_rule.h"
#include "forms/form_values.h"
#include "physics/data/subdivision.h"

namespace dmlpg::internal
{
namespace
{
/** Adds the loads of cells to the forces on the local nodes. A copy for each thread. */
template <int dim>
class FineCellLoads
{
public:
  /** The table is that of the rule. */
  FineCellLoads(const FineSpace<dim> &space, FormValues<dim> form, const dealii::Quadrature<dim> &rule,
                const LatticeTable<dim> &table)
      : space(space), form(std::move(form)), points(space.mesh(), rule), plain_table(table)
  {
  }

  void add(const Index cell, double *forces)
  {
    const bool has_source = form.form().has_source(cell), has_flux = form.form().has_initial_flux(cell);
    if (!has_source && !has_flux)
      return;
    points.reinit(cell);

    const Problem<dim> &problem = space.coarse().problem();
    const Entity whole = entity_of_cell(space.mesh(), cell);
    if (!problem.rough_cells || problem.rough_cells->pieces_of(whole).empty())
      return integrate(points, points, plain_table, has_source, has_flux, forces);

    // A graded material must take the rule of its stiffness, lest a free expansion leave a stress.
    const bool is_graded = !problem.material(cell).is_uniform();
    const PiecePoints<dim> pieces(space.mesh(), whole, problem.rough_cells->pieces_of(whole),
                                  space.full_rule_degree());
    integrate(pieces, pieces.in_cell(), space.lattice().tabulate(pieces.in_cell().reference_points()),
              has_source, has_flux && !is_graded, forces);
    if (has_flux && is_graded)
      integrate(points, points, plain_table, false, true, forces);
  }

private:
  template <typename Weights>
  void integrate(const Weights &weights, const CellPoints<dim> &at, const LatticeTable<dim> &table,
                 const bool has_source, const bool has_flux, double *forces)
  {
    const unsigned int n = space.n_components(), stride = table.stride();
    integrands.assign(n * stride, 0);
    if (has_source)
    {
      const std::vector<Tensor<1, dim>> &sources = form.source(at.cell(), at.all());
      for (unsigned int q = 0; q < at.size(); ++q)
        for (unsigned int c = 0; c < n; ++c)
          integrands[c * stride + dim * table.length + q] = weights.JxW(q) * sources[q][c];
    }
    if (has_flux)
    {
      const std::vector<Tensor<2, dim>> &fluxes = form.initial_flux(at.cell(), at.all());
      for (unsigned int q = 0; q < at.size(); ++q)
        for (unsigned int c = 0; c < n; ++c)
          for (unsigned int l = 0; l < dim; ++l)
            integrands[c * stride + l * table.length + q] =
                -weights.JxW(q) * (at.inverse_jacobian(q)[l] * fluxes[q][c]);
    }

    const std::span<const Index> nodes = space.local_nodes(at.cell());
    std::array<double, dim * Lattice<dim>::max_size> sums;
    dense::dot_rows(nodes.size(), stride, {table.rows.data(), stride}, {integrands.data(), stride}, n,
                    sums.data());
    for (unsigned int i = 0; i < nodes.size(); ++i)
      dense::add_multiple(n, 1, &sums[i * n], forces + std::size_t(nodes[i]) * n);
  }

  const FineSpace<dim> &space;
  FormValues<dim> form;
  CellPoints<dim> points;
  const LatticeTable<dim> &plain_table;
  std::vector<double> integrands; // By component, reference channel and point.
};

template <int dim>
void add_fine_cell_loads(const FineSpace<dim> &space, const FormValues<dim> &form, double *forces)
{
  const dealii::Quadrature<dim> rule =
      reference_rule<dim>(space.mesh().is_simplex(), space.full_rule_degree());
  const LatticeTable<dim> table = space.lattice().tabulate(rule.get_points());
  const FineCellLoads<dim> prototype(space, form, rule, table);
  space.pieces().for_each(
      [&](const IndexRange cells)
      {
        FineCellLoads<dim> loads = prototype;
        for (Index cell = cells.begin; cell < cells.end; ++cell)
          loads.add(cell, forces);
      });
}

template <int dim, typename Points>
void add_fine_entity_load(const FineSpace<dim> &space, const BoundaryPart<dim> &part, const Entity &entity,
                          const Points &points, const LatticeTable<dim> &table, double *forces)
{
  const unsigned int n = space.n_components();
  const std::span<const Index> nodes = space.local_nodes(entity.cell);
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const Tensor<1, dim> load = points.JxW(q) * part.load(points.point(q), points.normal(q), entity.cell);
    for (unsigned int i = 0; i < nodes.size(); ++i)
      for (unsigned int c = 0; c < n && space.lattice().is_on(entity.vertices, i); ++c)
        forces[std::size_t(nodes[i]) * n + c] += table.row(i, dim)[q] * load[c];
  }
}

template <int dim>
void add_fine_boundary_loads(const FineSpace<dim> &space, const BoundaryPart<dim> &part, double *forces)
{
  FineBoundaryRule<dim> rule(space);
  for (const Entity &entity : part.entities)
  {
    if (!space.cells().contains(entity.cell))
      continue;

    // A film's load takes the rule of its matrix, so that the ambient temperature drives no flow.
    if (!part.rough || part.film || part.rough->pieces_of(entity).empty())
    {
      const LatticeTable<dim> &table = rule.reinit(entity);
      add_fine_entity_load(space, part, entity, rule.points(), table, forces);
      continue;
    }
    const PiecePoints<dim> pieces(space.mesh(), entity, part.rough->pieces_of(entity),
                                  rule.points().exact_degree());
    add_fine_entity_load(space, part, entity, pieces,
                         space.lattice().tabulate(pieces.in_cell().reference_points()), forces);
  }
}
} // namespace

template <int dim>
FineVector fine_loads(const FineSpace<dim> &space, const Form<dim> &form)
{
  const FormValues<dim> values(form, space.coarse().problem());
  const auto add_all = [&](double *forces)
  {
    add_fine_cell_loads(space, values, forces);
    for (const BoundaryPart<dim> &part : values.boundaries())
      if (part.load)
        add_fine_boundary_loads(space, part, forces);
  };
  FineVector loads = space.zeros();
  space.ghosts().add(loads.data(), [&](double *forces)
                     { space.partition().ranks().all_or_none([&] { add_all(forces); }); });
  return loads;
}

template FineVector fine_loads(const FineSpace<2> &, const Form<2> &);
template FineVector fine_loads(const FineSpace<3> &, const Form<3> &);
} // namespace dmlpg::internal
