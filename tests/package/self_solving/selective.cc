// Linear elements with selective reduced integration, as a plain deal.II program would assemble them. The
// term λ div u div v takes one point for each cell, so quadrilaterals and hexahedra do not lock as ν nears
// 0.5.

#include <dmlpg/discretization/discretization.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

namespace
{
using namespace dealii;

template <int dim>
class SelectiveIntegration : public dmlpg::Discretization<dim>
{
public:
  static void declare_parameters(ParameterHandler &parameters)
  {
    parameters.declare_entry("Volume points", "1", Patterns::Integer(1, 2),
                             "Per axis, for the term in div u.");
  }

  explicit SelectiveIntegration(const dmlpg::Section &section)
      : volume_points(section.integer("Volume points", 1, 2))
  {
  }

  void setup(const dmlpg::BoundaryValueProblem<dim> &given) override
  {
    problem = &given;
    dofs.reinit(problem->triangulation());
    if (problem->triangulation().all_reference_cells_are_hyper_cube())
      dofs.distribute_dofs(FESystem<dim>(FE_Q<dim>(1), dim));
    else
      dofs.distribute_dofs(FESystem<dim>(FE_SimplexP<dim>(1), dim));
    problem->make_constraints(dofs, constraints);
    constraints.close();

    DynamicSparsityPattern pattern(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, pattern, constraints);
    stiffness.reinit(pattern);
    matrix.reinit(pattern);
  }

  void assemble() override
  {
    TrilinosWrappers::MPI::Vector loads;
    problem->compute_loads(dofs, loads);
    right_hand_side.reinit(loads);
    for (const types::global_dof_index i : dofs.locally_owned_dofs())
      constraints.distribute_local_to_global(i, loads(i), right_hand_side);

    const FiniteElement<dim> &element = dofs.get_fe();
    const auto rule = [&](const unsigned int n)
    { return element.reference_cell().template get_gauss_type_quadrature<dim>(n); };
    const UpdateFlags flags = update_gradients | update_quadrature_points | update_JxW_values;
    FEValues<dim> full(problem->mapping(), element, rule(2), flags);
    FEValues<dim> reduced(problem->mapping(), element, rule(volume_points), flags);
    const FEValuesExtractors::Vector u(0);

    std::vector<types::global_dof_index> indices(element.n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators())
    {
      const dmlpg::Material<dim> &material = problem->material(cell->active_cell_index());
      FullMatrix<double> cell_matrix(indices.size());

      full.reinit(cell);
      for (const unsigned int q : full.quadrature_point_indices())
      {
        const Tensor<4, dim> tangent = material.tangent(full.quadrature_point(q));
        for (const unsigned int j : full.dof_indices())
        {
          const Tensor<2, dim> stress = dmlpg::apply_tangent(tangent, full[u].gradient(j, q));
          const double pressure = lambda(tangent) * full[u].divergence(j, q);
          for (const unsigned int i : full.dof_indices())
            cell_matrix(i, j) +=
                (scalar_product(full[u].gradient(i, q), stress) - full[u].divergence(i, q) * pressure) *
                full.JxW(q);
        }
      }

      reduced.reinit(cell);
      for (const unsigned int q : reduced.quadrature_point_indices())
      {
        const double weight = lambda(material.tangent(reduced.quadrature_point(q))) * reduced.JxW(q);
        for (const unsigned int i : reduced.dof_indices())
          for (const unsigned int j : reduced.dof_indices())
            cell_matrix(i, j) += weight * reduced[u].divergence(i, q) * reduced[u].divergence(j, q);
      }

      cell->get_dof_indices(indices);
      stiffness.add(indices, cell_matrix);
      constraints.distribute_local_to_global(cell_matrix, Vector<double>(indices.size()), indices, matrix,
                                             right_hand_side);
    }
    stiffness.compress(VectorOperation::add);
    matrix.compress(VectorOperation::add);
    right_hand_side.compress(VectorOperation::add);
  }

  void solve(ReductionControl &control) override
  {
    values.reinit(right_hand_side);
    TrilinosWrappers::SolverDirect(control).solve(matrix, values, right_hand_side);
    constraints.distribute(values);
  }

  const DoFHandler<dim> &dof_handler() const override { return dofs; }
  const TrilinosWrappers::MPI::Vector &solution() const override { return values; }
  void compute_forces(TrilinosWrappers::MPI::Vector &forces) const override
  {
    stiffness.vmult(forces, values);
  }

private:
  static double lambda(const Tensor<4, dim> &tangent) { return tangent[0][0][1][1]; }

  unsigned int volume_points;
  const dmlpg::BoundaryValueProblem<dim> *problem = nullptr;
  DoFHandler<dim> dofs;
  AffineConstraints<double> constraints;
  TrilinosWrappers::SparseMatrix stiffness, matrix; // Without and with the constraints.
  TrilinosWrappers::MPI::Vector right_hand_side, values;
};

DMLPG_REGISTER_DISCRETIZATION(SelectiveIntegration, "selective",
                              "Linear elements with selective reduced integration.")
} // namespace
