#include "analysis/modes/buckling.h"

#include "analysis/modes/eigenproblem.h"
#include "base/log.h"
#include "discretization/cell_polynomials.h"
#include "forms/prestress.h"
#include "parameters/formula.h"
#include "solver/coupled/coupled_operator.h"
#include "solver/eigenvalues/arnoldi.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
struct GeometricStiffness
{
  Operator matrix;
  double largest_factor; // At which a stress equals the shear modulus. Beyond it, no linear theory holds.
  bool only_stiffens;    // Whatever round-off makes of its matrix.
};

template <int dim>
GeometricStiffness geometric_stiffness(Computation<dim> &computation,
                                       const typename Computation<dim>::Frame &frame)
{
  const Solution<dim> state = computation.recover(frame);
  const Problem<dim> &problem = *state.problem;
  const CellPolynomials<dim> displacement(*problem.mesh, *state.field, dim,
                                          !state.field->has_recovered_gradient());
  const Prestress<dim> form(
      problem, [&](const Index cell, const std::span<const Point<dim>> positions, double *channels)
      { displacement.sample(cell, positions, channels); });

  if (form.fastest_spin > 0)
    log::notice(fmt::format(
        "the body load is that of a spin{}, which also softens the body. Coriolis' force is left out.",
        problem.densities.empty() ? "" : fmt::format(" at {:.6g} radians per unit time", form.fastest_spin)));
  if (form.has_other_gradient)
    computation.warn(
        "A body load varies in space, but not as a centrifugal one, so it does not soften the body. If it "
        "spins, the results are too stiff. A spin about z is Gravity = w^2*x; w^2*y; 0.");
  if (problem.has_hoop_strain())
    log::notice("a body of revolution buckles and vibrates here only in axisymmetric shapes. One with waves "
                "around it may come much sooner, and needs 3D.");
  constexpr double noise_in_stress = 1e-4;
  const auto [strain, compression] = form.largest_strains();
  return {computation.linearize(form), 1 / strain,
          compression <= noise_in_stress * strain && form.fastest_spin == 0};
}

/**
 * About the elements' lowest positive factor and not below it, or nothing if there is none up to a limit.
 *
 * While A = K + σ G is definite, -A⁻¹ G has the eigenvalues 1 / (λ - σ). Where the loads mostly pull, the
 * negative ones hide the positive ones. That shows that σ may grow, which shrinks them.
 */
template <int dim>
std::optional<double> estimate_lowest_factor(Computation<dim> &computation, const Operator &geometric,
                                             const double limit)
{
  // So many steps resolve the ends of a spectrum far better than to this share of its width.
  constexpr std::size_t n_steps = 30;
  constexpr double resolved_share = 0.03;

  const Constraints constraints = computation.nodes().constraints().of_elements();
  const LinearOperator pull = on_free_unknowns(elements_of(geometric), constraints);
  for (double shift = 0; shift < limit;)
  {
    const Operator a = elements_of(computation.stiffness()) + shift * elements_of(geometric);
    std::optional<ElementInverse> shifted;
    ElementInverse &inverse =
        shift > 0 ? shifted.emplace(a.parts().elements, computation.nodes(), computation.settings())
                  : computation.stiffness_inverse().elements();
    if (inverse.may_factorize())
      inverse.factorize();

    const LinearOperator map{[&](NodalVector &result, const NodalVector &x)
                             {
                               result.equ(-1, inverse.solve(pull * x));
                               constraints.keep_free(result);
                             }};
    const NodalVector start = map * noise(computation.nodes().partition());
    if (start.all_zero())
      break;
    Arnoldi space(computation.nodes().partition(), map, on_free_unknowns(a, constraints), start);
    space.extend_to(n_steps);
    Interval spectrum;
    for (const std::complex<double> value : space.eigenvalues())
      spectrum.include(value.real());
    if (spectrum.high > resolved_share * -spectrum.low)
      return shift + 1 / spectrum.high < limit ? std::optional(shift + 1 / spectrum.high) : std::nullopt;
    shift += 0.3 / (resolved_share * -spectrum.low);
  }
  return std::nullopt;
}

/** With 0 < σ < λ₁, both sides of (K + σ G) x = (1 - σ / λ) K x are definite, and positive factors come
 * first. */
template <int dim>
std::vector<FoundMode> buckling_modes(Computation<dim> &computation, const Operator &geometric,
                                      const double shift, const unsigned int count)
{
  const Operator a = computation.stiffness() + shift * geometric;
  Solver solver(a, computation.nodes(), computation.settings(), false);
  const auto factor = [&](const auto value) { return shift / (1. - value); };
  return lowest_modes(computation, {.a = a,
                                    .b = computation.stiffness(),
                                    .solver = solver,
                                    .count = count,
                                    .section = "Buckling",
                                    .noun = "buckling factor",
                                    .plural = "buckling factors",
                                    .result = factor,
                                    .stiffness = factor});
}

template <int dim>
void buckle(Computation<dim> &computation, typename Computation<dim>::Frame &frame)
{
  // A method may be this much softer than its elements.
  constexpr double share_of_shift = 0.3;

  const EigenRequests &wanted = computation.problem().wanted;
  const GeometricStiffness geometric = geometric_stiffness(computation, frame);
  std::vector<FoundMode> modes;
  if (!geometric.only_stiffens && std::isfinite(geometric.largest_factor))
    if (const std::optional<double> lowest =
            estimate_lowest_factor(computation, geometric.matrix, geometric.largest_factor))
      modes =
          buckling_modes(computation, geometric.matrix, share_of_shift * *lowest,
                         count_with_spares(computation, wanted.n_buckling_factors, wanted.factor_tolerance));
  std::erase_if(modes, [&](const FoundMode &found)
                { return !(found.mode.value > 0 && found.mode.value < geometric.largest_factor); });

  const std::string in_frame = frame.name.empty() ? "" : fmt::format(" in \"{}\"", frame.name);
  if (modes.size() < wanted.n_buckling_factors)
    computation.warn(fmt::format(
        "The loads{} have {} buckling factor{} before a stress would reach the shear modulus.{}", in_frame,
        modes.empty() ? "no" : fmt::format("only {}", modes.size()), modes.size() > 1 ? "s" : "",
        modes.empty() ? " They pull rather than press, or the body is too stocky to buckle, or its cells are "
                        "too large to show that."
                      : ""));
  if (!modes.empty() && modes.front().mode.value < 1)
    computation.warn(
        fmt::format("The body buckles at {:.3g} times its loads{}, so it never reaches the static result.",
                    modes.front().mode.value, in_frame));
  watch_modes(computation, modes, wanted.n_buckling_factors, "buckling factor", in_frame,
              wanted.factor_tolerance);
  for (FoundMode &found : modes)
    frame.buckling_modes.push_back(std::move(found.mode));
}
} // namespace

template <int dim>
void Buckling<dim>::run(DiscreteProblem<dim> &problem) const
{
  for (typename Computation<dim>::Frame &frame : problem.definition().frames)
    buckle(problem.definition(), frame);
}

template <int dim>
Operator prestressed_stiffness(Computation<dim> &computation)
{
  const GeometricStiffness geometric = geometric_stiffness(computation, computation.frames.front());
  if (const std::optional<double> factor =
          estimate_lowest_factor(computation, geometric.matrix, geometric.only_stiffens ? 0 : 1))
    throw SolveError(fmt::format("the body buckles at {:.3g} times its loads, so it has no modes under their "
                                 "prestress. Lower the loads, or remove \"Prestress\".",
                                 *factor));
  return computation.stiffness() + geometric.matrix;
}

template class Buckling<2>;
template class Buckling<3>;
template Operator prestressed_stiffness(Computation<2> &);
template Operator prestressed_stiffness(Computation<3> &);
} // namespace dmlpg::internal
