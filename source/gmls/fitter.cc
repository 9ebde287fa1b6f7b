#include "gmls/fitter.h"

#include "base/scratch.h"
#include "gmls/fit_kernel.h"

#include <numeric>

namespace dmlpg::internal
{
namespace
{
using dense::width;

/**
 * A fit that amplifies the nodal values more than this stalls the solver on thin parts. Beyond degree 4, a
 * corner needs more at best.
 */
double amplification_limit(const unsigned int degree)
{
  return std::max(100., 50. * degree - 100);
}

/** The normal equations square the condition number, so Φ is refined until ΦP - I is this small. */
constexpr double reproduction_tolerance = 3e-11;
constexpr unsigned int max_refinements = 3;

constexpr double smallest_pivot = 1e-13;

/** A damped fit still reproduces polynomials of `undamped_degree`. Terms above the other would only fade. */
constexpr unsigned int undamped_degree = 2, highest_damped_degree = 4;

static_assert(2 * max_fit_degree <= fit_kernel::highest_moment);

template <int dim>
std::vector<unsigned int> moments_of_gram_entries(const Monomials<dim> &basis, const unsigned int degree)
{
  std::vector<unsigned int> moments;
  for (unsigned int i = 0; i < n_monomials(dim, degree); ++i)
    for (unsigned int j = 0; j <= i; ++j)
    {
      std::array<unsigned int, 3> sum{};
      for (unsigned int k = 0; k < dim; ++k)
        sum[k + 3 - dim] = basis.exponents(i)[k] + basis.exponents(j)[k];
      moments.push_back(fit_kernel::moment_position(degree, sum[0], sum[1], sum[2]));
    }
  return moments;
}
} // namespace

template <int dim>
struct Fitter<dim>::Implementation
{
  Implementation(unsigned int degree, const FitLimits &limits);

  /** Inverts the stencils of the pending items in batches. An item stays pending unless `finish` takes it. */
  template <typename Finish>
  bool run_batches(unsigned int degree, unsigned int attempt, const StencilRule<dim> &rule,
                   const Finish &finish);

  /** Tries ever wider stencils, then lower degrees, and at last damping, until `finish` takes an item. */
  void run_attempts(const StencilRule<dim> &rule,
                    const std::function<bool(Index item, unsigned int degree, unsigned int lane)> &finish);

  void invert_batch(unsigned int degree, unsigned int n_lanes);

  /** Multiplies Φ out, and returns whether it is stable. */
  bool form_operator(unsigned int degree, unsigned int lane);
  bool is_stable(unsigned int degree, unsigned int lane);
  double largest_amplification(unsigned int degree) const;

  /** These two return whether the fit then reproduces polynomials. */
  bool refine_operator(unsigned int degree, unsigned int lane);
  bool count_refinements(FactoredFit<dim> &fit);

  double reproduction_error(unsigned int n_terms, unsigned int length);
  double distance_from_probe(unsigned int n_terms, const double *fitted) const;
  void refine(unsigned int n_terms, unsigned int length);

  unsigned int n_reproduced(const unsigned int n_terms) const
  {
    return damping.empty() ? n_terms : degree_ends[undamped_degree];
  }

  /** A stencil's local coordinate i at all its points; for i = dim, their weights. */
  double *column(const unsigned int lane, const unsigned int i) const
  {
    return columns.data() + (lane * (dim + 1) + i) * batch_length;
  }

  void start(const IndexRange items)
  {
    pending.resize(items.size());
    std::iota(pending.begin(), pending.end(), items.begin);
  }

  Monomials<dim> basis;
  FitLimits limits;
  std::vector<std::vector<unsigned int>> moment_of_entry; // For each degree.
  std::vector<unsigned int> degree_ends;
  std::vector<double> invariant_metric;
  std::vector<double> probe;
  std::vector<double> damping; // For each term. Empty while the fits are whole.

  std::vector<Index> pending;
  std::array<Stencil<dim>, width> stencils;
  unsigned int batch_length = 0;
  std::array<double, width> pivots{};
  Scratch<double> columns, workspace, inverses, monomials, rows, probe_values, residual, correction;
};

template <int dim>
Fitter<dim>::Implementation::Implementation(const unsigned int degree, const FitLimits &limits)
    : basis(degree), limits(limits)
{
  for (unsigned int k = 0; k <= degree; ++k)
  {
    moment_of_entry.push_back(moments_of_gram_entries(basis, k));
    degree_ends.push_back(n_monomials(dim, k));
  }
  for (unsigned int n = 0; n < basis.size(); ++n)
  {
    // Bombieri's norm, with the weights α! / |α|!, does not change under rotations.
    double weight = 1;
    unsigned int total = 0;
    for (const unsigned int exponent : basis.exponents(n))
      for (unsigned int k = 1; k <= exponent; ++k)
        weight *= double(k) / ++total;
    invariant_metric.push_back(weight);
    probe.push_back(std::ldexp(std::sin(1. + n * n), -int(total)));
  }
}

template <int dim>
void Fitter<dim>::Implementation::invert_batch(const unsigned int degree, const unsigned int n_lanes)
{
  unsigned int n_points = 0;
  for (unsigned int lane = 0; lane < n_lanes; ++lane)
    n_points = std::max<unsigned int>(n_points, stencils[lane].points.size());

  static_assert(sizeof(Point<dim>) == dim * sizeof(double) &&
                sizeof(Tensor<2, dim>) == dim * sizeof(Point<dim>));
  batch_length = dense::padded(n_points);
  columns.reserve(width * (dim + 1) * batch_length);
  for (unsigned int lane = 0; lane < width; ++lane)
  {
    const Stencil<dim> &stencil = stencils[lane];
    fit_kernel::localize({dim, lane < n_lanes ? unsigned(stencil.points.size()) : 0,
                          reinterpret_cast<const double *>(stencil.points.data()), stencil.weights.data(),
                          &stencil.frame.origin[0], &stencil.frame.scale[0][0]},
                         batch_length, column(lane, 0));
  }

  const unsigned int n_terms = degree_ends[degree];
  const unsigned int n_moments = fit_kernel::moment_position(degree, 2 * degree + 1, 0, 0);
  fit_kernel::invert_gram(
      {dim, degree, n_terms, n_points, columns.data(), moment_of_entry[degree].data(),
       damping.empty() ? nullptr : damping.data(),
       workspace.reserve(((dim + 3) * batch_length + n_moments + n_terms * (n_terms + 5) / 2) * width),
       inverses.reserve((n_terms * n_terms + 1) * width), pivots.data()});
  std::fill_n(inverses.data() + n_terms * n_terms * width, width, 0.);
}

template <int dim>
template <typename Finish>
bool Fitter<dim>::Implementation::run_batches(const unsigned int degree, const unsigned int attempt,
                                              const StencilRule<dim> &rule, const Finish &finish)
{
  bool any_stencil = false;
  std::size_t n_left = 0;
  for (std::size_t next = 0; next < pending.size();)
  {
    std::array<Index, width> items{};
    unsigned int n_lanes = 0;
    for (; next < pending.size() && n_lanes < width; ++next)
    {
      stencils[n_lanes].clear();
      if (rule(pending[next], attempt, stencils[n_lanes]))
        items[n_lanes++] = pending[next];
      else
        pending[n_left++] = pending[next];
    }
    if (n_lanes == 0)
      break;

    any_stencil = true;
    invert_batch(degree, n_lanes);
    for (unsigned int lane = 0; lane < n_lanes; ++lane)
    {
      const bool is_regular = pivots[lane] > smallest_pivot &&
                              (!damping.empty() || stencils[lane].points.size() >= degree_ends[degree]);
      if (!is_regular || !finish(items[lane], lane))
        pending[n_left++] = items[lane];
    }
  }
  pending.resize(n_left);
  return any_stencil && !pending.empty();
}

template <int dim>
double Fitter<dim>::Implementation::reproduction_error(const unsigned int n_terms, const unsigned int length)
{
  // One polynomial with arbitrary coefficients stands for all.
  std::array<double, n_monomials(dim, max_fit_degree)> fitted;
  const unsigned int n_kept = n_reproduced(n_terms);
  dense::multiply({1, n_kept, length}, {probe.data(), 0}, {monomials.data(), length},
                  {probe_values.reserve(length), length});
  dense::dot_rows(n_terms, length, {rows.data(), length}, {probe_values.data(), length}, 1, fitted.data());
  return distance_from_probe(n_terms, fitted.data());
}

template <int dim>
double Fitter<dim>::Implementation::distance_from_probe(const unsigned int n_terms,
                                                        const double *fitted) const
{
  double error = 0;
  for (unsigned int n = 0; n < n_terms; ++n)
    error += std::pow(fitted[n] - (n < n_reproduced(n_terms) ? probe[n] : 0), 2);
  return std::sqrt(error);
}

template <int dim>
void Fitter<dim>::Implementation::refine(const unsigned int n_terms, const unsigned int length)
{
  // Newton's step for ΦP = I, in the columns of the terms that it reproduces: Φ ← Φ - (ΦP - I) Φ.
  const unsigned int n_kept = n_reproduced(n_terms);
  double *defect = residual.reserve(n_terms * n_kept);
  for (unsigned int n = 0; n < n_terms; ++n)
  {
    dense::dot_rows(n_kept, length, {monomials.data(), length}, {rows.data() + n * length, length}, 1,
                    defect + n * n_kept);
    if (n < n_kept)
      defect[n * n_kept + n] -= 1;
  }
  dense::multiply({n_terms, n_kept, length}, {defect, n_kept}, {rows.data(), length},
                  {correction.reserve(n_terms * length), length});
  std::transform(rows.data(), rows.data() + n_terms * length, correction.data(), rows.data(), std::minus());
}

template <int dim>
bool Fitter<dim>::Implementation::form_operator(const unsigned int degree, const unsigned int lane)
{
  const unsigned int n_terms = degree_ends[degree];
  const unsigned int length = dense::padded(stencils[lane].points.size());
  basis.value_rows(n_terms, length, {column(lane, 0), batch_length}, monomials.reserve(n_terms * length));
  dense::multiply({n_terms, n_terms, length}, {inverses.data() + lane * n_terms * n_terms, n_terms},
                  {monomials.data(), length}, {rows.reserve(basis.size() * length), length});
  std::fill(rows.data() + n_terms * length, rows.data() + basis.size() * length, 0.);

  return fit_kernel::weigh_columns(degree, degree_ends.data(), invariant_metric.data(), length,
                                   column(lane, dim), largest_amplification(degree), rows.data()) ||
         degree <= 1;
}

template <int dim>
double Fitter<dim>::Implementation::largest_amplification(const unsigned int degree) const
{
  if (!damping.empty())
    return INFINITY; // The damping bounds the upper terms by itself.
  return limits.amplification ? limits.amplification(degree) : amplification_limit(degree);
}

/** By Cauchy and Schwarz, (Σ_j |Φ_tj|)² ≤ (PᵀWP)⁻¹_tt Σ_j w_j. That spares most fits the product. */
template <int dim>
bool Fitter<dim>::Implementation::is_stable(const unsigned int degree, const unsigned int lane)
{
  const unsigned int n_terms = degree_ends[degree];
  const double *inverse = inverses.data() + lane * n_terms * n_terms;
  double largest_trace = 0;
  for (unsigned int k = 0, t = 0; k <= degree; ++k)
  {
    double trace = 0;
    for (; t < degree_ends[k]; ++t)
      trace += invariant_metric[t] * inverse[t * (n_terms + 1)];
    largest_trace = std::max(largest_trace, trace);
  }
  const std::vector<double> &weights = stencils[lane].weights;
  const double bound = std::sqrt(largest_trace * std::reduce(weights.begin(), weights.end()));
  return bound < largest_amplification(degree) || form_operator(degree, lane);
}

template <int dim>
bool Fitter<dim>::Implementation::count_refinements(FactoredFit<dim> &fit)
{
  const unsigned int n_terms = fit.n_terms(), n_kept = n_reproduced(n_terms), length = fit.length();
  basis.value_rows(n_kept, length, fit.points, monomials.reserve(n_kept * length));
  dense::multiply({1, n_kept, length}, {probe.data(), 0}, {monomials.data(), length},
                  {probe_values.reserve(length), length});
  FitCoefficients<dim> fitted;
  for (; fit.n_refinements <= max_refinements; ++fit.n_refinements)
  {
    fit.solve(basis, 1, probe_values.data(), fitted.data());
    if (distance_from_probe(n_terms, fitted.data()) < reproduction_tolerance)
      return true;
  }

  return false;
}

template <int dim>
bool Fitter<dim>::Implementation::refine_operator(const unsigned int degree, const unsigned int lane)
{
  const unsigned int n_terms = degree_ends[degree];
  const unsigned int length = dense::padded(stencils[lane].points.size());
  for (unsigned int step = 0; !(reproduction_error(n_terms, length) < reproduction_tolerance); ++step)
  {
    if (step == max_refinements)
      return false;
    refine(n_terms, length);
  }
  return true;
}

template <int dim>
void Fitter<dim>::Implementation::run_attempts(
    const StencilRule<dim> &rule, const std::function<bool(Index, unsigned int, unsigned int)> &finish)
{
  const auto fit_pending = [&](const unsigned int degree, const unsigned int attempt)
  {
    return run_batches(degree, attempt, rule,
                       [&](const Index item, const unsigned int lane) { return finish(item, degree, lane); });
  };
  for (unsigned int degree = basis.degree() + 1; degree-- > limits.lowest_degree && !pending.empty();)
    for (unsigned int attempt = 0; fit_pending(degree, attempt);)
      ++attempt;
  if (limits.damping == 0 || pending.empty())
    return;

  const unsigned int degree = std::min(basis.degree(), highest_damped_degree);
  for (unsigned int t = 0; t < degree_ends[degree]; ++t)
    damping.push_back(t < degree_ends[undamped_degree] ? 0 : limits.damping * invariant_metric[t]);
  fit_pending(degree, damped_attempt);
  damping.clear();
}

template <int dim>
Fitter<dim>::Fitter(const unsigned int degree, const FitLimits &limits)
    : implementation(std::make_unique<Implementation>(degree, limits))
{
}

template <int dim>
Fitter<dim>::Fitter(Fitter &&) noexcept = default;

template <int dim>
Fitter<dim>::~Fitter() = default;

template <int dim>
void Fitter<dim>::fit(const IndexRange items, const StencilRule<dim> &rule,
                      const std::function<void(Index, const Fit<dim> &)> &use)
{
  Implementation &state = *implementation;
  state.start(items);
  const auto finish = [&](const Index item, const unsigned int degree, const unsigned int lane)
  {
    if (!state.form_operator(degree, lane) || !state.refine_operator(degree, lane))
      return false;
    const Stencil<dim> &stencil = state.stencils[lane];
    use(item,
        {stencil.frame, stencil.indices, degree, dense::padded(stencil.points.size()), state.rows.data()});
    return true;
  };
  state.run_attempts(rule, finish);

  if (state.limits.lowest_degree > 0)
    return;

  // What is left has no point with a weight.
  for (const Index item : state.pending)
  {
    state.stencils[0].clear();
    rule(item, 0, state.stencils[0]);
    use(item, {state.stencils[0].frame, {}, 0, 0, nullptr});
  }
}

template <int dim>
void Fitter<dim>::factor(const IndexRange items, const StencilRule<dim> &rule,
                         const std::function<void(Index, const FactoredFit<dim> &)> &use)
{
  Implementation &state = *implementation;
  state.start(items);
  const auto finish = [&](const Index item, const unsigned int degree, const unsigned int lane)
  {
    const unsigned int n_terms = state.degree_ends[degree];
    FactoredFit<dim> fit{.frame = state.stencils[lane].frame,
                         .nodes = state.stencils[lane].indices,
                         .degree = degree,
                         .points = {state.column(lane, 0), state.batch_length},
                         .inverse = state.inverses.data() + lane * n_terms * n_terms,
                         .damping = state.damping.empty() ? nullptr : state.damping.data()};
    if (!state.is_stable(degree, lane) || !state.count_refinements(fit))
      return false;
    use(item, fit);
    return true;
  };
  state.run_attempts(rule, finish);
}

template <int dim>
void Fitter<dim>::invert(const IndexRange items, const StencilRule<dim> &rule,
                         const std::function<void(Index, const Stencil<dim> &, const double *)> &use)
{
  Implementation &state = *implementation;
  const unsigned int n_entries = state.basis.size() * state.basis.size();
  const auto finish = [&](const Index item, const unsigned int lane)
  {
    use(item, state.stencils[lane], state.inverses.data() + lane * n_entries);
    return true;
  };

  state.start(items);
  for (unsigned int attempt = 0; state.run_batches(state.basis.degree(), attempt, rule, finish);)
    ++attempt;
  for (const Index item : state.pending)
  {
    state.stencils[0].clear();
    rule(item, 0, state.stencils[0]);
    use(item, state.stencils[0], nullptr);
  }
}

template class Fitter<2>;
template class Fitter<3>;
} // namespace dmlpg::internal
