#include "benchmarks/benchmarks.h"
#include "benchmarks/machine_kernel.h"
#include "benchmarks/runs.h"
#include "discretization/corrected/correction.h"
#include "discretization/elements/galerkin.h"
#include "forms/forms.h"
#include "space/node_stencils.h"

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <random>

extern "C" {
void dsyrk_(const char *, const char *, const int *, const int *, const double *, const double *, const int *,
            const double *, double *, const int *);
void dposv_(const char *, const int *, const int *, double *, const int *, double *, const int *, int *);
}

namespace dmlpg::benchmarks
{
namespace
{
using namespace internal;

using Work = std::function<void()>;

/** Keeps the best rate that Google Benchmark measured for each of its functions. */
template <std::size_t n>
class BestRates : public benchmark::BenchmarkReporter
{
public:
  bool ReportContext(const Context &) override { return true; }

  void ReportRuns(const std::vector<Run> &runs) override
  {
    for (const Run &run : runs)
      rates[run.family_index] = std::max(rates[run.family_index], run.iterations / run.real_accumulated_time);
  }

  std::array<double, n> rates{};
};

/** The works take turns, so that a busy moment of the machine does not bend their ratios. */
template <std::size_t n>
std::array<double, n> calls_per_second(const Work (&works)[n])
{
  for (const Work &work : works)
  {
    const auto repeat = [&](benchmark::State &state)
    {
      while (state.KeepRunning())
        work();
    };
    benchmark::RegisterBenchmark("work", repeat)->UseRealTime()->MinTime(0.03);
  }
  BestRates<n> reporter;
  for (unsigned int turn = 0; turn < 30; ++turn)
    benchmark::RunSpecifiedBenchmarks(&reporter, "work");
  benchmark::ClearRegisteredBenchmarks();
  return reporter.rates;
}

/** Random points of a ball, one for each unit of volume. */
std::vector<Stencil<3>> random_stencils(const unsigned int n_points)
{
  std::mt19937 random(1);
  const double radius = std::cbrt(n_points * 0.75 / std::numbers::pi);
  std::uniform_real_distribution coordinate(-radius, radius);
  std::vector<Stencil<3>> stencils(64, {Frame<3>::isotropic({}, 1)});
  for (Stencil<3> &stencil : stencils)
    while (stencil.points.size() < n_points)
      if (const Point<3> x(coordinate(random), coordinate(random), coordinate(random)); x.norm() < radius)
        stencil.add(stencil.points.size(), x, std::exp(-2 * x.norm_square() / (radius * radius)));
  return stencils;
}

Work batched_fits(const std::vector<Stencil<3>> &stencils, const unsigned int degree)
{
  const auto rule = [&](const Index item, const unsigned int attempt, Stencil<3> &stencil)
  {
    stencil = stencils[item];
    return attempt == 0;
  };
  const auto check = [degree](Index, const Fit<3> &fit)
  {
    if (fit.degree != degree)
      throw std::runtime_error("a benchmark stencil is unstable");
  };
  return [=, count = Index(stencils.size()), fitter = std::make_shared<Fitter<3>>(degree)] {
    fitter->fit({0, count}, rule, check);
  };
}

/** By the normal equations, which is LAPACK's fastest way. */
Work lapack_fits(const std::vector<Stencil<3>> &stencils, const unsigned int degree)
{
  const Monomials<3> basis(degree);
  const int n = basis.size(), n_points = stencils[0].points.size();
  std::vector<double> scaled(n * n_points), weighted(n * n_points), gram(n * n);
  auto fit = [=](const Stencil<3> &stencil) mutable
  {
    for (int j = 0; j < n_points; ++j)
    {
      basis.values(stencil.frame.local(stencil.points[j]), &scaled[j * n]);
      const double root = std::sqrt(stencil.weights[j]);
      for (int i = j * n; i < (j + 1) * n; ++i)
        weighted[i] = (scaled[i] *= root) * root;
    }
    const double one = 1, zero = 0;
    int failure = 0;
    dsyrk_("L", "N", &n, &n_points, &one, scaled.data(), &n, &zero, gram.data(), &n);
    dposv_("L", &n, &n_points, gram.data(), &n, weighted.data(), &n, &failure);
  };
  return [&stencils, fit]() mutable { std::ranges::for_each(stencils, std::ref(fit)); };
}

void measure_fits()
{
  fmt::print("| GMLS fit in 3D | Microseconds | LAPACK's time over this | Peak, multiply-adds per ns | Share "
             "of the peak |\n|---|---|---|---|---|\n");
  double result = 1;
  const double operations_per_call = multiply_and_add(result);
  for (const auto &[degree, n_points] : {std::pair{2U, 40U}, {4U, 105U}})
  {
    // The monomials, the distinct entries of PᵀWP, its inverse, and the product with PᵀW.
    const double n = n_monomials(3, degree);
    const double needed = (n + n_monomials(3, 2 * degree) + n * n) * n_points + n * n * n / 2;
    const std::vector<Stencil<3>> stencils = random_stencils(n_points);
    const auto [batched, lapack, peak_calls] =
        calls_per_second({batched_fits(stencils, degree), lapack_fits(stencils, degree),
                          [&] { multiply_and_add(result = 1); }});
    const double rate = batched * stencils.size(), peak = peak_calls * operations_per_call;
    fmt::print("| Degree {}, {} neighbours | {:.2f} | {:.1f} | {:.1f} | {:.0f}% |\n", degree, n_points,
               1e6 / rate, batched / lapack, peak / 1e9, 100 * rate * needed / peak);
  }
}

void measure_operator()
{
  const std::size_t count = std::size_t(1) << 26U;
  const LargeArray<double> numbers = make_large_array<double>(count);
  std::fill_n(numbers.get(), count, 1.);
  fmt::print("\n| Product on the sphere | MB | Milliseconds | One core's bandwidth, GB/s | Share of it "
             "|\n|---|---|---|---|---|\n");

  const Problem<3> problem = Case::example("hollow_sphere").problem();
  const NodalSpace<3> space(problem, 2);
  const NodeStencils<3> &stencils = space.stencils();
  const FitSettings fitting{4, {}, false};
  const VertexFits<3> fits(space, 4, [&] { return stencils.rule(fitting); },
                           {.lowest_degree = 3, .amplification = [&](const unsigned int degree) {
                              return fitting.largest_amplification(degree);
                            }});
  const CellwiseCorrection<3> correction(space, *make_equilibrium(problem), element_tests(2), fits, 0);
  const BlockMatrix stiffness(space.couplings(), 3);

  NodalVector x = space.partition().vector(), product = x;
  x = 1;
  const std::array rates =
      calls_per_second({[&] { correction.vmult_add(product, x); }, [&] { stiffness.vmult(product, x); },
                        [&] { read_memory(numbers.get(), count); }});
  const double bandwidth = rates.back() * count * sizeof(double);
  const std::array operators{std::pair{"C Φ", correction.n_bytes()},
                             std::pair{"K", stiffness.n_entries() * sizeof(double) +
                                                stiffness.sparsity().columns.entries.size() * sizeof(Index)}};
  for (unsigned int i = 0; i < operators.size(); ++i)
  {
    const auto [name, bytes] = operators[i];
    fmt::print("| {} | {:.0f} | {:.1f} | {:.1f} | {:.0f}% |\n", name, bytes / 1e6, 1e3 / rates[i],
               bandwidth / 1e9, 100 * bytes * rates[i] / bandwidth);
  }
}
} // namespace

void measure_kernels()
{
  measure_fits();
  measure_operator();
}
} // namespace dmlpg::benchmarks
