#include "solver/multigrid/smoother.h"

#include "solver/multigrid/sparse_kernel.h"

#include <array>
#include <cmath>
#include <numeric>

namespace dmlpg::internal
{
namespace
{
constexpr Index rows_per_piece = 256;

template <typename Function>
void for_each_entry(const std::size_t size, const Function &function)
{
  for_each_piece({0, Index(size)}, 16384,
                 [&](const IndexRange piece)
                 {
#pragma omp simd
                   for (std::size_t i = piece.begin; i < piece.end; ++i)
                     function(i);
                 });
}
} // namespace

Smoother::Smoother(const BlockMatrix &matrix, const unsigned int degree, const double smoothing_range)
    : matrix(matrix),
      degree(degree),
      smoothing_range(smoothing_range),
      scales(matrix.partition().n_owned_unknowns()),
      values(make_large_array<float>(matrix.n_entries() + 4)),
      right_hand_side(scales.size()),
      current(scales.size()),
      previous(scales.size()),
      defect(matrix.partition().vector())
{
  const unsigned int n = matrix.partition().n_components();
  const IndexRange owned = matrix.partition().owned();
  for_each_piece(owned, 4096,
                 [&](const IndexRange nodes)
                 {
                   for (Index node = nodes.begin; node < nodes.end; ++node)
                     for (unsigned int c = 0, k = matrix.position(node, node); c < n; ++c)
                       scales[std::size_t(node - owned.begin) * n + c] =
                           1 / std::sqrt(matrix.row(node, c)[k * n + c]);
                 });

  const Sparsity &sparsity = matrix.sparsity();
  const double *local_scales = sparsity.ghosts.read(scales.data());
  const auto copy_rows = [&](const IndexRange nodes)
  {
    for (Index node = nodes.begin; node < nodes.end; ++node)
      for (unsigned int c = 0; c < n; ++c)
      {
        const double *entry = matrix.row(node, c);
        const double scale = scales[matrix.partition().offset(node) + c];
        const std::size_t first = sparsity.columns.starts[node - owned.begin];
        float *copy = values.get() + first * n * n + c;
        for (const Index column : std::span(sparsity.local_columns() + first, matrix.columns(node).size()))
          for (unsigned int d = 0; d < n; ++d, copy += n)
            *copy = float(*entry++ * scale * local_scales[std::size_t(column) * n + d]);
      }
  };
  for_each_piece(owned, 4096, copy_rows);
  std::fill_n(values.get() + matrix.n_entries(), 4, 0.F);
  upper_bound = largest_eigenvalue();
}

template <typename Use>
void Smoother::multiply(const double *x, const Use &use) const
{
  const double *local = matrix.sparsity().ghosts.read(x);
  const unsigned int n = matrix.partition().n_components();
  const sparse_kernel::Matrix blocks{n, matrix.sparsity().columns.starts.data(),
                                     matrix.sparsity().local_columns(), values.get()};
  for_each_piece({0, matrix.partition().owned().size()}, rows_per_piece,
                 [&](const IndexRange rows)
                 {
                   std::array<double, 3 * rows_per_piece> product;
                   sparse_kernel::multiply(blocks, rows, local, product.data());
                   const std::size_t first = std::size_t(rows.begin) * n;
#pragma omp simd
                   for (std::size_t i = first; i < first + rows.size() * n; ++i)
                     use(i, product[i - first]);
                 });
}

double Smoother::largest_eigenvalue()
{
  const Ranks &ranks = matrix.partition().ranks();
  const auto dot = [&](const std::vector<double> &a, const std::vector<double> &b)
  { return ranks.sum(std::transform_reduce(a.begin(), a.end(), b.begin(), 0.)); };

  std::vector<double> &residual = right_hand_side; // It is not needed yet.

  // The start is rough, and the same on any number of ranks.
  for (std::size_t i = 0; i < residual.size(); ++i)
  {
    const std::uint64_t unknown = matrix.partition().first_unknown() + i + 1;
    residual[i] = double((unknown * unknown * 0x9e3779b97f4a7c15U) >> 40U) / (1U << 24U) - 0.5;
  }

  // Lanczos' steps. Gershgorin's bound for their tridiagonal matrix nears the top of the spectrum much sooner
  // than its eigenvalues do.
  double bound = 0;
  double length = std::sqrt(dot(residual, residual));
  for (unsigned int step = 0; step < 8 && length > 1e-10; ++step)
  {
    const double coupling = step == 0 ? 0 : length;
    std::swap(current, previous);
    for_each_entry(current.size(), [&](const std::size_t i) { current[i] = residual[i] / length; });
    multiply(current.data(), [&](const std::size_t i, const double product)
             { residual[i] = product - coupling * previous[i]; });
    const double diagonal = dot(residual, current);
    for_each_entry(current.size(), [&](const std::size_t i) { residual[i] -= diagonal * current[i]; });
    length = std::sqrt(dot(residual, residual));
    bound = std::max(bound, coupling + diagonal + length);
  }
  return 1.05 * bound;
}

void Smoother::smooth(const bool starts_from_zero)
{
  const double center = upper_bound * (1 + 1 / smoothing_range) / 2;
  const double half_width = upper_bound - center;
  double ratio = half_width / center;
  for (unsigned int step = 0; step < degree; ++step)
  {
    double momentum = 0;
    double step_size = 1 / center;
    if (step > 0)
    {
      const double next_ratio = 1 / (2 * center / half_width - ratio);
      momentum = next_ratio * ratio;
      step_size = 2 * next_ratio / half_width;
      ratio = next_ratio;
    }

    const double *b = right_hand_side.data();
    double *x = current.data();
    double *next = previous.data();
    if (step == 0 && starts_from_zero)
      for_each_entry(current.size(),
                     [=](const std::size_t i)
                     {
                       x[i] = 0;
                       next[i] = step_size * b[i];
                     });
    else
      multiply(x, [=](const std::size_t i, const double product)
               { next[i] = x[i] + momentum * (x[i] - next[i]) + step_size * (b[i] - product); });
    std::swap(current, previous);
  }
}

void Smoother::cycle(const LinearOperator &coarse, NodalVector &result, const NodalVector &x)
{
  const std::size_t size = scales.size();
  const double *given = x.begin();
  double *residual = defect.begin();
  for_each_entry(size, [&](const std::size_t i) { right_hand_side[i] = scales[i] * given[i]; });
  smooth(true);

  multiply(current.data(), [&](const std::size_t i, const double product)
           { residual[i] = (right_hand_side[i] - product) / scales[i]; });
  coarse.vmult(result, defect);
  double *answer = result.begin();
  for_each_entry(size, [&](const std::size_t i) { current[i] += answer[i] / scales[i]; });

  smooth(false);
  for_each_entry(size, [&](const std::size_t i) { answer[i] = scales[i] * current[i]; });
}
} // namespace dmlpg::internal
