#include "solver/eigenvalues/eigenmodes.h"

#include <dmlpg/base/error.h>

#include <deal.II/lac/arpack_solver.h>
#include <deal.II/lac/vector.h>

#include <fmt/format.h>

#include <random>

namespace dmlpg::internal
{
namespace
{
using WholeVector = dealii::Vector<double>;

/** ARPACK is serial, so every rank runs it on whole vectors, and shares the work of the operators. */
struct WholeOperator
{
  const Partition &partition;
  LinearOperator apply;

  void vmult(WholeVector &result, const WholeVector &x) const
  {
    std::ranges::copy(partition.gather(apply * partition.owned_part({x.begin(), x.end()})), result.begin());
  }
};

/** Finds pairs that are B-orthogonal to those that it has kept. */
class DeflatedLanczos
{
public:
  DeflatedLanczos(const Partition &partition, const LinearOperator &inverse_of_a, const LinearOperator &b,
                  const std::size_t n_free, const double largest_residual)
      : partition(partition),
        inverse_of_a(inverse_of_a),
        b(b),
        n_free(n_free),
        largest_residual(largest_residual)
  {
  }

  /** deal.II does not tell whether ARPACK has failed, so these may be anything. */
  Eigenpairs search(const unsigned int count, const double tolerance)
  {
    const unsigned int basis_size =
        std::min<std::size_t>(std::max(2 * count + 2, 16U), n_free - kept.values.size() - 1);
    dealii::SolverControl control(300, tolerance, false, false);
    dealii::ArpackSolver solver(control, dealii::ArpackSolver::AdditionalData(
                                             basis_size, dealii::ArpackSolver::largest_magnitude, true));

    const WholeVector start = random_vector();
    solver.set_initial_vector(start);

    Eigenpairs found{.values = std::vector<std::complex<double>>(count)};
    std::vector<WholeVector> vectors(count, start);
    const WholeOperator mass{partition, b},
        inverse{partition, {[this](NodalVector &result, const NodalVector &x) { solve(result, x); }}};
    try
    {
      solver.solve(mass, mass, inverse, found.values, vectors, count);
    }
    catch (const dealii::ExceptionBase &)
    {
      return {};
    }
    for (const WholeVector &vector : vectors)
      found.vectors.push_back(partition.owned_part({vector.begin(), vector.end()}));
    return found;
  }

  /** Keeps those with x = λ A⁻¹ B x in the rest of the space, and returns their number. */
  unsigned int keep_sound(const Eigenpairs &pairs)
  {
    std::vector<std::size_t> order;
    for (std::size_t k = 0; k < pairs.values.size(); ++k)
      if (pairs.values[k].real() > 0)
        order.push_back(k);
    std::ranges::stable_sort(order, {}, [&](const std::size_t k) { return pairs.values[k].real(); });

    unsigned int n_sound = 0;
    for (const std::size_t k : order)
    {
      const double value = pairs.values[k].real();
      const NodalVector &x = pairs.vectors[k];
      NodalVector image = x, residual = x;
      solve(image, b * x);
      image *= value;
      residual -= image;

      // An eigenvalue lies within this relative distance. The image is also right where B has next to no
      // mass.
      if (b_norm(residual) / b_norm(x) <= largest_residual)
      {
        keep(value, image /= b_norm(image));
        ++n_sound;
      }
    }
    return n_sound;
  }

  /** Whether a few steps of plain inverse iteration show a value below this one in the rest. */
  bool has_value_below(const double value)
  {
    // In these steps, such a mode outgrows those of 1.1 times its value a hundred times.
    constexpr unsigned int n_steps = 50;
    const WholeVector start = random_vector();
    NodalVector x = partition.owned_part({start.begin(), start.end()});
    double growth = 0;
    for (unsigned int step = 0; step < n_steps; ++step)
    {
      solve(x, b * x);
      growth = b_norm(x);
      if (!(growth > 0))
        return false;
      x /= growth;
    }
    return value * growth > 1 + largest_residual;
  }

  Eigenpairs kept;

private:
  double b_norm(const NodalVector &x) const { return std::sqrt(std::abs(x * (b * x))); }

  WholeVector random_vector()
  {
    WholeVector vector(partition.n_unknowns());
    std::ranges::generate(vector, [&] { return double(random()) / std::mt19937::max() - 0.5; });
    return vector;
  }

  void keep(const double value, const NodalVector &vector)
  {
    const auto position =
        std::ranges::upper_bound(kept.values, value, {}, [](const auto other) { return other.real(); }) -
        kept.values.begin();
    kept.values.insert(kept.values.begin() + position, value);
    kept.vectors.insert(kept.vectors.begin() + position, vector);
    duals.insert(duals.begin() + position, b * vector);
  }

  /** On both sides, since A⁻¹ magnifies what is left of the lowest modes. */
  void solve(NodalVector &result, NodalVector given)
  {
    ++kept.n_solves;
    deflate(given, kept.vectors, duals);
    inverse_of_a.vmult(result, given);
    deflate(result, duals, kept.vectors);
  }

  void deflate(NodalVector &x, const std::vector<NodalVector> &tests,
               const std::vector<NodalVector> &directions) const
  {
    if (tests.empty())
      return;
    std::vector<double> shares(tests.size());
    for (std::size_t k = 0; k < tests.size(); ++k)
      shares[k] = std::transform_reduce(tests[k].begin(), tests[k].end(), x.begin(), 0.);
    partition.ranks().sum(shares);
    for (std::size_t k = 0; k < tests.size(); ++k)
      x.add(-shares[k], directions[k]);
  }

  const Partition &partition;
  const LinearOperator &inverse_of_a, &b;
  std::size_t n_free;
  double largest_residual;
  std::vector<NodalVector> duals;                  // B times each kept vector.
  std::mt19937 random{std::mt19937::default_seed}; // NOLINT(cert-msc51-cpp): results must repeat.
};

[[noreturn]] void refuse_unsound_modes(const std::size_t n_sound)
{
  throw SolveError(fmt::format("ARPACK's modes{} do not satisfy their equation. Round-off does that where "
                               "densities or stiffnesses differ "
                               "by very many orders of magnitude. Lower that contrast, or the Count.",
                               n_sound > 0 ? fmt::format(" beyond the first {}", n_sound) : ""));
}
} // namespace

Eigenpairs lowest_symmetric_pairs(const Partition &partition, const LinearOperator &inverse_of_a,
                                  const LinearOperator &b, const std::size_t n_free,
                                  const unsigned int n_sure, const unsigned int n_pairs,
                                  const double error_of_inverse)
{
  AssertIndexRange(n_sure - 1, n_pairs);
  constexpr double tolerance = 1e-8, rough_tolerance = 1e-2;
  // The error of an eigenvalue goes with the square of this, and an invented pair has a residual near one.
  constexpr double sound_residual = 1e-3;
  DeflatedLanczos lanczos(partition, inverse_of_a, b, n_free, sound_residual + error_of_inverse);
  const std::vector<std::complex<double>> &values = lanczos.kept.values;

  // ARPACK breaks down if its basis spans more orders of magnitude than a number has digits. Fewer pairs at a
  // time take a smaller one.
  for (unsigned int batch = n_pairs; values.size() < n_sure;)
  {
    batch = std::min<std::size_t>(batch, n_pairs - values.size());
    if (lanczos.keep_sound(lanczos.search(batch, tolerance)) == 0 && (batch /= 2) == 0)
      refuse_unsound_modes(values.size());
  }

  for (unsigned int n_missed = 0; n_missed < n_sure; ++n_missed)
  {
    const double highest = values[n_sure - 1].real();
    if (const Eigenpairs rough = lanczos.search(1, rough_tolerance);
        !rough.values.empty() && rough.values[0].real() > highest * (1 + 2 * rough_tolerance))
      break;
    const Eigenpairs next = lanczos.search(1, tolerance);
    if (lanczos.keep_sound(next) == 0)
    {
      if (lanczos.has_value_below(highest))
        refuse_unsound_modes(0);
      break;
    }
    if (next.values[0].real() > highest * (1 - tolerance))
      break;
  }
  return lanczos.kept;
}
} // namespace dmlpg::internal
