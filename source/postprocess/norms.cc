#include "postprocess/norms.h"

#include "postprocess/cell_sums.h"

#include <cmath>
#include <numbers>

namespace dmlpg::internal
{
namespace
{
/** One thread's points, with a sampler for each run. */
template <int dim>
struct NormScratch
{
  NormScratch(const Problem<dim> &host, const SolvedRuns<dim> &runs, const dealii::Quadrature<dim> &rule)
      : points(*host.mesh, rule)
  {
    for (const auto &run : runs)
      samplers.emplace_back(*run, host, rule.get_points());
  }

  CellPoints<dim> points;
  std::vector<StateSampler<dim>> samplers;
};

/** Positions in the sums of squares that compare two fields, or that measure one. */
enum Square : unsigned int
{
  value_square,
  strain_square,
  flux_square,
  recovered_flux_square, // In a comparison only.
  value_scale_square,    // The scales are in a measure only.
  gradient_scale_square,
  flux_scale_square,
  n_squares
};

template <int dim>
double squared_strain(const Tensor<2, dim> &gradient)
{
  return (gradient + dealii::transpose(gradient)).norm_square() / 4;
}

template <int dim>
double squared_flux_distance(const State<dim> &a, const State<dim> &b)
{
  return (a.flux - b.flux).norm_square() + std::pow(a.hoop_stress - b.hoop_stress, 2);
}

template <int dim>
void add_differences(const CellPoints<dim> &points, const std::vector<State<dim>> &a,
                     const std::vector<State<dim>> &b, const std::span<double> sums)
{
  AssertDimension(a.size(), points.size());
  AssertDimension(b.size(), points.size());
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    sums[value_square] += (a[q].value - b[q].value).norm_square() * points.JxW(q);
    sums[strain_square] += (squared_strain<dim>(a[q].gradient - b[q].gradient) +
                            std::pow(a[q].hoop_strain - b[q].hoop_strain, 2)) *
                           points.JxW(q);
    sums[flux_square] += squared_flux_distance(a[q], b[q]) * points.JxW(q);
  }
}

/** The squares of a field, and the scales that stand in for a value, a strain or a flux that vanishes. */
template <int dim>
void add_measure(const SolvedRun<dim> &run, const CellPoints<dim> &points,
                 const std::vector<State<dim>> &states, const std::span<double> sums)
{
  const double inverse_area = 1 / std::pow(run.mesh().diameter(), 2);
  const double stiffness_square = std::pow(run.stiffness(points.cell(), points.point(0)), 2);
  double scale = 0;
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    const State<dim> &state = states[q];
    sums[value_square] += state.value.norm_square() * points.JxW(q);
    sums[strain_square] += (squared_strain(state.gradient) + std::pow(state.hoop_strain, 2)) * points.JxW(q);
    sums[flux_square] += squared_flux_distance(state, {}) * points.JxW(q);
    sums[value_scale_square] += state.flux.norm_square() / (stiffness_square * inverse_area) * points.JxW(q);
    scale += (state.gradient.norm_square() + state.value.norm_square() * inverse_area) * points.JxW(q);
  }
  sums[gradient_scale_square] += scale;
  sums[flux_scale_square] += scale * stiffness_square;
}

double relative_norm(const double squared_error, const double squared_norm, const double squared_scale)
{
  return Squares{squared_error, squared_norm, squared_scale}.relative();
}

/** For estimates and differences, where two digits are plenty. */
template <int dim>
dealii::Quadrature<dim> rough_rule(const Mesh<dim> &mesh, const unsigned int field_degree)
{
  return reference_rule<dim>(mesh.is_simplex(), mesh.is_simplex() ? 4 : 2 * std::min(field_degree, 4U));
}

template <int dim>
void name_errors(const SolvedRun<dim> &run, const std::span<const double> error,
                 const std::span<const double> exact, ErrorNorms &norms)
{
  const auto add = [&](const std::string &name, const Squares &squares)
  {
    norms.relative.emplace_back(name, squares.relative());
    norms.squares.push_back(squares);
  };
  const Vocabulary words = run.problem().model->vocabulary();
  add(words.value, {error[value_square], exact[value_square]});
  if (!words.strain.empty())
    add(words.strain, {error[strain_square], exact[strain_square], exact[gradient_scale_square]});
  add(words.flux, {error[flux_square], exact[flux_square], exact[flux_scale_square]});
  if (run.field().has_recovered_gradient())
    add("recovered_" + words.flux,
        {error[recovered_flux_square], exact[flux_square], exact[flux_scale_square]});
}

/** Adds a cell's squared errors to the sums, and returns that of the flux. */
template <int dim>
double add_errors(const SolvedRun<dim> &run, StateSampler<dim> &sampler, const CellPoints<dim> &points,
                  const std::vector<State<dim>> &exact, const std::span<double> sums)
{
  std::array<double, n_squares> own{};
  add_differences(points, sampler.evaluate(points, Gradient::own), exact, own);
  if (run.field().has_recovered_gradient())
  {
    const std::vector<State<dim>> &recovered = sampler.evaluate(points, Gradient::recovered);
    for (unsigned int q = 0; q < points.size(); ++q)
      own[recovered_flux_square] += squared_flux_distance(recovered[q], exact[q]) * points.JxW(q);
  }
  for (unsigned int i = 0; i < n_squares; ++i)
    sums[i] += own[i];
  return own[flux_square];
}

template <typename Number>
std::span<Number> squares(const std::span<Number> sums, const std::size_t block)
{
  AssertIndexRange((block + 1) * n_squares, sums.size() + 1);
  return sums.subspan(block * n_squares, n_squares);
}
} // namespace

template <int dim>
dealii::Quadrature<dim> error_rule(const Mesh<dim> &mesh)
{
  // The error of elements of degree p has degree p + 1, and p is at most 2 on simplices and 4 otherwise. That
  // of a fit is smoother within a cell whatever its degree, since a stencil spans many cells.
  return reference_rule<dim>(mesh.is_simplex(), !mesh.is_simplex() ? 10 : dim == 2 ? 8 : 6);
}

template <int dim>
double mean_spacing(const Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const auto make_summand = [&]() -> CellSummand
  {
    return [&mesh, points = CellPoints<dim>(mesh, reference_rule<dim>(mesh.is_simplex(), 2))](
               const Index cell, const std::span<double> sums) mutable
    {
      points.reinit(cell);
      for (unsigned int q = 0; q < points.size(); ++q)
        sums[0] += points.JxW(q) / mesh.measure(points.point(q));
    };
  };
  const double volume = sum_over_cells(problem.ranks, mesh.n_cells(), 1, make_summand)[0];
  const double unit_simplex = dim == 2 ? std::numbers::sqrt3 / 4 : std::numbers::sqrt2 / 12;
  return std::pow(volume / mesh.n_cells() / (mesh.is_simplex() ? unit_simplex : 1), 1. / dim);
}

template <int dim>
double total_mass(const Problem<dim> &problem)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const auto make_summand = [&]() -> CellSummand
  {
    return [&, points = CellPoints<dim>(mesh, reference_rule<dim>(mesh.is_simplex(), 5))](
               const Index cell, const std::span<double> sums) mutable
    {
      points.reinit(cell);
      for (unsigned int q = 0; q < points.size(); ++q)
        sums[0] += problem.densities[problem.cell_materials[cell]](points.point(q)) * points.JxW(q);
    };
  };
  return problem.thickness * sum_over_cells(problem.ranks, mesh.n_cells(), 1, make_summand)[0];
}

template <int dim>
std::vector<ErrorNorms> measure_errors(const SolvedRuns<dim> &runs, const dealii::Quadrature<dim> &rule)
{
  const SolvedRun<dim> &first = *runs.front();
  const IndexRange own = first.problem().ranks.share(first.mesh().n_cells());
  std::vector<ErrorNorms> norms(runs.size(), {{}, {}, std::vector<float>(own.size())});

  const auto make_summand = [&]() -> CellSummand
  {
    return
        [&, scratch = std::make_shared<NormScratch<dim>>(first.problem(), runs, rule),
         exact = std::vector<State<dim>>(rule.size())](const Index cell, const std::span<double> sums) mutable
    {
      CellPoints<dim> &points = scratch->points;
      points.reinit(cell);
      first.exact_states(points, true, exact);
      add_measure(first, points, exact, squares(sums, runs.size()));
      for (std::size_t r = 0; r < runs.size(); ++r)
        norms[r].flux_by_cell[cell - own.begin] =
            std::sqrt(add_errors(*runs[r], scratch->samplers[r], points, exact, squares(sums, r)) /
                      cell_volume(points));
    };
  };
  const std::vector<double> sums = sum_over_cells(first.problem().ranks, first.mesh().n_cells(),
                                                  (runs.size() + 1) * n_squares, make_summand);
  for (std::size_t r = 0; r < runs.size(); ++r)
    name_errors(*runs[r], squares(std::span(sums), r), squares(std::span(sums), runs.size()), norms[r]);
  return norms;
}

template <int dim>
ErrorEstimate estimate_error(const SolvedRun<dim> &run)
{
  const Problem<dim> &problem = run.problem();
  const dealii::Quadrature<dim> rule = rough_rule(run.mesh(), run.field().degree());
  const dealii::Quadrature<dim> norm_rule = reference_rule<dim>(run.mesh().is_simplex(), 2);
  const IndexRange own = problem.ranks.share(run.mesh().n_cells());
  ErrorEstimate estimate{0, std::vector<float>(own.size())};

  const auto make_summand = [&]() -> CellSummand
  {
    return [&, points = CellPoints<dim>(run.mesh(), rule),
            estimator = std::shared_ptr(run.field().sampler(rule.get_points())),
            norm_points = CellPoints<dim>(run.mesh(), norm_rule),
            sampler = std::make_shared<StateSampler<dim>>(run, problem, norm_rule.get_points())](
               const Index cell, const std::span<double> sums) mutable
    {
      norm_points.reinit(cell);
      add_measure(run, norm_points, sampler->evaluate(norm_points, Gradient::recovered), sums);
      points.reinit(cell);
      const double squared_error = estimator->squared_flux_error(points, problem.material(cell));
      sums[n_squares] += squared_error;
      estimate.flux_by_cell[cell - own.begin] = std::sqrt(squared_error / cell_volume(points));
    };
  };
  const std::vector<double> sums =
      sum_over_cells(problem.ranks, run.mesh().n_cells(), n_squares + 1, make_summand);
  estimate.squares = {sums[n_squares], sums[flux_square], sums[flux_scale_square]};
  estimate.relative = estimate.squares.relative();
  return estimate;
}

template <int dim>
std::vector<Difference> measure_differences(const SolvedRuns<dim> &runs)
{
  const std::size_t n = runs.size();
  if (n < 2)
    return {};
  const SolvedRun<dim> &host =
      **std::ranges::max_element(runs, {}, [](const auto &run) { return run->mesh().n_cells(); });
  unsigned int degree = 1;
  for (const auto &run : runs)
    degree = std::max(degree, run->field().degree());
  const dealii::Quadrature<dim> rule = rough_rule(host.mesh(), degree);

  // Block (a, a) measures run a, and block (a, b) compares it with the later run b.
  const auto make_summand = [&]() -> CellSummand
  {
    return [&, scratch = std::make_shared<NormScratch<dim>>(host.problem(), runs, rule),
            states = std::vector<const std::vector<State<dim>> *>(n)](const Index cell,
                                                                      const std::span<double> sums) mutable
    {
      CellPoints<dim> &points = scratch->points;
      points.reinit(cell);
      for (std::size_t b = 0; b < n; ++b)
      {
        states[b] = &scratch->samplers[b].evaluate(points, Gradient::own);
        add_measure(host, points, *states[b], squares(sums, b * n + b));
        for (std::size_t a = 0; a < b; ++a)
          add_differences(points, *states[a], *states[b], squares(sums, a * n + b));
      }
    };
  };
  const std::vector<double> sums =
      sum_over_cells(host.problem().ranks, host.mesh().n_cells(), n * n * n_squares, make_summand);

  std::vector<Difference> differences;
  for (std::size_t a = 0; a < n; ++a)
    for (std::size_t b = a + 1; b < n; ++b)
    {
      const auto sum = [&](const std::size_t row, const std::size_t column, const Square square)
      { return squares(std::span(sums), row * n + column)[square]; };
      const auto mean = [&](const Square square) { return (sum(a, a, square) + sum(b, b, square)) / 2; };
      differences.push_back(
          {host.run().level, runs[a]->run().method, runs[b]->run().method,
           relative_norm(sum(a, b, value_square), mean(value_square), mean(value_scale_square)),
           relative_norm(sum(a, b, flux_square), mean(flux_square), mean(flux_scale_square))});
      if (!std::isfinite(differences.back().value + differences.back().flux))
        throw SolveError("the difference of " + runs[a]->run().method + " and " + runs[b]->run().method +
                         " is not a finite number. Choose units in which the results are nearer to 1.");
    }
  return differences;
}

template dealii::Quadrature<2> error_rule(const Mesh<2> &);
template dealii::Quadrature<3> error_rule(const Mesh<3> &);
template double total_mass(const Problem<2> &);
template double total_mass(const Problem<3> &);
template double mean_spacing(const Problem<2> &);
template double mean_spacing(const Problem<3> &);
template std::vector<ErrorNorms> measure_errors(const SolvedRuns<2> &, const dealii::Quadrature<2> &);
template std::vector<ErrorNorms> measure_errors(const SolvedRuns<3> &, const dealii::Quadrature<3> &);
template ErrorEstimate estimate_error(const SolvedRun<2> &);
template ErrorEstimate estimate_error(const SolvedRun<3> &);
template std::vector<Difference> measure_differences(const SolvedRuns<2> &);
template std::vector<Difference> measure_differences(const SolvedRuns<3> &);
} // namespace dmlpg::internal
