#include "solver/round_off.h"

#include "solver/solver.h"

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <numeric>
#include <random>

namespace dmlpg::internal
{
namespace
{
constexpr double machine_epsilon = std::numeric_limits<double>::epsilon();

/** A bound below this is returned as it is. No tolerance is that tight, and a sharper estimate takes time. */
constexpr double negligible_bound = 1e-8;

/** The root mean square of a row's noise, as a share of ε |A| |u|. */
constexpr double noise_share = 0.25;

/** A row sum above this share of |A| 1 is no round-off, but a film, a hoop stress or a support. */
constexpr double largest_row_defect = 1e-13;

/** A force above this share of |A| |u| is neither round-off nor what an iteration has left over. */
constexpr double least_real_force = 1e-7;

/** Σ term(A_ij x_j) for each row i, summed as a `Number`. */
template <typename Number, typename Term>
NodalVector sum_terms(const BlockMatrix &matrix, const NodalVector &x, const Term &term)
{
  const Partition &partition = matrix.partition();
  const Sparsity &sparsity = matrix.sparsity();
  const unsigned int n = partition.n_components();
  AssertDimension(matrix.block_size(), n);
  NodalVector result = partition.vector();
  const auto multiply =
      [&, local = sparsity.ghosts.read(x.begin()), sums = result.begin()](const IndexRange nodes)
  {
    for (Index node = nodes.begin; node < nodes.end; ++node)
    {
      const std::span<const Index> columns(sparsity.local_columns() +
                                               sparsity.columns.starts[node - partition.owned().begin],
                                           matrix.columns(node).size());
      for (unsigned int c = 0; c < n; ++c)
      {
        const double *entry = matrix.row(node, c);
        Number sum = 0;
        for (const Index column : columns)
          for (unsigned int d = 0; d < n; ++d)
            sum += term(*entry++ * local[std::size_t(column) * n + d]);
        sums[partition.offset(node) + c] = sum;
      }
    }
  };
  for_each_piece(partition.owned(), 512, multiply);
  return result;
}

/** |A| |x| */
NodalVector product_of_magnitudes(const BlockMatrix &matrix, const NodalVector &x)
{
  return sum_terms<double>(matrix, x, [](const double term) { return std::abs(term); });
}

/** ε |u|ᵀ `sizes` / |work| */
double bound_from(NodalVector sizes, const NodalVector &values, const double work)
{
  sizes.scale(values);
  const double energy = machine_epsilon * sizes.l1_norm();
  return energy > 0 ? energy / std::abs(work) : 0;
}

/** The length of the sum of the nodes' vectors. */
double resultant_size(const Partition &partition, const NodalVector &forces)
{
  std::vector<double> sum(partition.n_components());
  for (std::size_t i = 0; i < partition.n_owned_unknowns(); ++i)
    sum[i % sum.size()] += forces.begin()[i];
  partition.ranks().sum(sum);
  return std::sqrt(std::inner_product(sum.begin(), sum.end(), sum.begin(), 0.));
}

/** Whether any node bears a force, or all are only carried along by their supports. */
bool bears_forces(const Partition &partition, const NodalVector &forces, const NodalVector &sizes)
{
  const unsigned int n = partition.n_components();
  bool bears = false;
  for (std::size_t i = 0; i < partition.n_owned_unknowns() && !bears; ++i)
    bears = std::abs(forces.begin()[i]) >
            least_real_force * std::ranges::max(std::span(sizes.begin() + i - i % n, n));
  return partition.ranks().max(bears ? 1 : 0) > 0;
}

/**
 * What an error in values of the largest size one compares with: their range, since a temperature's level
 * says nothing. A field that is nearly uniform has no range worth the name.
 */
double range_of(const Partition &partition, const NodalVector &values)
{
  constexpr double least_range = 1e-3;
  double range = least_range;
  for (unsigned int c = 0; c < partition.n_components(); ++c)
  {
    double lowest = 1, highest = -1;
    for (std::size_t i = c; i < partition.n_owned_unknowns(); i += partition.n_components())
    {
      lowest = std::min(lowest, values.begin()[i]);
      highest = std::max(highest, values.begin()[i]);
    }
    range = std::max(range, partition.ranks().max(highest) + partition.ranks().max(-lowest));
  }
  return std::min(range, 1.);
}

/** An error beyond the result's own size says no more than one of that size. Nor does a NaN. */
double at_most_one(const double error)
{
  return error < 1 ? error : 1;
}
} // namespace

std::string round_off_warning(const std::string &subject, const double error)
{
  return fmt::format("Round-off spoils {}: {}. {}", subject,
                     error < 0.5 ? fmt::format("the error reaches about {:.2g}%", 100 * error)
                                 : "no digit is sure",
                     round_off_advice);
}

double round_off_bound(const BlockMatrix &matrix, const NodalVector &values, const double work)
{
  return bound_from(product_of_magnitudes(matrix, values), values, work);
}

RoundOff::RoundOff(const Operator &matrix, const Constraints &constraints)
    : parts(matrix.parts().expanded()), constraints(constraints)
{
}

void RoundOff::sum_rows()
{
  const Partition &partition = parts.matrix.partition();
  for (unsigned int c = 0; c < partition.n_components(); ++c)
  {
    NodalVector translation = partition.vector();
    for (std::size_t i = c; i < partition.n_owned_unknowns(); i += partition.n_components())
      translation.begin()[i] = 1;

    // In a plain product, the rounding of the sums may hide the defect.
    NodalVector &sums =
        row_sums.emplace_back(sum_terms<long double>(parts.matrix, translation, std::identity()));
    for (const auto &[weight, correction] : parts.corrections)
    {
      NodalVector part = partition.vector();
      correction->vmult_add(part, translation);
      sums.add(weight, part);
    }
    const NodalVector sizes = product_of_magnitudes(parts.matrix, translation);

    // A real spring hides the defect of its row, which then counts as typical.
    for (std::size_t i = 0; i < partition.n_owned_unknowns(); ++i)
      if (std::abs(sums.begin()[i]) > largest_row_defect * sizes.begin()[i])
        sums.begin()[i] =
            i % partition.n_components() == c ? noise_share * machine_epsilon * sizes.begin()[i] : 0;
  }
}

RoundOff::FalseForces RoundOff::false_forces(const NodalVector &values, const NodalVector &sizes)
{
  if (row_sums.empty())
    sum_rows();
  const Partition &partition = parts.matrix.partition();
  const unsigned int n = partition.n_components();
  std::mt19937 random(std::mt19937::default_seed); // NOLINT(cert-msc51-cpp): results must repeat.
  random.discard(partition.first_unknown());

  FalseForces forces{partition.vector(), partition.vector()};
  for (std::size_t i = 0; i < partition.n_owned_unknowns(); ++i)
  {
    for (unsigned int c = 0; c < n; ++c)
      forces.defect.begin()[i] += row_sums[c].begin()[i] * values.begin()[i - i % n + c];
    forces.noise.begin()[i] = (random() % 2 == 0 ? 1 : -1) * noise_share * machine_epsilon * sizes.begin()[i];
  }
  return forces;
}

double RoundOff::FalseForces::work_on(const NodalVector &values) const
{
  // The noise enters by its expected size, since one sample may cancel by chance.
  NodalVector works = noise;
  works.scale(values);
  return std::hypot(defect * values, works.l2_norm());
}

double RoundOff::of_solution(const NodalVector &values, NodalVector forces, const RightHandSide &side,
                             const Solver *solver, const bool has_stopped_early)
{
  const double largest = values.linfty_norm();
  if (largest == 0 || !std::isfinite(largest))
    return 0;
  NodalVector u = values;
  u /= largest; // So that no product overflows in any units.

  forces /= largest;
  const NodalVector sizes = product_of_magnitudes(parts.matrix, u);
  const double work = std::abs(u * forces);
  if (const double bound = bound_from(sizes, u, work); bound < negligible_bound)
    return bound;

  const Partition &partition = parts.matrix.partition();
  FalseForces found = false_forces(u, sizes);
  NodalVector left_over = partition.vector();
  if (const std::optional<NodalVector> residual =
          solver && !has_stopped_early ? solver->unexplained_residual(side, values) : std::nullopt)
    left_over.equ(1 / largest, *residual);

  // Supports that move take a part of the false work, which then says nothing of the error.
  const double in_work = side.prescribed.all_zero() ? std::hypot(found.work_on(u), left_over * u) / work : 0;
  const bool is_strained = !side.loads.all_zero() || bears_forces(partition, forces, sizes);
  const double in_reactions = is_strained
                                  ? std::hypot(resultant_size(partition, found.defect),
                                               resultant_size(partition, left_over), found.noise.l2_norm()) /
                                        forces.l1_norm()
                                  : 0;

  // A false force may excite a motion far softer than the load's own, as across a slender bar in tension.
  double in_values = 0;
  if (solver != nullptr)
  {
    constraints.condense(found.defect);
    constraints.condense(found.noise);
    NodalVector error = partition.vector();
    for (const NodalVector *part : {&found.defect, &found.noise, &left_over})
    {
      solver->precondition(error, *part);
      in_values = std::hypot(in_values, error.linfty_norm());
    }
  }
  if (is_strained && !side.prescribed.all_zero())
    in_values /= range_of(partition, u);
  return std::max({at_most_one(in_work), at_most_one(in_reactions), at_most_one(in_values)});
}

double RoundOff::of_energy(const NodalVector &values, const double energy)
{
  const NodalVector sizes = product_of_magnitudes(parts.matrix, values);
  const double bound = bound_from(sizes, values, energy);
  return bound < negligible_bound
             ? bound
             : at_most_one(false_forces(values, sizes).work_on(values) / std::abs(energy));
}
} // namespace dmlpg::internal
