#include "discretization/corrected/correction_kernel.h"
#include "base/dense_kernel.h"
#include "base/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "discretization/corrected/correction_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dmlpg::internal::correction_kernel::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

/** Each vertex has a sum of its own, so that no multiplication waits for the one before. */
template <unsigned int n, unsigned int n_vertices>
void sum_with(const Shift &given, const Vertices &vertices, double *HWY_RESTRICT sums)
{
  constexpr unsigned int width = padded_components(n);
  constexpr hn::CappedTag<double, width> d;
  const Shift shift = given;
  const double *derivatives[n_vertices];
  for (unsigned int a = 0; a < n_vertices; ++a)
    derivatives[a] = vertices.derivatives[a];
  const double *weights = vertices.weights;

  for (unsigned int target = 0; target < shift.n_targets; ++target)
    for (unsigned int lane = 0; lane < n; lane += hn::MaxLanes(d))
    {
      hn::Vec<decltype(d)> parts[n_vertices];
      for (auto &part : parts)
        part = hn::Zero(d);
      for (unsigned int k = shift.starts[target]; k < shift.starts[target + 1]; ++k)
      {
        const std::size_t weight = shift.terms[k].weight, source = shift.terms[k].source;
        for (unsigned int a = 0; a < n_vertices; ++a)
          parts[a] = hn::MulAdd(hn::Set(d, weights[weight * n_vertices + a]),
                                hn::LoadU(d, derivatives[a] + source * width + lane), parts[a]);
      }
      for (unsigned int a = 1; a < n_vertices; ++a)
        parts[0] = hn::Add(parts[0], parts[a]);
      hn::StoreU(parts[0], d, sums + target * n + lane);
    }
}

template <unsigned int n>
void sum_components(const Shift &shift, const Vertices &vertices, double *sums)
{
  (vertices.count == 3   ? sum_with<n, 3>
   : vertices.count == 4 ? sum_with<n, 4>
                         : sum_with<n, 8>)(shift, vertices, sums);
}

void sum_shifted(const Shift &shift, const Vertices &vertices, double *sums)
{
  constexpr decltype(&sum_shifted) kernels[] = {sum_components<1>, sum_components<2>, sum_components<3>};
  kernels[vertices.n_components - 1](shift, vertices, sums);
}

/**
 * With F_b = ∫ λ_b A ∇u, a hat has the force Σ_b F_b ∇λ_a. In a quadratic simplex, a vertex a has N = λ_a (2
 * λ_a - 1) and so the force (4 F_a - Σ_b F_b) ∇λ_a. An edge has N = 4 λ_a λ_b and the force 4 (F_a ∇λ_b + F_b
 * ∇λ_a). The lanes are the hats b; in 2D the last is idle.
 */
template <unsigned int dim, unsigned int n>
void forces_with(const Simplex &cell, const double *moments, double *HWY_RESTRICT forces)
{
  constexpr hn::CappedTag<double, 4> d;
  double along[n][dim + 1][4]; // F_b ∇λ_a at [c][a][b].
  for (unsigned int lane = 0; lane <= dim; lane += hn::MaxLanes(d))
  {
    hn::Vec<decltype(d)> fluxes[n * dim];
    for (auto &flux : fluxes)
      flux = hn::Zero(d);
    for (unsigned int column = 0; column < n * dim; ++column)
    {
      const auto moment = hn::LoadU(d, moments + column / dim * dense::padded(dim * (dim + 1)) +
                                           column % dim * (dim + 1) + lane);
      for (unsigned int row = 0; row < n * dim; ++row)
        fluxes[row] = hn::MulAdd(hn::Set(d, cell.tangent[row * n * dim + column]), moment, fluxes[row]);
    }
    for (unsigned int c = 0; c < n; ++c)
      for (unsigned int a = 0; a <= dim; ++a)
      {
        auto sum = hn::Zero(d);
        for (unsigned int i = 0; i < dim; ++i)
          sum = hn::MulAdd(hn::Set(d, cell.hat_gradients[a * dim + i]), fluxes[c * dim + i], sum);
        hn::StoreU(sum, d, along[c][a] + lane);
      }
  }

  if (cell.test_degree == 1)
  {
    for (unsigned int c = 0; c < n; ++c)
      for (unsigned int a = 0; a <= dim; ++a)
        forces[a * n + c] =
            along[c][a][0] + along[c][a][1] + along[c][a][2] + (dim == 3 ? along[c][a][3] : 0);
    return;
  }

  constexpr unsigned int edges[6][2] = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}; // As in FE_SimplexP.
  for (unsigned int c = 0; c < n; ++c)
  {
    for (unsigned int a = 0; a <= dim; ++a)
    {
      double force = 4 * along[c][a][a];
      for (unsigned int b = 0; b <= dim; ++b)
        force -= along[c][a][b];
      forces[a * n + c] = force;
    }
    for (unsigned int e = 0; e < dim * (dim + 1) / 2; ++e)
    {
      const auto [a, b] = edges[e];
      forces[(dim + 1 + e) * n + c] = 4 * (along[c][a][b] + along[c][b][a]);
    }
  }
}

void forces_of_moments(const Simplex &cell, const double *moments, double *forces)
{
  constexpr decltype(&forces_of_moments) kernels[2][2] = {{forces_with<2, 1>, forces_with<2, 2>},
                                                          {forces_with<3, 1>, forces_with<3, 3>}};
  kernels[cell.dim - 2][cell.n_components > 1 ? 1 : 0](cell, moments, forces);
}

template <unsigned int dim, unsigned int n>
void pull_back_with(const MappedPoints &given, double *HWY_RESTRICT rows)
{
  constexpr hn::CappedTag<double, dense::width> d;
  using Vector = hn::Vec<decltype(d)>;
  const MappedPoints points = given;
  for (std::size_t q = 0; q < points.length; q += hn::MaxLanes(d))
  {
    const auto geometry = [&](const unsigned int row) { return points.geometry + row * points.length + q; };
    Vector gradients[n * dim], fluxes[n * dim];
    for (unsigned int c = 0; c < n; ++c)
      for (unsigned int j = 0; j < dim; ++j)
      {
        Vector sum =
            q < points.n_physical ? hn::LoadU(d, rows + (c * dim + j) * points.length + q) : hn::Zero(d);
        if (q >= points.n_physical)
          for (unsigned int l = 0; l < dim; ++l)
            sum = hn::MulAdd(hn::LoadU(d, rows + (c * dim + l) * points.length + q),
                             hn::LoadU(d, geometry(l * dim + j)), sum);
        gradients[c * dim + j] = hn::Mul(sum, hn::LoadU(d, geometry(dim * dim)));
        fluxes[c * dim + j] = hn::Zero(d);
      }

    for (unsigned int column = 0; column < n * dim; ++column)
      for (unsigned int row = 0; row < n * dim; ++row)
        fluxes[row] =
            hn::MulAdd(hn::Set(d, points.tangent[row * n * dim + column]), gradients[column], fluxes[row]);

    for (unsigned int c = 0; c < n; ++c)
      for (unsigned int l = 0; l < dim; ++l)
      {
        Vector sum = hn::Zero(d);
        for (unsigned int i = 0; i < dim; ++i)
          sum = hn::MulAdd(fluxes[c * dim + i], hn::LoadU(d, geometry(l * dim + i)), sum);
        hn::StoreU(sum, d, rows + (c * dim + l) * points.length + q);
      }
  }
}

void pull_back_fluxes(const MappedPoints &points, double *rows)
{
  constexpr decltype(&pull_back_fluxes) kernels[2][2] = {{pull_back_with<2, 1>, pull_back_with<2, 2>},
                                                         {pull_back_with<3, 1>, pull_back_with<3, 3>}};
  kernels[points.dim - 2][points.n_components > 1 ? 1 : 0](points, rows);
}
} // namespace dmlpg::internal::correction_kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dmlpg::internal::correction_kernel
{
HWY_EXPORT(sum_shifted);
HWY_EXPORT(forces_of_moments);
HWY_EXPORT(pull_back_fluxes);

void sum_shifted(const Shift &shift, const Vertices &vertices, double *sums)
{
  HWY_DYNAMIC_DISPATCH(sum_shifted)(shift, vertices, sums);
}

void forces_of_moments(const Simplex &cell, const double *moments, double *forces)
{
  HWY_DYNAMIC_DISPATCH(forces_of_moments)(cell, moments, forces);
}

void pull_back_fluxes(const MappedPoints &points, double *rows)
{
  HWY_DYNAMIC_DISPATCH(pull_back_fluxes)(points, rows);
}
} // namespace dmlpg::internal::correction_kernel
#endif
