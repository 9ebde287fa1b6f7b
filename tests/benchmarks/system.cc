#include "benchmarks/benchmarks.h"
#include "benchmarks/runs.h"
#include "mesh/node_layout.h"

#include <dmlpg/library/system.h>

#include <deal.II/dofs/dof_tools.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <chrono>

namespace dmlpg::benchmarks
{
void measure_system()
{
  const Case sphere = Case::example("hollow_sphere").with_size_factor(1.2).with("Solver/Tolerance=1e-10");
  const internal::Problem<3> problem = sphere.problem();
  const internal::Mesh<3> &mesh = *problem.mesh;
  const auto id = [&](const std::string &name)
  {
    return std::ranges::find(mesh.sets(), name, [](const auto &set) { return set.label.name; })
        ->label.id.value();
  };

  const dealii::DoFHandler<3> &dof_handler = mesh.layout(2)->dof_handler(3);
  dealii::AffineConstraints<double> constraints;
  for (unsigned int axis = 0; axis < 3; ++axis)
    dealii::DoFTools::make_zero_boundary_constraints(
        dof_handler, id(std::array{"x0", "y0", "z0"}[axis]), constraints,
        dealii::ComponentMask(std::vector{axis == 0, axis == 1, axis == 2}));
  constraints.close();

  fmt::print("| Method | Unknowns | Program, seconds | `System`, from its constructor on | Ratio "
             "|\n|---|---|---|---|---|\n");
  for (const Method &method : {Method{"dmlpg", 4}, Method{"fem", 2}})
  {
    double of_system = 1e9, of_program = 1e9;
    for (unsigned int turn = 0; turn < 3; ++turn)
    {
      const auto start = std::chrono::steady_clock::now();
      System<3> system(dof_handler, constraints, {{"Type", method.type}}, &mesh.mapping());
      system.set_material(elastic_solid<3>(1, 0.3));
      system.add_pressure(id("inner"), 1);
      system.assemble();
      System<3>::Vector solution;
      system.solve(solution);
      of_system = std::min(of_system,
                           std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
      of_program = std::min(of_program, run(sphere, method)["seconds"]["total"].get<double>());
    }
    fmt::print("| {} | {} | {:.2f} | {:.2f} | {:.2f} |\n", method.label(), dof_handler.n_dofs(), of_program,
               of_system, of_system / of_program);
  }
}
} // namespace dmlpg::benchmarks
