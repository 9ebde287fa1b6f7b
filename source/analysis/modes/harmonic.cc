#include "analysis/modes/harmonic.h"

#include "solver/eigenvalues/arnoldi.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
constexpr double harmonic_tolerance = 1e-6, noticeable_truncation = 1e-3;
constexpr std::size_t most_harmonic_vectors = 600;

double length_of(const Arnoldi::Coefficients &y)
{
  return std::sqrt(std::transform_reduce(y.begin(), y.end(), 0., std::plus(),
                                         [](const auto entry) { return std::norm(entry); }));
}

double distance_between(Arnoldi::Coefficients longer, const Arnoldi::Coefficients &shorter)
{
  std::transform(shorter.begin(), shorter.end(), longer.begin(), longer.begin(), std::minus());
  return length_of(longer);
}

/** H(G) s for one start s. */
class ModalSum
{
public:
  ModalSum(Arnoldi space, const EigenRequests &wanted, const bool is_inertial)
      : space(std::move(space)), wanted(wanted), is_inertial(is_inertial)
  {
  }

  /** Returns the largest relative error that is left. */
  double converge()
  {
    std::vector<Arnoldi::Coefficients> before(wanted.frequencies.size());
    for (std::size_t size = 6;; size = std::min(size + 4 + size / 4, most_harmonic_vectors))
    {
      space.extend_to(size);
      double error = 0;
      for (std::size_t k = 0; k < before.size(); ++k)
      {
        const double omega = 2 * std::numbers::pi * wanted.frequencies[k];
        Arnoldi::Coefficients now = coefficients(omega);
        error =
            std::max(error, std::max(distance_between(now, before[k]), omega * omega * space.residual(now)) /
                                length_of(now));
        before[k] = std::move(now);
      }
      if (space.is_complete() || error < harmonic_tolerance || size == most_harmonic_vectors)
        return space.is_complete() ? 0 : error;
    }
  }

  /** Returns how much of the motion's length changes with the frequency. */
  double add_to(HarmonicMotion &motion) const
  {
    constexpr double nudge = 1e-7;
    const double omega = 2 * std::numbers::pi * motion.frequency;
    const Arnoldi::Coefficients y = coefficients(omega);
    space.add_combination(y, is_inertial ? omega * omega : 1, motion.real, motion.imaginary);
    return distance_between(coefficients((1 + nudge) * omega), y) / (nudge * length_of(y));
  }

private:
  Arnoldi::Coefficients coefficients(const double omega) const
  {
    const std::complex<double> damping(0, 2 * wanted.damping_ratio * omega);
    return space.apply([&](const std::complex<double> mu)
                       { return 1. / (1. - omega * omega * mu + damping * std::sqrt(mu)); });
  }

  Arnoldi space;
  const EigenRequests &wanted;
  bool is_inertial;
};
} // namespace

template <int dim>
void respond_harmonically(Computation<dim> &computation,
                          const std::function<void(const HarmonicMotion &)> &use)
{
  const EigenRequests &wanted = computation.problem().wanted;
  const RightHandSide &side = computation.cases().front().right_hand_side;
  const NodalVector zeros = computation.space().vector();

  std::optional<Solver> with_factors; // Cubes and balls would iterate for each vector.
  Solver &solver = computation.stiffness_inverse().collocates() &&
                           computation.stiffness_inverse().elements().may_factorize()
                       ? with_factors.emplace(computation.stiffness(), computation.nodes(),
                                              SolverSettings{.type = SolverSettings::Type::direct}, false)
                       : computation.stiffness_inverse();
  if (solver.elements().may_factorize())
    solver.elements().factorize();
  const LinearOperator map{[&](NodalVector &result, const NodalVector &x) {
    result = solver.solve({computation.mass() * x, zeros});
  }};
  const Operator mass = elements_of(computation.mass());

  const NodalVector of_supports = solver.solve({zeros, side.prescribed});
  std::vector<ModalSum> sums;
  double error = 0;
  for (const bool is_inertial : {false, true})
    if (const NodalVector start = is_inertial ? map * of_supports : solver.solve({side.loads, zeros});
        !start.all_zero())
      error = std::max(
          error, sums.emplace_back(Arnoldi(computation.nodes().partition(), map, product_with(mass), start),
                                   wanted, is_inertial)
                     .converge());
  if (error > noticeable_truncation)
    computation.warn(fmt::format("The harmonic response has not converged with {} modes, and may be off by "
                                 "{:.2g}%. Lower the highest frequency.",
                                 most_harmonic_vectors, 100 * error));

  for (const double frequency : wanted.frequencies)
  {
    HarmonicMotion motion{frequency, of_supports, zeros};
    for (const ModalSum &sum : sums)
      motion.sensitivity = std::max(motion.sensitivity, sum.add_to(motion));
    if (wanted.damping_ratio == 0)
      motion.imaginary = 0;
    use(motion);
  }
}

template void respond_harmonically(Computation<2> &, const std::function<void(const HarmonicMotion &)> &);
template void respond_harmonically(Computation<3> &, const std::function<void(const HarmonicMotion &)> &);
} // namespace dmlpg::internal
