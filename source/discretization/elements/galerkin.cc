#include "discretization/elements/galerkin.h"

#include "discretization/elements/cell_matrix.h"
#include "discretization/elements/cell_pieces.h"
#include "physics/boundaries/entity_shape.h"
#include "physics/data/subdivision.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>
#include <deal.II/lac/full_matrix.h>

namespace dmlpg::internal
{
namespace
{
template <int dim>
class CellLoads
{
public:
  using Add = std::function<void(Index node, const Tensor<1, dim> &force)>;

  CellLoads(const Problem<dim> &problem, const FormValues<dim> &form, const NodeLayout<dim> &layout,
            const TestSpace &space, const Add &add)
      : problem(problem),
        space(space),
        form(form),
        layout(layout),
        add(add),
        points(layout.mesh(), value_rule<dim>(layout.mesh().is_simplex(), space, degree())),
        tests(test_values(layout.mesh().is_simplex(), space, points.reference_points())),
        gradients(layout.mesh(), space, degree())
  {
  }

  void operator()(const Index cell, const IndexRange rows)
  {
    const std::span<const Index> nodes = layout.cell_nodes(cell);
    forces.assign(nodes.size(), {});
    const Entity whole = entity_of_cell(layout.mesh(), cell);
    std::optional<PiecePoints<dim>> fine;
    if (problem.rough_cells && !problem.rough_cells->pieces_of(whole).empty())
      fine.emplace(layout.mesh(), whole, problem.rough_cells->pieces_of(whole), degree());

    if (form.form().has_source(cell) && fine)
      add_sources(*fine, fine->in_cell(),
                  test_values(layout.mesh().is_simplex(), space, fine->in_cell().reference_points()));
    else if (form.form().has_source(cell))
    {
      points.reinit(cell);
      add_sources(points, points, tests);
    }

    // A graded material must take the rule of its stiffness, lest a free expansion leave a stress.
    if (form.form().has_initial_flux(cell) && fine && space.is_lagrange() &&
        problem.material(cell).is_uniform())
      add_initial_fluxes(*fine);
    else if (form.form().has_initial_flux(cell))
    {
      gradients.reinit(cell);
      const std::vector<Tensor<2, dim>> &fluxes = form.initial_flux(cell, gradients.points().all());
      for (unsigned int q = 0; q < fluxes.size(); ++q)
        for (unsigned int k = 0; k < nodes.size(); ++k)
          forces[k] -= fluxes[q] * gradients.weight(q, k);
    }

    for (unsigned int k = 0; k < nodes.size(); ++k)
      if (rows.contains(nodes[k]))
        add(nodes[k], forces[k]);
  }

private:
  unsigned int degree() const { return space.cell_load_degree(layout.mesh()); }

  template <typename Weights>
  void add_sources(const Weights &weights, const CellPoints<dim> &at, const std::vector<double> &values)
  {
    const std::vector<Tensor<1, dim>> &sources = form.source(at.cell(), at.all());
    for (unsigned int q = 0; q < at.size(); ++q)
      for (unsigned int k = 0; k < forces.size(); ++k)
        forces[k] += values[q * forces.size() + k] * weights.JxW(q) * sources[q];
  }

  void add_initial_fluxes(const PiecePoints<dim> &fine)
  {
    const CellPoints<dim> &at = fine.in_cell();
    const ShapeTable<dim> shapes(layout.shapes(), at.reference_points());
    const std::vector<Tensor<2, dim>> &fluxes = form.initial_flux(at.cell(), at.all());
    for (unsigned int q = 0; q < at.size(); ++q)
      for (unsigned int k = 0; k < forces.size(); ++k)
        forces[k] -= fine.JxW(q) * fluxes[q] * at.push_forward(q, shapes.gradient(q, k));
  }

  const Problem<dim> &problem;
  const TestSpace &space;
  FormValues<dim> form;
  const NodeLayout<dim> &layout;
  const Add &add;
  CellPoints<dim> points;
  std::vector<double> tests;
  GradientRule<dim> gradients;
  std::vector<Tensor<1, dim>> forces;
};

template <int dim>
bool has_owned_node(const NodeLayout<dim> &layout, const Entity &entity, const IndexRange owned)
{
  return std::ranges::any_of(layout.cell_nodes(entity.cell),
                             [&](const Index node) { return owned.contains(node); });
}

/** ∫ v_k load over an entity, for each node k of its cell. `test(q, k)` is v_k at the points. */
template <int dim, typename Points, typename Test>
std::vector<Tensor<1, dim>> load_forces(const BoundaryPart<dim> &part, const NodeLayout<dim> &layout,
                                        const Entity &entity, const Points &points, const Test &test)
{
  std::vector<Tensor<1, dim>> forces(layout.shapes().size());
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const Tensor<1, dim> load = part.load(points.point(q), points.normal(q), entity.cell);
    for (unsigned int k = 0; k < forces.size(); ++k)
      if (layout.is_on(entity, k))
        forces[k] += load * (test(q, k) * points.JxW(q));
  }
  return forces;
}

template <int dim>
std::vector<Tensor<1, dim>> load_forces(const BoundaryPart<dim> &part, const NodeLayout<dim> &layout,
                                        const Entity &entity, const TestSpace &space, BoundaryRule<dim> &rule)
{
  // A film's load takes the rule of its matrix, so that the ambient temperature drives no flow.
  if (!part.rough || part.film || part.rough->pieces_of(entity).empty())
  {
    rule.reinit(entity);
    return load_forces(part, layout, entity, rule.points(),
                       [&](const unsigned int q, const unsigned int k) { return rule.test(q, k); });
  }
  const PiecePoints<dim> fine(layout.mesh(), entity, part.rough->pieces_of(entity),
                              rule.points().exact_degree());
  const std::vector<double> tests =
      test_values(layout.mesh().is_simplex(), space, fine.in_cell().reference_points());
  return load_forces(part, layout, entity, fine,
                     [&](const unsigned int q, const unsigned int k)
                     { return tests[q * layout.shapes().size() + k]; });
}

template <int dim>
void add_films(const FormValues<dim> &form, const NodeLayout<dim> &layout, const TestSpace &space,
               const BlockMatrix &matrix)
{
  BoundaryRule<dim> rule(layout.mesh(), space);
  const unsigned int n = matrix.block_size();
  const IndexRange owned = matrix.partition().owned();
  const auto add_point = [&](const Entity &entity, const unsigned int q, const double film)
  {
    const std::span<const Index> nodes = layout.cell_nodes(entity.cell);
    for (unsigned int k = 0; k < nodes.size(); ++k)
      for (unsigned int b = 0; b < nodes.size() && layout.is_on(entity, k) && owned.contains(nodes[k]); ++b)
        for (unsigned int c = 0; c < n && layout.is_on(entity, b); ++c)
          matrix.row(nodes[k], c)[matrix.position(nodes[k], nodes[b]) * n + c] +=
              film * (rule.test(q, k) * rule.points().JxW(q)) * rule.shape(q, b);
  };
  for (const BoundaryPart<dim> &part : form.boundaries())
    for (const Entity &entity : part.entities)
      if (part.film && has_owned_node(layout, entity, owned))
      {
        rule.reinit(entity);
        for (unsigned int q = 0; q < rule.points().size(); ++q)
          add_point(entity, q, part.film(rule.points().point(q), rule.points().normal(q), entity.cell));
      }
}

/** Adds a plugin's cell matrices to a BlockMatrix. One per thread. */
template <int dim>
class GivenCellMatrix
{
public:
  GivenCellMatrix(typename Space<dim>::CellMatrix fill, const NodeLayout<dim> &layout,
                  const BlockMatrix &matrix)
      : fill(std::move(fill)),
        layout(layout),
        matrix(matrix),
        element(layout.dof_handler(matrix.block_size()).get_fe()),
        given(element.n_dofs_per_cell())
  {
  }

  void operator()(const Index cell, const IndexRange rows)
  {
    given = 0;
    fill(typename Space<dim>::Cell(&layout.mesh().triangulation(), 0, cell,
                                   &layout.dof_handler(matrix.block_size())),
         given);
    check(cell);

    const std::span<const Index> nodes = layout.cell_nodes(cell);
    for (unsigned int i = 0; i < given.m(); ++i)
      if (const auto [c, k] = element.system_to_component_index(i); rows.contains(nodes[k]))
        for (unsigned int j = 0; j < given.n(); ++j)
        {
          const auto [d, b] = element.system_to_component_index(j);
          matrix.row(nodes[k], c)[matrix.position(nodes[k], nodes[b]) * matrix.block_size() + d] +=
              given(i, j);
        }
  }

private:
  void check(const Index cell) const
  {
    const auto require = [&](const bool holds, const std::string &fault)
    {
      if (!holds)
        throw InputError(fmt::format("the method's matrix of the cell at {} {}",
                                     describe<dim>(vertex_mean(layout.mesh(), cell)), fault));
    };
    require(given.m() == element.n_dofs_per_cell() && given.n() == given.m(),
            "has changed its size. Only add to it.");
    const double size = given.linfty_norm();
    require(std::ranges::all_of(std::span(&given(0, 0), given.m() * given.n()),
                                [](const double entry) { return std::isfinite(entry); }),
            "is not finite.");
    for (unsigned int i = 0; i < given.m(); ++i)
      for (unsigned int j = 0; j < i; ++j)
        if (std::abs(given(i, j) - given(j, i)) > 1e-9 * size)
          require(false, "is not symmetric. Assemble its symmetric part, and give the rest as a Correction.");
  }

  typename Space<dim>::CellMatrix fill;
  const NodeLayout<dim> &layout;
  const BlockMatrix &matrix;
  const dealii::FiniteElement<dim> &element;
  dealii::FullMatrix<double> given;
};

template <int dim, typename MakeWorker>
void fill_matrix(const NodalSpace<dim> &space, const FormValues<dim> &form, const TestSpace &tests,
                 const BlockMatrix &matrix, const MakeWorker &make_worker)
{
  space.problem().ranks.all_or_none(
      [&]
      {
        for_cells_of_pieces(space.problem(), *space.layout(), make_worker);
        add_films(form, *space.layout(), tests, matrix);
      });
}
} // namespace

template <int dim>
BlockMatrix assemble_tangent(const NodalSpace<dim> &space, const Form<dim> &form, const TestSpace &tests)
{
  const FormValues<dim> values(form, space.problem());
  BlockMatrix matrix(space.couplings(), values.block_size());
  fill_matrix(space, values, tests, matrix,
              [&] { return std::make_shared<CellMatrix<dim>>(values, *space.layout(), tests, matrix); });
  return matrix;
}

template <int dim>
BlockMatrix assemble_cell_matrices(const NodalSpace<dim> &space, const Form<dim> &form,
                                   const std::function<typename Space<dim>::CellMatrix()> &make_worker)
{
  BlockMatrix matrix(space.couplings(), space.problem().n_components());
  fill_matrix(space, FormValues<dim>(form, space.problem()), element_tests(space.degree()), matrix,
              [&] { return std::make_shared<GivenCellMatrix<dim>>(make_worker(), *space.layout(), matrix); });
  return matrix;
}

template <int dim>
NodalVector assemble_loads(const NodalSpace<dim> &space, const Form<dim> &form, const TestSpace &tests)
{
  const Partition &partition = space.partition();
  const NodeLayout<dim> &layout = *space.layout();
  const FormValues<dim> values(form, space.problem());
  NodalVector loads = partition.vector();
  const typename CellLoads<dim>::Add add =
      [&, sums = loads.begin()](const Index node, const Tensor<1, dim> &force)
  {
    for (unsigned int c = 0; c < partition.n_components(); ++c)
      sums[partition.offset(node) + c] += force[c];
  };

  bool has_cell_loads = false;
  for (Index cell = 0; cell < layout.mesh().n_cells() && !has_cell_loads; ++cell)
    has_cell_loads = form.has_source(cell) || form.has_initial_flux(cell);

  partition.ranks().all_or_none(
      [&]
      {
        if (has_cell_loads)
          for_cells_of_pieces(
              space.problem(), layout,
              [&] { return std::make_shared<CellLoads<dim>>(space.problem(), values, layout, tests, add); });

        BoundaryRule<dim> rule(layout.mesh(), tests);
        for (const BoundaryPart<dim> &part : values.boundaries())
          for (const Entity &entity : part.entities)
            if (part.load && has_owned_node(layout, entity, partition.owned()))
              for (unsigned int k = 0;
                   const Tensor<1, dim> &force : load_forces(part, layout, entity, tests, rule))
                if (const Index node = layout.cell_nodes(entity.cell)[k++]; partition.owned().contains(node))
                  add(node, force);
      });
  return loads;
}

template BlockMatrix assemble_tangent(const NodalSpace<2> &, const Form<2> &, const TestSpace &);
template BlockMatrix assemble_tangent(const NodalSpace<3> &, const Form<3> &, const TestSpace &);
template BlockMatrix assemble_cell_matrices(const NodalSpace<2> &, const Form<2> &,
                                            const std::function<Space<2>::CellMatrix()> &);
template BlockMatrix assemble_cell_matrices(const NodalSpace<3> &, const Form<3> &,
                                            const std::function<Space<3>::CellMatrix()> &);
template NodalVector assemble_loads(const NodalSpace<2> &, const Form<2> &, const TestSpace &);
template NodalVector assemble_loads(const NodalSpace<3> &, const Form<3> &, const TestSpace &);
} // namespace dmlpg::internal
