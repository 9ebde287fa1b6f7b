#include "gmls/fit_kernel.h"
#include "base/simd_targets.h"

#include <algorithm>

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

/** One vector of lanes out of each number of a batch. */
struct Numbers
{
  double *data;
  std::size_t step = width;

  HWY_INLINE Vector operator[](const unsigned int i) const { return hn::Load(d, data + i * step); }
  HWY_INLINE void set(const unsigned int i, const Vector value) const
  {
    hn::Store(value, d, data + i * step);
  }
  HWY_INLINE Numbers from(const unsigned int i) const { return {data + i * step, step}; }
};

/** sums[c] = Σ_j terms_j z_j^c for c < n_sums, and then next_j = terms_j y_j. */
template <unsigned int count>
void sum_powers(const unsigned int n_sums, const unsigned int n_points, const Numbers terms, const Numbers y,
                const Numbers z, const Numbers next, const Numbers sums)
{
  if constexpr (count <= highest_moment)
    if (n_sums > count)
      return sum_powers<count + 1>(n_sums, n_points, terms, y, z, next, sums);

  Vector partial[count];
  for (Vector &sum : partial)
    sum = hn::Zero(d);
  for (unsigned int j = 0; j < n_points; ++j)
  {
    Vector term = terms[j];
    const Vector factor = z[j];
    next.set(j, hn::Mul(term, y[j]));
    partial[0] = hn::Add(partial[0], term);
#pragma GCC unroll 16
    for (unsigned int c = 1; c < count; ++c)
    {
      partial[c] = hn::MulAdd(term, factor, partial[c]);
      term = hn::Mul(term, factor);
    }
  }
  for (unsigned int c = 0; c < count; ++c)
    sums.set(c, partial[c]);
}

/** PᵀWP has far fewer distinct entries than places: the weighted moments up to twice the degree. */
void sum_moments(const Batch &batch, const unsigned int lane, const Numbers moments)
{
  const auto column = [&](const unsigned int i) {
    return Numbers{const_cast<double *>(batch.points) + i * width + lane, (batch.dim + 1) * width};
  };
  const Numbers with_x{batch.scratch + lane};
  const Numbers with_xy = with_x.from(batch.n_points);

  const unsigned int top = 2 * batch.degree;
  Numbers terms = column(batch.dim);
  for (unsigned int a = 0; a <= (batch.dim == 3 ? top : 0); ++a)
  {
    if (a > 0)
    {
      for (unsigned int j = 0; j < batch.n_points; ++j)
        with_x.set(j, hn::Mul(terms[j], column(0)[j]));
      terms = with_x;
    }
    for (unsigned int b = 0; a + b <= top; ++b)
      sum_powers<1>(top - a - b + 1, batch.n_points, b == 0 ? terms : with_xy, column(batch.dim - 2),
                    column(batch.dim - 1), with_xy, moments.from(moment_position(batch.degree, a, b, 0)));
  }
}

/**
 * Gauss-Jordan sweeps on the lower triangle, which leave minus the inverse. They take as many operations as
 * inverting by Cholesky, but no operation waits for the one before.
 */
Vector sweep(const unsigned int n, const Numbers triangle, const Numbers diagonal, const Numbers column)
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
    const Vector relative = hn::Div(column[k], diagonal[k]);
    smallest = hn::IfThenElseZero(hn::Gt(relative, hn::Zero(d)), hn::Min(smallest, relative));
    const Vector reciprocal = hn::Div(hn::Set(d, 1.), column[k]);

    for (unsigned int i = 0; i < n; ++i)
    {
      const Vector factor = hn::Mul(column[i], reciprocal);
      const Numbers row = triangle.from(i * (i + 1) / 2);
#pragma GCC unroll 4
      for (unsigned int j = 0; j <= i; ++j)
        row.set(j, hn::NegMulAdd(factor, column[j], row[j]));
    }
    for (unsigned int i = 0; i < n; ++i)
      triangle.set(entry(i, k), hn::Mul(column[i], reciprocal));
    triangle.set(entry(k, k), hn::Neg(reciprocal));
  }
  return smallest;
}

void invert_gram(const Batch &batch)
{
  const unsigned int n = batch.n_terms;
  for (unsigned int lane = 0; lane < width; lane += lanes)
  {
    const Numbers diagonal = Numbers{batch.scratch + lane}.from(2 * batch.n_points);
    const Numbers moments = diagonal.from(2 * n);
    sum_moments(batch, lane, moments);

    const Numbers inverse{batch.inverse + lane};
    for (unsigned int i = 0; i < n * (n + 1) / 2; ++i)
      inverse.set(i, moments[batch.moment_of_entry[i]]);
    hn::StoreU(sweep(n, inverse, diagonal, diagonal.from(n)), d, batch.pivots + lane);

    // Unpacked in place, from the end.
    for (unsigned int i = n; i-- > 0;)
      for (unsigned int j = i + 1; j-- > 0;)
        inverse.set(i * n + j, hn::Neg(inverse[i * (i + 1) / 2 + j]));
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < i; ++j)
        inverse.set(j * n + i, inverse[i * n + j]);
  }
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
      Vector squares = hn::Zero(d);
      for (std::size_t j = 0; j < length; j += lanes)
      {
        const Vector entry = hn::Mul(hn::Load(d, row + j), hn::Load(d, weights + j));
        hn::Store(entry, d, row + j);
        squares = hn::MulAdd(entry, entry, squares);
      }
      all_squares = hn::MulAdd(squares, hn::Set(d, metric[n]), all_squares);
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
HWY_EXPORT(invert_gram);
HWY_EXPORT(weigh_columns);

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
