#include "analysis/modes/eigenproblem.h"

#include "base/text.h"

#include "solver/eigenvalues/eigenmodes.h"
#include "solver/round_off.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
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

template <int dim>
class ModalProblem
{
public:
  ModalProblem(Computation<dim> &computation, const Pencil &pencil) : computation(computation), pencil(pencil)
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

  std::vector<FoundMode> modes;
  unsigned int n_solves = 0;

private:
  /** The wanted modes, and up to so many more. */
  Eigenpairs of_elements(const unsigned int n_spare) const
  {
    const std::size_t n_free = constraints.n_free();
    if (count > most_eigenpairs(n_free))
      throw InputError(fmt::format(
          "this mesh has {} free unknowns, enough for {} modes. Lower {}/Count, or use a finer mesh.", n_free,
          most_eigenpairs(n_free), pencil.section));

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

  /** The relative error of each result. The pairs are those of this A. */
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
      errors[k] = std::min(1., error * pencil.sensitivity(value));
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
      computation.warn(round_off_warning(
          (spoiled.size() == 1 ? "the " + pencil.noun + " of mode " : "the " + pencil.plural + " of modes ") +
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
      is_sound = pencil.stiffness(pairs->values[k].real()) > pencil.stiffness(start.values[k].real()) / 3;
    if (pairs && is_sound)
    {
      add_round_off_of(*pairs);
      return keep(*pairs, constraints);
    }
    keep(start, constraints.of_elements());
    for (FoundMode &found : modes)
      found.mode.has_lost_fits = true;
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
      const double value = pencil.stiffness(pairs->values[k].real());
      const double of_elements = pencil.stiffness(work(a, pairs->vectors[k]) / work(b, pairs->vectors[k]));
      const bool is_too_soft = !(of_elements > 0 && of_elements < 2 * value);
      if (is_too_soft || value > 1.1 * pencil.stiffness(start.values[k].real()))
        return computation.warn(fmt::format("From mode {} on, this result cannot be trusted: that mode is "
                                            "far {} than linear elements allow. {}",
                                            k + 1, is_too_soft ? "softer" : "stiffer", cure));
    }
  }

  /** Any basis of modes with one value will do, and Davidson's is not orthogonal. Their effective masses need
   * one that is. */
  NodalVector orthogonal_to_its_like(NodalVector shape, const double value, const bool is_rigid) const
  {
    constexpr double same_value = 0.01;
    const Operator inner_product = b.parts().collocation_weights ? elements_of(b) : b;
    for (const FoundMode &other : modes)
      if (!a.parts().is_symmetric() &&
          (is_rigid || (!other.mode.is_rigid && std::abs(other.mode.value - value) < same_value * value)))
      {
        const NodalVector dual = inner_product * other.values;
        shape.add(-(shape * dual) / (other.values * dual), other.values);
      }
    return shape;
  }

  /** The supports tell how many modes are rigid. Their frequencies cannot, since those are round-off. */
  void keep(const Eigenpairs &pairs, const Constraints &ties)
  {
    for (unsigned int k = 0; k < count; ++k)
    {
      const std::complex<double> result = pencil.result(pairs.values[k]);
      const bool is_rigid = k < n_rigid;
      NodalVector shape = pairs.vectors[k];
      ties.distribute(shape);
      shape = orthogonal_to_its_like(shape, result.real(), is_rigid);
      modes.push_back(
          {{result.real(),
            normalized_shape<dim>(computation.method().values_at_nodes(computation.space(), shape)), is_rigid,
            round_off[k]},
           shape});

      // A smaller imaginary part is within the solver's tolerance.
      if (!is_rigid && round_off[k] < noticeable_round_off &&
          pairs.values[k].imag() < -1e-5 * std::abs(pairs.values[k]))
        computation.warn(fmt::format(
            "Modes {} and {} are a complex pair, with the {} {:.6g} ± {:.2g} i. The matrices are "
            "not symmetric, so modes that are closer than their error can merge. The real part is listed, "
            "and the imaginary part is a sign of its error. A finer mesh lowers it.",
            k + 1, k + 2, pencil.plural, result.real(), std::abs(result.imag())));
    }
    std::ranges::stable_sort(
        modes, {}, [](const FoundMode &found) { return std::pair(!found.mode.is_rigid, found.mode.value); });
    n_solves = pairs.n_solves;
  }

  Computation<dim> &computation;
  const Pencil &pencil;
  const Constraints &constraints = computation.nodes().constraints();
  const unsigned int count = pencil.count, n_rigid = pencil.n_rigid;
  const Operator &a = pencil.a, &b = pencil.b;
  Solver &solver = pencil.solver;
  std::vector<double> round_off; // Of each result.
};
} // namespace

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

template <int dim>
std::vector<FoundMode> lowest_modes(Computation<dim> &computation, const Pencil &pencil,
                                    unsigned int *n_solves)
{
  ModalProblem<dim> problem(computation, pencil);
  problem.solve();
  if (n_solves != nullptr)
    *n_solves = problem.n_solves;
  return std::move(problem.modes);
}

template <int dim>
unsigned int count_with_spares(Computation<dim> &computation, const unsigned int count,
                               const std::optional<double> &tolerance)
{
  constexpr unsigned int n_spares = 6;
  return tolerance ? std::max(count, std::min(count + n_spares,
                                              most_eigenpairs(computation.nodes().constraints().n_free())))
                   : count;
}

template <int dim>
void watch_modes(Computation<dim> &computation, std::vector<FoundMode> &modes, const unsigned int count,
                 const std::string &noun, const std::string &suffix, const std::optional<double> &tolerance)
{
  for (unsigned int k = 0; k < modes.size(); ++k)
    if (const FoundMode &found = modes[k]; !found.mode.is_rigid)
      computation.found.watched_modes.push_back(
          {fmt::format("{} {}{}", noun, k + 1, suffix), found.mode.value, tolerance,
           k < count ? std::nullopt : std::optional(modes[count - 1].mode.value),
           computation.method().field(computation.space(), found.values)});
  modes.resize(std::min<std::size_t>(modes.size(), count));
}

template unsigned int count_with_spares(Computation<2> &, unsigned int, const std::optional<double> &);
template unsigned int count_with_spares(Computation<3> &, unsigned int, const std::optional<double> &);
template void watch_modes(Computation<2> &, std::vector<FoundMode> &, unsigned int, const std::string &,
                          const std::string &, const std::optional<double> &);
template void watch_modes(Computation<3> &, std::vector<FoundMode> &, unsigned int, const std::string &,
                          const std::string &, const std::optional<double> &);
template std::vector<FoundMode> lowest_modes(Computation<2> &, const Pencil &, unsigned int *);
template std::vector<FoundMode> lowest_modes(Computation<3> &, const Pencil &, unsigned int *);
} // namespace dmlpg::internal
