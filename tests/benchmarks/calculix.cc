#include "benchmarks/runs.h"
#include "discretization/elements/galerkin.h"
#include "forms/forms.h"
#include "physics/solid_forms/solid_laws.h"
#include "support/temporary_directory.h"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

namespace dmlpg::benchmarks
{
namespace
{
/** The same nodes, supports and nodal loads as quadratic FEM has. The supports must lie along the axes. */
std::string calculix_deck(const internal::Problem<3> &problem, const std::string &solver,
                          const std::string &law)
{
  const internal::NodalSpace<3> space(problem, 2);
  const internal::NodeLayout<3> &layout = *space.layout();
  std::string deck = "*NODE, NSET=ALL\n";
  const auto out = std::back_inserter(deck);
  for (internal::Index i = 0; i < layout.size(); ++i)
    fmt::format_to(out, "{}, {:.12e}, {:.12e}, {:.12e}\n", i + 1, layout.node(i)[0], layout.node(i)[1],
                   layout.node(i)[2]);

  // deal.II and CalculiX order the ten nodes alike.
  deck += "*ELEMENT, TYPE=C3D10, ELSET=BODY\n";
  for (internal::Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
  {
    deck += std::to_string(cell + 1);
    for (const internal::Index node : layout.cell_nodes(cell))
      fmt::format_to(out, ", {}", node + 1);
    deck += '\n';
  }

  const Tensor<4, 3> tangent = problem.material(0).tangent({});
  const double lambda = tangent[0][0][1][1], mu = tangent[0][1][0][1];
  deck += "*MATERIAL, NAME=M\n";
  const bool is_finite = problem.solid_laws && problem.solid_laws->is_finite;
  if (!is_finite)
    fmt::format_to(out, "*ELASTIC\n{:.12e}, {:.12e}\n", mu * (3 * lambda + 2 * mu) / (lambda + mu),
                   lambda / (2 * (lambda + mu)));
  fmt::format_to(out, "{}*SOLID SECTION, ELSET=BODY, MATERIAL=M\n*STEP{}\n*STATIC, SOLVER={}\n*BOUNDARY\n",
                 law, is_finite ? ", NLGEOM" : "", solver);

  for (const internal::NodeSupport<3> &support : space.supports().nodes())
    for (unsigned int c = 0; c < 3; ++c)
      if (support.fixed[c][c] > 0.5)
        fmt::format_to(out, "{0}, {1}, {1}, {2:.12e}\n", support.node + 1, c + 1, support.value[c]);

  deck += "*CLOAD\n";
  const std::vector<double> loads =
      space.partition().gather(assemble_loads(space, *make_equilibrium(problem), internal::element_tests(2)));
  for (std::size_t i = 0; i < loads.size(); ++i)
    if (loads[i] != 0)
      fmt::format_to(out, "{}, {}, {:.12e}\n", i / 3 + 1, i % 3 + 1, loads[i]);
  return deck + "*NODE PRINT, NSET=ALL\nU\n*END STEP\n";
}
} // namespace

std::pair<double, double> run_calculix(const Case &problem, const std::string &solver, const std::string &law)
{
  const test::TemporaryDirectory directory;
  directory.write("job.inp", calculix_deck(problem.problem(), solver, law));
  const Process process = run_command("ccx job", directory.path());

  double largest = 0;
  std::ifstream table(directory.path() / "job.dat");
  for (std::string line; std::getline(table, line);)
    if (double node = 0, x = 0, y = 0, z = 0; std::istringstream(line) >> node >> x >> y >> z)
      largest = std::max(largest, std::hypot(x, y, z));
  return {process.seconds, largest};
}
} // namespace dmlpg::benchmarks
