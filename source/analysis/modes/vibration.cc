#include "analysis/modes/vibration.h"

#include "analysis/modes/buckling.h"
#include "analysis/modes/eigenproblem.h"
#include "physics/boundaries/entity_shape.h"

namespace dmlpg::internal
{
namespace
{
/** About ω² of the lowest stretching mode. It frees the eigenvalues of the user's units. */
template <int dim>
double unit_eigenvalue(const Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  double lowest = std::numeric_limits<double>::max();
  for (Index cell = 0; cell < mesh.n_cells(); cell += 1 + mesh.n_cells() / 1000)
  {
    const Point<dim> x = vertex_mean(mesh, cell);
    lowest = std::min(lowest, problem.material(cell).tangent(x)[0][1][0][1] /
                                  problem.densities[problem.cell_materials[cell]](x));
  }
  return lowest / (mesh.diameter() * mesh.diameter());
}

/** (r · M x)² / (x · M x), with r the unit translation along each axis. A ring moves along its own axis
 * alone. */
template <int dim>
std::array<double, 3> effective_masses(Computation<dim> &computation, const FoundMode &found)
{
  // The rows of cubes and balls have weights of their own.
  const bool is_local = computation.mass().parts().collocation_weights.has_value();
  const Partition &partition = computation.nodes().partition();
  const NodalVector shape = is_local ? partition.owned_part(found.mode.shape) : found.values;
  const NodalVector momenta = (is_local ? elements_of(computation.mass()) : computation.mass()) * shape;

  std::array<double, 3> masses{};
  for (std::size_t i = 0; const double momentum : momenta)
    masses[i++ % dim] += momentum;
  partition.ranks().sum(masses);
  const double modal_mass = shape * momenta;
  for (double &mass : masses)
    mass *= mass / modal_mass;
  if (computation.problem().has_hoop_strain())
    masses[0] = 0;
  return masses;
}
} // namespace

template <int dim>
void FreeVibration<dim>::run(DiscreteProblem<dim> &given) const
{
  // A = K + shift M and B = unit M, so that ω² = unit λ - shift. The shift makes a free body's A regular.
  Computation<dim> &computation = given.definition();
  const Problem<dim> &problem = computation.problem();
  const unsigned int count = count_with_spares(computation, problem.wanted.n_modes,
                                               problem.wanted.frequency_tolerance),
                     n_rigid = std::min(count, problem.n_rigid_modes);
  const double unit = unit_eigenvalue(problem), shift = n_rigid > 0 ? 1e-3 * unit : 0;
  const Operator a = problem.wanted.has_prestress ? prestressed_stiffness(computation)
                     : shift > 0                  ? computation.stiffness() + shift * computation.mass()
                                                  : computation.stiffness();
  std::optional<Solver> own_solver;
  if (shift > 0 || problem.wanted.has_prestress)
    own_solver.emplace(a, computation.nodes(), computation.settings(), false);

  const auto frequency = [&](const std::complex<double> value)
  {
    const std::complex<double> square = unit * value - shift;
    return std::sqrt(square.real() < 0 ? -square : square) / (2 * std::numbers::pi);
  };
  const Pencil pencil{.a = a,
                      .b = unit * computation.mass(),
                      .solver = own_solver ? *own_solver : computation.stiffness_inverse(),
                      .count = count,
                      .n_rigid = n_rigid,
                      .section = "Modes",
                      .noun = "frequency",
                      .plural = "frequencies",
                      .result = frequency,
                      .sensitivity = [&](const double value)
                      { return std::abs(value / (value - shift / unit)) / 2; }};

  std::vector<FoundMode> modes =
      lowest_modes(computation, pencil, problem.is_at_rest ? &computation.iterations : nullptr);
  if (problem.wanted.frequency_tolerance || problem.wanted.has_prestress)
    watch_modes(computation, modes, problem.wanted.n_modes, "frequency", "",
                problem.wanted.frequency_tolerance);
  for (FoundMode &found : modes)
  {
    found.mode.effective_masses = effective_masses(computation, found);
    computation.found.modes.push_back(std::move(found.mode));
  }
}

template class FreeVibration<2>;
template class FreeVibration<3>;
} // namespace dmlpg::internal
