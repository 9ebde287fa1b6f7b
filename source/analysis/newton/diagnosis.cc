#include "analysis/newton/diagnosis.h"

#include "physics/boundaries/entity_shape.h"

#include <deal.II/lac/full_matrix.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Of the unknown's range: wiggles of this height get a warning. */
constexpr double visible_wiggle = 0.005;

/** The whole tangent at the centre of a cell. */
template <int dim>
struct TangentSample
{
  Point<dim> x;
  dealii::FullMatrix<double> tangent;

  double operator()(const unsigned int c, const unsigned int i, const unsigned int d,
                    const unsigned int j) const
  {
    return tangent(NonlinearForm<dim>::channel(c, i), NonlinearForm<dim>::channel(d, j));
  }

  /** Whether the first so many terms of equation c have any of the first so many channels of unknown d. */
  bool couples(const unsigned int c, const unsigned int d, const unsigned int n_channels) const
  {
    for (unsigned int k = 0; k < n_channels * n_channels; ++k)
      if ((*this)(c, k / n_channels, d, k % n_channels) != 0)
        return true;
    return false;
  }

  /** The largest derivative of a term by the gradient of unknown d. */
  double slope(const unsigned int term, const unsigned int d) const
  {
    double largest = 0;
    for (unsigned int j = 0; j < dim; ++j)
      largest = std::max(largest, std::abs(tangent(term, NonlinearForm<dim>::channel(d, j))));
    return largest;
  }

  double symbol(const unsigned int c, const unsigned int d, const Tensor<1, dim> &direction) const
  {
    double sum = 0;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        sum += direction[i] * (*this)(c, i, d, j) * direction[j];
    return sum;
  }
};

template <int dim>
std::vector<TangentSample<dim>> sample_tangents(const Equations<dim> &equations, const LawState<dim> &state)
{
  constexpr Index n_samples = 300;
  const Problem<dim> &problem = equations.any_problem();
  const IndexRange all{0, state.n_unknowns};
  std::map<unsigned int, LawPart<dim>> parts;
  std::vector<TangentSample<dim>> samples;
  for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
  {
    const unsigned int m = problem.cell_materials[cell];
    if (!parts.contains(m))
      parts[m] = equations.law->part(m, tangent_entries<dim>(all, all));
    else if (cell % (problem.mesh->n_cells() / n_samples + 1) != 0)
      continue;
    TangentSample<dim> &sample = samples.emplace_back(TangentSample<dim>{
        vertex_mean(*problem.mesh, cell), dealii::FullMatrix<double>(all.end * (dim + 1))});
    for (const double *value = state.evaluate(parts[m], cell, {&sample.x, 1});
         const auto [row, column] : parts[m].entries)
      sample.tangent(row, column) = *value++;
  }
  return samples;
}

/** Those of the lattice points up to two steps from the origin. */
template <int dim>
std::vector<Tensor<1, dim>> test_directions()
{
  std::vector<Tensor<1, dim>> directions;
  for (int code = 0; code < (dim == 2 ? 25 : 125) / 2; ++code)
  {
    Tensor<1, dim> &direction = directions.emplace_back();
    for (int i = 0, rest = code; i < dim; ++i, rest /= 5)
      direction[i] = rest % 5 - 2;
    direction /= direction.norm();
  }
  return directions;
}

/** The signs that det (ξ · A ξ) takes over the directions ξ, among the equations and unknowns of second
 * order. */
template <int dim>
std::set<int> signs_of_symbol(const TangentSample<dim> &sample, const unsigned int n)
{
  std::set<unsigned int> rows, columns;
  for (unsigned int k = 0; k < n * n; ++k)
    if (sample.couples(k / n, k % n, dim))
    {
      rows.insert(k / n);
      columns.insert(k % n);
    }
  if (rows.empty() || rows.size() != columns.size())
    return {};

  std::vector<double> determinants;
  dealii::FullMatrix<double> symbol(rows.size());
  double largest = 0, diagonal = 0;
  for (const Tensor<1, dim> &direction : test_directions<dim>())
  {
    for (unsigned int r = 0; const unsigned int c : rows)
    {
      for (unsigned int k = 0; const unsigned int d : columns)
        symbol(r, k++) = sample.symbol(c, d, direction);
      ++r;
    }
    largest = std::max(largest, std::abs(determinants.emplace_back(symbol.determinant())));
    double product = 1;
    for (unsigned int r = 0; r < rows.size(); ++r)
      product *= symbol(r, r);
    diagonal = std::max(diagonal, std::abs(product));
  }

  std::set<int> signs;
  for (const double determinant : determinants)
    if (std::abs(determinant) > 1e-12 * std::max(largest, diagonal))
      signs.insert(determinant > 0 ? 1 : -1);
  return signs;
}

/** The unknown whose own term of second order changes its sign, or else the first that has one. */
template <int dim>
std::string name_of_least_elliptic(const Equations<dim> &equations,
                                   const std::vector<TangentSample<dim>> &samples)
{
  std::string first;
  for (unsigned int c = 0; c < equations.unknowns.size(); ++c)
  {
    Interval range;
    for (const TangentSample<dim> &sample : samples)
      for (const Tensor<1, dim> &direction : test_directions<dim>())
        range.include(sample.symbol(c, c, direction));
    if (range.low < 0 && range.high > 0)
      return equations.unknowns[c].name;
    if (first.empty() && (range.width() > 0 || range.low != 0))
      first = equations.unknowns[c].name;
  }
  return first.empty() ? equations.unknowns[0].name : first;
}

/** Whether neither its own equation has it, nor any flux its gradient. */
template <int dim>
bool is_multiplier(const std::vector<TangentSample<dim>> &samples, const unsigned int unknown,
                   const unsigned int n)
{
  bool is_used = false;
  for (const TangentSample<dim> &sample : samples)
    for (unsigned int c = 0; c < n; ++c)
    {
      if (sample.couples(c, unknown, c == unknown ? dim + 1 : dim))
        return false;
      is_used = is_used || sample.couples(c, unknown, dim + 1);
    }
  return is_used;
}

/** Of an unknown in a cell: |β| h / 2 k along the flow β, or zero without one. */
template <int dim>
double cell_peclet_number(const Mesh<dim> &mesh, const Index cell, const LawPart<dim> &part,
                          const LawState<dim> &state)
{
  const Point<dim> x = vertex_mean(mesh, cell);
  Tensor<1, dim> flow;
  Tensor<2, dim> diffusion;
  for (const double *value = state.evaluate(part, cell, {&x, 1}); const LawEntry &entry : part.entries)
  {
    const unsigned int i = entry.row % (dim + 1), j = entry.column % (dim + 1);
    if (i < dim && j < dim)
      diffusion[i][j] = *value;
    else if (i != j) // By parts, a value in the flux is a gradient in the source.
      flow[std::min(i, j)] += i < dim ? -*value : *value;
    ++value;
  }
  Interval along;
  for (const Index vertex : mesh.cell_nodes(cell))
    along.include(flow * (mesh.node(vertex) - x));
  return along.width() > 0 ? along.width() * flow.norm_square() / (2 * std::abs(flow * diffusion * flow)) : 0;
}
} // namespace

template <int dim>
void refuse_hyperbolic(const Equations<dim> &equations, const LawState<dim> &state)
{
  for (const TangentSample<dim> &sample : sample_tangents(equations, state))
    if (signs_of_symbol(sample, state.n_unknowns).size() > 1)
      throw SolveError(
          fmt::format("the equation of {} is ill posed: at {} its Flux follows the gradient in some "
                      "directions and opposes it in others, as in a wave. Values on a boundary cannot "
                      "determine that. Check the signs and the order of the Flux's components.",
                      name_of_least_elliptic<dim>(equations, {sample}), describe<dim>(sample.x)));
}

template <int dim>
std::string explain_singular(const Equations<dim> &equations, const LawState<dim> &state,
                             const SingularEquations &singular)
{
  const typename Equations<dim>::Unknown &unknown = equations.unknowns.at(singular.unknown);
  const bool is_pressure =
      is_multiplier(sample_tangents(equations, state), singular.unknown, state.n_unknowns);
  const std::string start = equations.is_linear() ? ""
                                                  : " If only the start is to blame, as where a coefficient "
                                                    "vanishes with the unknowns, set an Initial value.";
  if (singular.is_constant && !is_pressure && !equations.is_linear())
    return fmt::format(
        "the equations are singular at their start, where they fix {0} only up to a constant. If a "
        "term vanishes there, as radiation does at zero, set an Initial value. Otherwise give {0} a "
        "Mean in its section, or a Value on a boundary.",
        unknown.name);
  if (singular.is_constant)
    return fmt::format("the equations are singular: they fix {} only up to a constant. Give it a Mean in its "
                       "section, or a Value {}.{}",
                       unknown.name, is_pressure ? "at one point" : "on a boundary", start);
  if (is_pressure)
    return fmt::format("the equations are singular: {} acts as a pressure, and has more freedom than the "
                       "other unknowns can fix. {}{}",
                       unknown.name,
                       unknown.is_lower
                           ? "Use a finer mesh, in which no cell has all its vertices on the boundary."
                           : "Give it \"Space = lower\".",
                       start);
  return fmt::format("the equations are singular: they do not determine {0}. Check that some equation has "
                     "{0}, that the Values hold every part of the body against shifts and turns, and that no "
                     "coefficient is zero or at an eigenvalue.{1}",
                     unknown.name, start);
}

template <int dim>
std::vector<std::string> warnings_of_type(const Equations<dim> &equations, const LawState<dim> &state)
{
  const std::vector<TangentSample<dim>> samples = sample_tangents(equations, state);
  std::vector<std::string> warnings;
  std::set<int> signs;
  for (const TangentSample<dim> &sample : samples)
  {
    signs.merge(signs_of_symbol(sample, state.n_unknowns));
    if (signs.size() > 1 && warnings.empty())
      warnings.push_back(fmt::format(
          "The equation of {} may be ill posed: near {} its Flux changes between following the gradient and "
          "opposing it. The result may depend on the mesh. Check the signs of its coefficients.",
          name_of_least_elliptic(equations, samples), describe<dim>(sample.x)));
  }
  for (unsigned int c = 0; c < state.n_unknowns; ++c)
    if (!equations.unknowns[c].is_lower && is_multiplier(samples, c, state.n_unknowns))
      warnings.push_back(fmt::format("{} acts as a pressure, and may oscillate, since it has the degree of "
                                     "the other unknowns. Give it \"Space = lower\".",
                                     equations.unknowns[c].name));
  return warnings;
}

template <int dim>
std::string warning_of_pole(const Equations<dim> &equations, const LawState<dim> &state)
{
  const Problem<dim> &problem = equations.any_problem();
  for (unsigned int m = 0; m < problem.materials.size(); ++m)
  {
    const LawPart<dim> divisors = equations.law->divisors(m);
    std::vector<Interval> ranges(divisors.entries.size());
    for (Index cell = 0; cell < problem.mesh->n_cells() && !ranges.empty(); ++cell)
    {
      if (problem.cell_materials[cell] != m)
        continue;
      const Point<dim> x = vertex_mean(*problem.mesh, cell);
      const double *values = state.evaluate(divisors, cell, {&x, 1});
      for (std::size_t k = 0; k < ranges.size(); ++k)
        if (ranges[k].include(values[k]); ranges[k].low < 0 && ranges[k].high > 0)
          return fmt::format(
              "The solution may lie beyond a pole: a denominator in the equation of {} has one sign "
              "at {}, and the other elsewhere. Guard it with max() or abs(), or choose another Initial "
              "value.",
              equations.unknowns[divisors.entries[k].row / (dim + 1)].name, describe<dim>(x));
    }
  }
  return {};
}

template <int dim>
std::vector<double> gradient_ratios(const Equations<dim> &equations, const LawState<dim> &state,
                                    const unsigned int unknown)
{
  std::vector<double> ratios(state.n_unknowns, INFINITY);
  for (const TangentSample<dim> &sample : sample_tangents(equations, state))
    for (unsigned int other = 0; other < state.n_unknowns; ++other)
    {
      // The geometric mean of the extremes is 1 for displacements, and follows the energy otherwise.
      Interval range;
      for (unsigned int term = 0; term < state.n_unknowns * (dim + 1); ++term)
        if (const double own = sample.slope(term, unknown), its = sample.slope(term, other);
            own > 0 && its > 0)
          range.include(its / own);
      ratios[other] = std::min(ratios[other], range.high > 0 ? std::sqrt(range.low * range.high) : 0);
    }
  return ratios;
}

template <int dim>
std::string warning_of_oscillation(const Equations<dim> &equations, const LawState<dim> &state,
                                   const unsigned int unknown, const Field<dim> &field,
                                   const unsigned int node_degree)
{
  const Problem<dim> &problem = *equations.unknowns[unknown].problem;
  const Mesh<dim> &mesh = *problem.mesh;
  std::vector<LawPart<dim>> parts;
  for (unsigned int m = 0; m < problem.materials.size(); ++m)
    parts.push_back(
        equations.law->part(m, tangent_entries<dim>({unknown, unknown + 1}, {unknown, unknown + 1})));
  std::vector<double> numbers(mesh.n_cells());
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
    numbers[cell] = cell_peclet_number(mesh, cell, parts[problem.cell_materials[cell]], state) / node_degree;
  if (std::ranges::max(numbers) <= 1 || !field.has_estimate())
    return {};

  const dealii::Quadrature<dim> rule = reference_rule<dim>(mesh.is_simplex(), 4);
  CellPoints<dim> points(mesh, rule);
  const std::unique_ptr<FieldSampler<dim>> sampler = field.sampler(rule.get_points());
  Interval range;
  double highest = 0;
  Index worst = 0;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
  {
    points.reinit(cell);
    double volume = 0;
    for (unsigned int q = 0; const FieldValue<dim> &sample : sampler->evaluate(points, Gradient::own))
    {
      range.include(sample.value[0]);
      volume += points.JxW(q++);
    }
    if (numbers[cell] <= 1)
      continue;
    // The error of the gradient, over the distance between nodes.
    const double wiggle = std::sqrt(sampler->squared_flux_error(points, problem.material(cell)) / volume) *
                          std::pow(volume, 1. / dim) / node_degree;
    if (wiggle > highest)
      std::tie(highest, worst) = std::pair(wiggle, cell);
  }
  if (highest <= std::max(visible_wiggle * range.width(), 1e-9 * std::abs(range.high)))
    return {};
  return fmt::format(
      "Advection rules the cells near {}, and makes {} oscillate: {} Use smaller cells there, or set a "
      "Tolerance in the section Study, or add diffusion.",
      describe<dim>(vertex_mean(mesh, worst)), equations.unknowns[unknown].name,
      std::isfinite(numbers[worst])
          ? fmt::format("their Péclet number is {:#.3g}, and should be below 1.", numbers[worst])
          : "there is no diffusion along the flow.");
}

template void refuse_hyperbolic(const Equations<2> &, const LawState<2> &);
template void refuse_hyperbolic(const Equations<3> &, const LawState<3> &);
template std::string explain_singular(const Equations<2> &, const LawState<2> &, const SingularEquations &);
template std::string explain_singular(const Equations<3> &, const LawState<3> &, const SingularEquations &);
template std::vector<std::string> warnings_of_type(const Equations<2> &, const LawState<2> &);
template std::vector<std::string> warnings_of_type(const Equations<3> &, const LawState<3> &);
template std::string warning_of_pole(const Equations<2> &, const LawState<2> &);
template std::string warning_of_pole(const Equations<3> &, const LawState<3> &);
template std::vector<double> gradient_ratios(const Equations<2> &, const LawState<2> &, unsigned int);
template std::vector<double> gradient_ratios(const Equations<3> &, const LawState<3> &, unsigned int);
template std::string warning_of_oscillation(const Equations<2> &, const LawState<2> &, unsigned int,
                                            const Field<2> &, unsigned int);
template std::string warning_of_oscillation(const Equations<3> &, const LawState<3> &, unsigned int,
                                            const Field<3> &, unsigned int);
} // namespace dmlpg::internal
