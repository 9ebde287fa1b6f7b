// A quarter of a thick pipe under inner pressure, solved by finite elements and by DMLPG. Both use the same
// mesh with hanging nodes, the same unknowns and the same constraints. Lamé's solution gives their errors.

#include <dmlpg/library/system.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/data_out.h>

#include <fstream>
#include <iostream>

namespace
{
using namespace dealii;

constexpr double inner_radius = 1, outer_radius = 2, pressure = 100;
constexpr double youngs_modulus = 2e5, poissons_ratio = 0.3;
constexpr double mu = youngs_modulus / (2 * (1 + poissons_ratio));
constexpr double lambda = 2 * mu * poissons_ratio / (1 - 2 * poissons_ratio);
constexpr types::boundary_id bore = 0, left = 2, bottom = 3;

Tensor<1, 2> exact_displacement(const Point<2> &x)
{
  const double stress = pressure / (std::pow(outer_radius / inner_radius, 2) - 1);
  return stress / 2 * (1 / (lambda + mu) + outer_radius * outer_radius / (mu * x.square())) * x;
}

class Pipe
{
public:
  Pipe();

  void solve_with_fem();
  void solve_with_dmlpg();
  void report(const std::string &method) const;

private:
  Triangulation<2> triangulation;
  FESystem<2> element{FE_Q<2>(1), 2};
  DoFHandler<2> dof_handler{triangulation};
  AffineConstraints<double> constraints;
  Vector<double> solution;
};

Pipe::Pipe()
{
  GridGenerator::quarter_hyper_shell(triangulation, Point<2>(), inner_radius, outer_radius, 2, true);
  triangulation.refine_global(4);
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->center().norm() < 1.25 * inner_radius)
      cell->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();

  dof_handler.distribute_dofs(element);
  DoFTools::make_hanging_node_constraints(dof_handler, constraints);
  DoFTools::make_zero_boundary_constraints(dof_handler, left, constraints, std::vector{true, false});
  DoFTools::make_zero_boundary_constraints(dof_handler, bottom, constraints, std::vector{false, true});
  constraints.close();
}

void Pipe::solve_with_fem()
{
  DynamicSparsityPattern couplings(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  Vector<double> loads(dof_handler.n_dofs());

  FEValues<2> in_cell(element, QGauss<2>(2), update_gradients | update_JxW_values);
  FEFaceValues<2> on_face(element, QGauss<1>(2), update_values | update_normal_vectors | update_JxW_values);
  const FEValuesExtractors::Vector u(0);
  std::vector<types::global_dof_index> dofs(element.n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    FullMatrix<double> cell_matrix(dofs.size());
    in_cell.reinit(cell);
    for (const unsigned int q : in_cell.quadrature_point_indices())
      for (const unsigned int j : in_cell.dof_indices())
      {
        const SymmetricTensor<2, 2> strain = in_cell[u].symmetric_gradient(j, q);
        const SymmetricTensor<2, 2> stress =
            lambda * trace(strain) * unit_symmetric_tensor<2>() + 2 * mu * strain;
        for (const unsigned int i : in_cell.dof_indices())
          cell_matrix(i, j) += in_cell[u].symmetric_gradient(i, q) * stress * in_cell.JxW(q);
      }

    Vector<double> cell_loads(dofs.size());
    for (const auto &face : cell->face_iterators())
      if (face->boundary_id() == bore)
      {
        on_face.reinit(cell, face);
        for (const unsigned int q : on_face.quadrature_point_indices())
          for (const unsigned int i : on_face.dof_indices())
            cell_loads(i) -= pressure * on_face[u].value(i, q) * on_face.normal_vector(q) * on_face.JxW(q);
      }

    cell->get_dof_indices(dofs);
    constraints.distribute_local_to_global(cell_matrix, cell_loads, dofs, matrix, loads);
  }

  solution = loads;
  SparseDirectUMFPACK().solve(matrix, solution);
  constraints.distribute(solution);
}

void Pipe::solve_with_dmlpg()
{
  dmlpg::System<2> system(dof_handler, constraints);
  system.set_material(dmlpg::elastic_solid<2>(youngs_modulus, poissons_ratio, dmlpg::Plane::strain));
  system.add_pressure(bore, pressure);
  system.assemble();
  system.solve(solution);
}

void Pipe::report(const std::string &method) const
{
  double error = 0;
  for (const auto &cell : dof_handler.active_cell_iterators())
    for (const unsigned int v : cell->vertex_indices())
    {
      const Point<2> found(solution[cell->vertex_dof_index(v, 0)], solution[cell->vertex_dof_index(v, 1)]);
      const Tensor<1, 2> exact = exact_displacement(cell->vertex(v));
      error = std::max(error, (found - exact).norm() / exact.norm());
    }
  std::cout << method << ' ' << error << " is the largest relative error of " << solution.size()
            << " unknowns\n";

  DataOut<2> data_out;
  data_out.add_data_vector(dof_handler, solution, std::vector<std::string>(2, "displacement"),
                           {2, DataComponentInterpretation::component_is_part_of_vector});
  data_out.build_patches();
  std::ofstream file(method + ".vtu");
  data_out.write_vtu(file);
}
} // namespace

int main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
  Pipe pipe;
  pipe.solve_with_fem();
  pipe.report("fem");
  pipe.solve_with_dmlpg();
  pipe.report("dmlpg");
}
