#include "gmls/fit_kernel.h"
#include "base/simd_targets.h"

#include <algorithm>
#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gmls/fit_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dmlpg::internal::fit_kernel::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;
using dense::width;
constexpr hn::CappedTag<double, width> d;
using Vector = hn::Vec<decltype(d)>;
constexpr unsigned int lanes = hn::MaxLanes(d);

/** One vector of lanes for each number. */
struct Numbers
{
  double *data;

  HWY_INLINE Vector operator[](const std::size_t i) const { return hn::Load(d, data + i * lanes); }
  HWY_INLINE void set(const std::size_t i, const Vector value) const
  {
    hn::Store(value, d, data + i * lanes);
  }
  HWY_INLINE Numbers from(const std::size_t i) const { return {data + i * lanes}; }
};

template <unsigned int dim>
void localize_in(const Points &points, const std::size_t length, double *HWY_RESTRICT rows)
{
  const double *HWY_RESTRICT x = points.coordinates;
  const double *HWY_RESTRICT origin = points.origin;
  const double *HWY_RESTRICT scale = points.scale;
  const std::size_t size = points.size;
#pragma omp simd
  for (std::size_t j = 0; j < size; ++j)
  {
    for (unsigned int i = 0; i < dim; ++i)
    {
      double y = 0;
      for (unsigned int k = 0; k < dim; ++k)
        y += scale[i * dim + k] * (x[j * dim + k] - origin[k]);
      rows[i * length + j] = y;
    }
    rows[dim * length + j] = points.weights[j];
  }
  for (std::size_t j = size; j < length; ++j)
    for (unsigned int i = 0; i <= dim; ++i)
      rows[i * length + j] = 0;
}

void localize(const Points &points, const unsigned int length, double *rows)
{
  (points.dim == 2 ? localize_in<2> : localize_in<3>)(points, length, rows);
}

/** From a run of `count` numbers for each lane. */
void interleave(const std::size_t count, const double *HWY_RESTRICT runs, double *HWY_RESTRICT numbers)
{
  if constexpr (lanes == 4)
    for (std::size_t i = 0; i < count; i += lanes)
      hn::StoreInterleaved4(hn::Load(d, runs + i), hn::Load(d, runs + count + i),
                            hn::Load(d, runs + 2 * count + i), hn::Load(d, runs + 3 * count + i), d,
                            numbers + i * lanes);
  else
    for (std::size_t i = 0; i < count; ++i)
      for (unsigned int k = 0; k < lanes; ++k)
        numbers[i * lanes + k] = runs[k * count + i];
}

/** The points of a batch, with terms in place of their weights. */
struct Terms
{
  unsigned int n_points;
  Numbers values, y, z;
};

/**
 * Σ_j values_j y_j^b z_j^c for b + c < size, at b × stride + c. Each pass takes as many b as the registers
 * hold, and leaves the values for the next pass in `scratch`.
 */
template <unsigned int size>
void sum_triangle(const Terms &given, const Numbers scratch, const Numbers sums, const unsigned int stride)
{
  const Terms terms = given; // The stores below might change what is given, for all the compiler knows.
  constexpr unsigned int n_rows = size <= 4 ? size : size <= 6 ? 2 : 1;
  Vector partial[n_rows][size];
  for (auto &row : partial)
    for (Vector &sum : row)
      sum = hn::Zero(d);

  for (unsigned int j = 0; j < terms.n_points; ++j)
  {
    Vector with_y[n_rows] = {terms.values[j]};
    for (unsigned int b = 1; b < n_rows; ++b)
      with_y[b] = hn::Mul(with_y[b - 1], terms.y[j]);
    for (unsigned int b = 0; b < n_rows; ++b)
      partial[b][0] = hn::Add(partial[b][0], with_y[b]);

    const Vector z = terms.z[j];
    Vector power = z;
#pragma GCC unroll 16
    for (unsigned int c = 1; c < size; ++c, power = hn::Mul(power, z))
      for (unsigned int b = 0; b < std::min(n_rows, size - c); ++b)
        partial[b][c] = hn::MulAdd(with_y[b], power, partial[b][c]);
    if constexpr (n_rows < size)
      scratch.set(j, hn::Mul(with_y[n_rows - 1], terms.y[j]));
  }

  for (unsigned int b = 0; b < n_rows; ++b)
    for (unsigned int c = 0; b + c < size; ++c)
      sums.set(b * stride + c, partial[b][c]);
  if constexpr (n_rows < size)
    sum_triangle<size - n_rows>({terms.n_points, scratch, terms.y, terms.z}, scratch,
                                sums.from(n_rows * stride), stride);
}

constexpr auto triangle_sums = []<unsigned int... i>(std::integer_sequence<unsigned int, i...>)
{
  return std::array{sum_triangle<i + 1>...};
}
(std::make_integer_sequence<unsigned int, highest_moment + 1>());

/** PᵀWP has far fewer distinct entries than places: the weighted moments up to twice the degree. */
void sum_moments(const Batch &batch, const unsigned int lane, const Numbers moments)
{
  const std::size_t length = dense::padded(batch.n_points), count = (batch.dim + 1) * length;
  interleave(count, batch.columns + lane * count, batch.scratch);
  const auto column = [&](const unsigned int i) { return Numbers{batch.scratch}.from(i * length); };
  const unsigned int n_points = batch.n_points;
  const Numbers x = column(0);
  const Numbers with_x = column(batch.dim + 1);
  const Numbers with_xy = column(batch.dim + 2);

  const unsigned int top = 2 * batch.degree;
  Numbers terms = column(batch.dim);
  for (unsigned int a = 0; a <= (batch.dim == 3 ? top : 0); ++a)
  {
    if (a > 0)
    {
#pragma GCC unroll 4
      for (unsigned int j = 0; j < n_points; ++j)
        with_x.set(j, hn::Mul(terms[j], x[j]));
      terms = with_x;
    }
    triangle_sums[top - a]({n_points, terms, column(batch.dim - 2), column(batch.dim - 1)}, with_xy,
                           moments.from(moment_position(batch.degree, a, 0, 0)), top + 1);
  }
}

/**
 * Gauss-Jordan sweeps on the lower triangle, which leave minus the inverse. They take as many operations as
 * inverting by Cholesky, but no operation waits for the one before.
 */
HWY_INLINE Vector sweep(const unsigned int n, const Numbers triangle, const Numbers diagonal,
                        const Numbers column)
{
  const auto entry = [](const unsigned int i, const unsigned int j)
  { return std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j); };
  for (unsigned int k = 0; k < n; ++k)
    diagonal.set(k, triangle[entry(k, k)]);

  Vector smallest = hn::Set(d, 1.);
  for (unsigned int k = 0; k < n; ++k)
  {
    for (unsigned int i = 0; i < n; ++i)
      column.set(i, triangle[entry(i, k)]);
    const Vector reciprocal = hn::Div(hn::Set(d, 1.), column[k]);
    const Vector relative = hn::Div(column[k], diagonal[k]);
    smallest = hn::IfThenElseZero(hn::Gt(relative, hn::Zero(d)), hn::Min(smallest, relative));

#pragma GCC unroll 10
    for (unsigned int i = 0; i < n; ++i)
    {
      const Vector factor = hn::Mul(column[i], reciprocal);
      const Numbers row = triangle.from(i * (i + 1) / 2);
#pragma GCC unroll 10
      for (unsigned int j = 0; j <= i; ++j)
        row.set(j, hn::NegMulAdd(factor, column[j], row[j]));
    }
    for (unsigned int i = 0; i < n; ++i)
      triangle.set(entry(i, k), hn::Mul(column[i], reciprocal));
    triangle.set(entry(k, k), hn::Neg(reciprocal));
  }
  return smallest;
}

HWY_INLINE void invert_with_terms(const unsigned int n, const Batch &batch)
{
  const unsigned int n_entries = n * (n + 1) / 2;
  for (unsigned int lane = 0; lane < width; lane += lanes)
  {
    const Numbers diagonal = Numbers{batch.scratch}.from((batch.dim + 3) * dense::padded(batch.n_points));
    const Numbers triangle = diagonal.from(2 * n);
    const Numbers moments = triangle.from(n_entries);
    sum_moments(batch, lane, moments);
    const unsigned int *positions = batch.moment_of_entry;
#pragma GCC unroll 4
    for (unsigned int i = 0; i < n_entries; ++i)
      triangle.set(i, moments[positions[i]]);
    for (unsigned int i = 0; i < n && batch.damping != nullptr; ++i)
      triangle.set(i * (i + 3) / 2, hn::Add(triangle[i * (i + 3) / 2], hn::Set(d, batch.damping[i])));
    hn::StoreU(sweep(n, triangle, diagonal, diagonal.from(n)), d, batch.pivots + lane);

    for (unsigned int k = 0; k < lanes; ++k)
    {
      double *inverse = batch.inverses + (lane + k) * n * n;
      const double *entry = triangle.data + k;
#pragma GCC unroll 10
      for (std::size_t i = 0; i < n; ++i)
#pragma GCC unroll 10
        for (std::size_t j = 0; j <= i; ++j, entry += lanes)
          inverse[i * n + j] = inverse[j * n + i] = -*entry;
    }
  }
}

void invert_gram(const Batch &batch)
{
  // At degree 2 the loops are so short that it pays to unroll them whole.
  if (batch.n_terms == 6)
    invert_with_terms(6, batch);
  else if (batch.n_terms == 10)
    invert_with_terms(10, batch);
  else
    invert_with_terms(batch.n_terms, batch);
}

bool weigh_columns(const unsigned int degree, const unsigned int *degree_ends, const double *metric,
                   const unsigned int length, const double *weights, const double limit, double *rows)
{
  bool is_stable = true;
  for (unsigned int k = 0; k <= degree; ++k)
  {
    const unsigned int first = k == 0 ? 0 : degree_ends[k - 1];
    Vector all_squares = hn::Zero(d);
    for (unsigned int n = first; n < degree_ends[k]; ++n)
    {
      double *row = rows + std::size_t(n) * length;
      Vector squares[width / lanes];
      for (Vector &sum : squares)
        sum = hn::Zero(d);
      for (std::size_t j = 0; j < length; j += width)
        for (unsigned int v = 0; v < width / lanes; ++v)
        {
          const Vector entry =
              hn::Mul(hn::Load(d, row + j + v * lanes), hn::Load(d, weights + j + v * lanes));
          hn::Store(entry, d, row + j + v * lanes);
          squares[v] = hn::MulAdd(entry, entry, squares[v]);
        }
      for (const Vector &sum : squares)
        all_squares = hn::MulAdd(sum, hn::Set(d, metric[n]), all_squares);
    }

    // Cauchy and Schwarz's bound spares most fits the square roots.
    if (!is_stable || length * hn::GetLane(hn::SumOfLanes(d, all_squares)) < limit * limit)
      continue;
    Vector norms = hn::Zero(d);
    for (unsigned int j = 0; j < length; j += lanes)
    {
      Vector squares = hn::Zero(d);
      for (unsigned int n = first; n < degree_ends[k]; ++n)
      {
        const Vector entry = hn::Load(d, rows + n * length + j);
        squares = hn::MulAdd(hn::Mul(entry, hn::Set(d, metric[n])), entry, squares);
      }
      norms = hn::Add(norms, hn::Sqrt(squares));
    }
    is_stable = hn::GetLane(hn::SumOfLanes(d, norms)) < limit;
  }
  return is_stable;
}
} // namespace dmlpg::internal::fit_kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dmlpg::internal::fit_kernel
{
HWY_EXPORT(localize);
HWY_EXPORT(invert_gram);
HWY_EXPORT(weigh_columns);

void localize(const Points &points, const unsigned int length, double *rows)
{
  HWY_DYNAMIC_DISPATCH(localize)(points, length, rows);
}

void invert_gram(const Batch &batch)
{
  HWY_DYNAMIC_DISPATCH(invert_gram)(batch);
}

bool weigh_columns(const unsigned int degree, const unsigned int *degree_ends, const double *metric,
                   const unsigned int length, const double *weights, const double limit, double *rows)
{
  return HWY_DYNAMIC_DISPATCH(weigh_columns)(degree, degree_ends, metric, length, weights, limit, rows);
}
} // namespace dmlpg::internal::fit_kernel
#endif
