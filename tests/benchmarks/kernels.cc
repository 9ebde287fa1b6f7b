#include "benchmarks/benchmarks.h"
#include "benchmarks/machine_kernel.h"
#include "benchmarks/runs.h"
#include "discretization/galerkin.h"
#include "discretization/patch_correction.h"
#include "discretization/patch_stencils.h"

#include <benchmark/benchmark.h>
#include <fmt/core.h>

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

/** Keeps the best rate that Google Benchmark measured. */
class BestRate : public benchmark::BenchmarkReporter
{
public:
  bool ReportContext(const Context &) override { return true; }

  void ReportRuns(const std::vector<Run> &runs) override
  {
    for (const Run &run : runs)
      if (run.run_type == Run::RT_Iteration)
        rate = std::max(rate, run.iterations / run.real_accumulated_time);
  }

  double rate = 0;
};

double calls_per_second(const std::function<void()> &work)
{
  const auto repeat = [&](benchmark::State &state)
  {
    while (state.KeepRunning())
      work();
  };
  benchmark::RegisterBenchmark("work", repeat)->UseRealTime()->MinTime(0.2)->Repetitions(5);
  BestRate reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter, "work");
  benchmark::ClearRegisteredBenchmarks();
  return reporter.rate;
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

double batched_fits_per_second(const std::vector<Stencil<3>> &stencils, const unsigned int degree)
{
  const StencilRule<3> rule = [&](const Index item, const unsigned int attempt, Stencil<3> &stencil)
  {
    stencil = stencils[item];
    return attempt == 0;
  };
  const auto check = [&](Index, const Fit<3> &fit)
  {
    if (fit.degree != degree)
      throw std::runtime_error("a benchmark stencil is unstable");
  };
  Fitter<3> fitter(degree);
  return stencils.size() * calls_per_second([&] { fitter.fit({0, Index(stencils.size())}, rule, check); });
}

/** By the normal equations, which is LAPACK's fastest way. */
double lapack_fits_per_second(const std::vector<Stencil<3>> &stencils, const unsigned int degree)
{
  const Monomials<3> basis(degree);
  const int n = basis.size(), n_points = stencils[0].points.size();
  std::vector<double> scaled(n * n_points), weighted(n * n_points), gram(n * n);
  const auto fit = [&](const Stencil<3> &stencil)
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
  return stencils.size() * calls_per_second([&] { std::ranges::for_each(stencils, fit); });
}

void measure_fits()
{
  double result = 1;
  const double peak = multiply_and_add(result) * calls_per_second([&] { multiply_and_add(result = 1); });
  fmt::print(
      "The core's peak is {:.1f} billion multiply-adds a second.\n\n"
      "| GMLS fit in 3D | Microseconds | LAPACK's time over this | Share of the peak |\n|---|---|---|---|\n",
      peak / 1e9);
  for (const auto &[degree, n_points] : {std::pair{2U, 40U}, {4U, 105U}})
  {
    // The monomials, the distinct entries of PᵀWP, its inverse, and the product with PᵀW.
    const double n = n_monomials(3, degree);
    const double needed = (n + n_monomials(3, 2 * degree) + n * n) * n_points + n * n * n / 2;
    const std::vector<Stencil<3>> stencils = random_stencils(n_points);
    const double rate = batched_fits_per_second(stencils, degree);
    fmt::print("| Degree {}, {} neighbours | {:.2f} | {:.1f} | {:.0f}% |\n", degree, n_points, 1e6 / rate,
               rate / lapack_fits_per_second(stencils, degree), 100 * rate * needed / peak);
  }
}

void measure_operator()
{
  const std::size_t count = std::size_t(1) << 26U;
  const LargeArray<double> numbers = make_large_array<double>(count);
  std::fill_n(numbers.get(), count, 1.);
  const double bandwidth =
      count * sizeof(double) * calls_per_second([&] { read_memory(numbers.get(), count); });
  fmt::print(
      "\nOne core reads {:.1f} GB a second from memory.\n\n"
      "| Applying C Φ on the sphere | MB | Milliseconds | Share of the bandwidth |\n|---|---|---|---|\n",
      bandwidth / 1e9);

  const Problem<3> problem = Case::example("hollow_sphere").with_size_factor(0.8).problem();
  const SiteGraph<3> graph(*problem.domain, problem.cell_materials);
  const Partition partition = partition_nodes(problem, NodeLayout<3>(*problem.domain, 1));
  for (const unsigned int degree : {2U, 4U})
  {
    const PatchFits<3> fits({0, graph.size()}, degree, [&] { return patch_stencils(graph, degree); });
    const PatchCorrection<3> correction(problem, graph, fits,
                                        {.flux_degree = degree - 1, .is_galerkin = false}, partition);
    std::vector<double> product(partition.n_unknowns());
    for (const Precision precision : {Precision::full, Precision::rough})
    {
      const double rate =
          calls_per_second([&] { correction.add_product(numbers.get(), product.data(), precision); });
      const double bytes = correction.n_bytes(precision);
      fmt::print("| Degree {}, {} precision | {:.0f} | {:.1f} | {:.0f}% |\n", degree,
                 precision == Precision::full ? "full" : "single", bytes / 1e6, 1e3 / rate,
                 100 * bytes * rate / bandwidth);
    }
  }
}
} // namespace

void measure_kernels()
{
  measure_fits();
  measure_operator();
}
} // namespace dmlpg::benchmarks
