#include "analysis/modes.h"

#include "analysis/computation.h"
#include "base/text.h"
#include "physics/boundaries/entity_shape.h"
#include "solver/eigenvalues/eigenmodes.h"
#include "solver/round_off.h"

#include <fmt/format.h>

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

/** Gives the largest nodal vector the length one, and its largest component a plus sign. */
template <int dim>
std::vector<double> normalized_shape(std::vector<double> shape)
{
  double largest = 0;
  for (std::size_t i = 0; i < shape.size(); i += dim)
    largest = std::max(largest, std::sqrt(std::inner_product(&shape[i], &shape[i] + dim, &shape[i], 0.)));
  const double factor = std::copysign(
      1 / largest, std::ranges::max(shape, {}, [](const double value) { return std::abs(value); }));
  std::ranges::transform(shape, shape.begin(), [&](const double value) { return factor * value; });
  return shape;
}

/** Pᵀ A P. */
LinearOperator on_free_unknowns(const Operator &matrix, const Constraints &constraints)
{
  return {[matrix, constraints](NodalVector &result, NodalVector x)
          {
            constraints.keep_free(x);
            constraints.distribute(x);
            matrix.vmult(result, x);
            constraints.condense(result);
          }};
}

/** A x = λ B x with A = K + shift M and B = unit M, so that ω² = unit λ - shift. The shift makes a free
 * body's A regular. */
template <int dim>
class ModalProblem
{
public:
  explicit ModalProblem(Computation<dim> &computation)
      : computation(computation),
        constraints(computation.nodes().constraints()),
        count(computation.problem().n_modes),
        n_rigid(std::min(count, computation.problem().n_rigid_modes)),
        unit(unit_eigenvalue(computation.problem())),
        shift(n_rigid > 0 ? 1e-3 * unit : 0),
        a(shift > 0 ? computation.stiffness() + shift * computation.mass() : computation.stiffness()),
        b(unit * computation.mass()),
        solver(shift > 0 ? shifted_solver.emplace(a, computation.nodes(), computation.settings(), false)
                         : computation.stiffness_inverse())
  {
    if (solver.elements().may_factorize())
      solver.elements().factorize(); // Many solves pay for it.
  }

  void solve()
  {
    // Linear elements stiffen some modes more than others, so a low one may come late among theirs.
    const OperatorParts &parts = a.parts();
    const Eigenpairs start = of_elements(parts.is_symmetric() ? 2 : parts.fits ? 4 : count + 4);
    round_off = round_off_in(start, elements_of(a), constraints.of_elements());
    if (parts.is_symmetric())
      keep(start, constraints.of_elements());
    else if (parts.fits)
      keep_if_sound(refine(start), start);
    else
      keep_with_doubts(refine(start), start);
    warn_of_round_off();
  }

private:
  /** The wanted modes, and up to so many more. */
  Eigenpairs of_elements(const unsigned int n_spare) const
  {
    const std::size_t n_free = constraints.n_free();
    if (count > most_eigenpairs(n_free))
      throw InputError(fmt::format(
          "this mesh has {} free unknowns, enough for {} modes. Lower Modes/Count, or use a finer mesh.",
          n_free, most_eigenpairs(n_free)));

    const LinearOperator invert{[&](NodalVector &result, const NodalVector &x)
                                {
                                  result = solver.elements().solve(x);
                                  constraints.keep_free(result);
                                }};
    return lowest_symmetric_pairs(computation.nodes().partition(), invert,
                                  on_free_unknowns(elements_of(b), constraints.of_elements()), n_free, count,
                                  std::min(count + n_spare, most_eigenpairs(n_free)), error_of_inverse());
  }

  /** What its tolerance allows an iteration, whose error is some times its residual. */
  double error_of_inverse() const
  {
    return solver.elements().is_factorized() ? 0 : 10 * computation.settings().tolerance;
  }

  /** For A or its elements. A small shift in the sums of the rows would pass for their defect, so it takes K.
   */
  RoundOff round_off_of(const Operator &matrix, const Constraints &ties) const
  {
    return {matrix.parts().is_symmetric() ? elements_of(computation.stiffness()) : computation.stiffness(),
            ties};
  }

  /** The relative error of each frequency, which is half that of ω². The pairs are those of this A. */
  std::vector<double> round_off_in(const Eigenpairs &pairs, const Operator &matrix,
                                   const Constraints &ties) const
  {
    RoundOff of_matrix = round_off_of(matrix, ties);
    std::vector<double> errors(count);
    for (unsigned int k = n_rigid; k < count; ++k)
    {
      NodalVector shape = pairs.vectors[k];
      ties.distribute(shape);
      const double value = pairs.values[k].real(), energy = shape * (matrix * shape);
      double error = of_matrix.of_energy(shape, energy);

      // Rayleigh's quotient has none of the errors that the inverse adds.
      if (matrix.parts().is_symmetric())
        error = std::max(error, std::abs(energy / (value * (shape * (elements_of(b) * shape))) - 1) -
                                    error_of_inverse());
      errors[k] = std::min(1., error * std::abs(value / (value - shift / unit)) / 2);
    }
    return errors;
  }

  double largest_round_off() const { return std::ranges::max(round_off); }

  void warn_of_round_off()
  {
    std::vector<std::string> spoiled;
    for (unsigned int k = 0; k < count; ++k)
      if (round_off[k] > noticeable_round_off)
        spoiled.push_back(std::to_string(k + 1));
    if (!spoiled.empty())
      computation.warn(
          round_off_warning((spoiled.size() == 1 ? "the frequency of mode " : "the frequencies of modes ") +
                                join(spoiled, ", "),
                            largest_round_off()));
  }

  /** A method's own modes may have more of it than the elements', which may lock. */
  void add_round_off_of(const Eigenpairs &pairs)
  {
    std::ranges::transform(round_off, round_off_in(pairs, a, constraints), round_off.begin(),
                           [](const double first, const double second) { return std::max(first, second); });
  }

  std::optional<Eigenpairs> refine(const Eigenpairs &start) const
  {
    const Partition &partition = computation.nodes().partition();
    if (!a.parts().corrections.empty())
      return refine_pairs(
          partition, on_free_unknowns(a, constraints), on_free_unknowns(b, constraints),
          {[&](NodalVector &result, const NodalVector &x) { solver.precondition(result, x); }}, start, count);

    // x = λ A⁻¹ B x holds where A is far from symmetric, since no test is involved.
    const Solver factors(a, computation.nodes(), {.type = SolverSettings::Type::direct}, false);
    const LinearOperator mass = factors.collocates() ? product_with(b) : on_free_unknowns(b, constraints);
    const LinearOperator identity{[](NodalVector &result, const NodalVector &x) { result = x; }};
    return refine_pairs(partition, identity, {[&](NodalVector &result, const NodalVector &x) {
                          factors.precondition(result, mass * x);
                        }},
                        identity, start, count);
  }

  /** Whether round-off can keep Davidson's method from converging. It hits a rigid mode the hardest. */
  bool is_upset_by_round_off(const Eigenpairs &start) const
  {
    const NodalVector &lowest = start.vectors.front();
    const double energy = start.values.front().real() * (lowest * (elements_of(b) * lowest));
    return largest_round_off() > noticeable_round_off ||
           round_off_of(a, constraints).of_energy(lowest, energy) > noticeable_round_off;
  }

  /** As in statics, a correction that takes away most of the stiffness is not to be trusted. */
  void keep_if_sound(const std::optional<Eigenpairs> &pairs, const Eigenpairs &start)
  {
    bool is_sound = pairs.has_value();
    for (unsigned int k = 0; is_sound && k < count; ++k)
      is_sound = pairs->values[k].real() > start.values[k].real() / 3;
    if (pairs && is_sound)
    {
      add_round_off_of(*pairs);
      return keep(*pairs, constraints);
    }
    keep(start, constraints.of_elements());
    for (Mode &mode : computation.found.modes)
      mode.has_lost_fits = true;
    computation.warn(fmt::format("The fitted polynomials gave no modes that can be trusted, so these are the "
                                 "modes of the finite elements. {}",
                                 is_upset_by_round_off(start)
                                     ? "Round-off is the cause, and a finer mesh would not help."
                                     : "Use a finer or more even mesh."));
  }

  /** Linear elements may lock, so they are no fallback. They bound each frequency from above. */
  void keep_with_doubts(const std::optional<Eigenpairs> &pairs, const Eigenpairs &start)
  {
    constexpr const char *cure = "Use a finer mesh, with several cells through any thin wall, or dmlpg1 on "
                                 "patch with Test degree = 2.";
    if (!pairs)
      throw SolveError(
          is_upset_by_round_off(start)
              ? fmt::format("the modes did not converge, since round-off spoils the equations. {}",
                            round_off_advice)
              : fmt::format("the modes did not converge. {}", cure));
    add_round_off_of(*pairs);
    keep(*pairs, constraints);
    if (largest_round_off() > dominant_round_off)
      return;

    const auto work = [&](const Operator &matrix, const NodalVector &x)
    { return x * (on_free_unknowns(elements_of(matrix), constraints.of_elements()) * x); };
    for (unsigned int k = n_rigid; k < count; ++k)
    {
      // A shape that is far stiffer in linear elements is rough and spurious, or bends a wall in which they
      // lock.
      const double value = pairs->values[k].real();
      const bool is_too_soft = !(work(a, pairs->vectors[k]) / work(b, pairs->vectors[k]) < 2 * value);
      if (is_too_soft || value > 1.1 * start.values[k].real())
        return computation.warn(fmt::format("From mode {} on, this result cannot be trusted: that mode is "
                                            "far {} than linear elements allow. {}",
                                            k + 1, is_too_soft ? "softer" : "stiffer", cure));
    }
  }

  /** The supports tell how many modes are rigid. Their frequencies cannot, since those are round-off. */
  void keep(const Eigenpairs &pairs, const Constraints &ties)
  {
    for (unsigned int k = 0; k < count; ++k)
    {
      const std::complex<double> square = unit * pairs.values[k] - shift;
      const std::complex<double> frequency =
          std::sqrt(square.real() < 0 ? -square : square) / (2 * std::numbers::pi);
      const bool is_rigid = k < n_rigid;
      NodalVector shape = pairs.vectors[k];
      ties.distribute(shape);
      computation.found.modes.push_back(
          {frequency.real(),
           normalized_shape<dim>(computation.method().values_at_nodes(computation.space(), shape)), is_rigid,
           round_off[k]});

      // A smaller imaginary part is within the solver's tolerance.
      if (!is_rigid && round_off[k] < noticeable_round_off &&
          pairs.values[k].imag() < -1e-5 * std::abs(pairs.values[k]))
        computation.warn(fmt::format(
            "Modes {} and {} are a complex pair, with the frequencies {:.6g} ± {:.2g} i. The matrices are "
            "not symmetric, so modes that are closer than their error can merge. The real part is listed, "
            "and the imaginary part is a sign of its error. A finer mesh lowers it.",
            k + 1, k + 2, frequency.real(), std::abs(frequency.imag())));
    }
    std::ranges::stable_sort(computation.found.modes, {},
                             [](const Mode &mode) { return std::pair(!mode.is_rigid, mode.frequency); });
    if (computation.problem().is_at_rest)
      computation.iterations = pairs.n_solves;
  }

  Computation<dim> &computation;
  const Constraints &constraints;
  unsigned int count, n_rigid;
  double unit, shift;
  Operator a, b;
  std::optional<Solver> shifted_solver;
  Solver &solver;                // Of A.
  std::vector<double> round_off; // Of each frequency.
};
} // namespace

template <int dim>
void FreeVibration<dim>::run(DiscreteProblem<dim> &problem) const
{
  ModalProblem<dim>(problem.definition()).solve();
}

template class FreeVibration<2>;
template class FreeVibration<3>;
} // namespace dmlpg::internal
