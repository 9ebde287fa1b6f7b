#include "physics/equations/conduction.h"

#include "mesh/cell_points.h"
#include "physics/boundaries/total_loads.h"
#include "physics/conductor.h"
#include "physics/laws/nonlinear_heat.h"

namespace dmlpg::internal
{
namespace
{
/** The derivatives by T only steer Newton's method, so differences do. They also span the kinks of a table.
 */
template <typename Function>
auto slope_at(const Function &function, const double temperature, const double level)
{
  const double step = 1e-6 * std::max(std::abs(temperature), level);
  return (function(temperature + step) - function(temperature - step)) / (2 * step);
}

/** A property that is out of range at one of Newton's trials is no fault of the input. */
template <typename Work>
void blaming_temperature(const Work &work)
{
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    throw SolveError(error.what());
  }
}

/** F = k(T) ∇T, and -b = ρc(T) ∂T/∂t less the heat source. */
template <int dim>
class ConductionLaw final : public PointwiseLaw<dim>
{
public:
  ConductionLaw(std::shared_ptr<const Problem<dim>> problem, const double level)
      : problem(std::move(problem)), level(level)
  {
  }

  bool is_linear() const override { return false; }

  LawPart<dim> part(const unsigned int material, const std::vector<LawEntry> &wanted) const override
  {
    const Conductor<dim> &conductor = as_conductor(*problem->materials[material]);
    const bool stores = !problem->nonlinear_heat->capacities.empty(),
               varies = conductor.follows_temperature();
    const auto exists = [&](const LawEntry &entry)
    {
      if (entry.row < dim)
        return entry.column < dim || entry.column == LawEntry::term ||
               (varies && (entry.column == dim || entry.column == LawEntry::offset));
      return entry.column >= LawEntry::offset ? stores || problem->has_body_load(material)
                                              : stores && (entry.column == dim || entry.column == rate);
    };

    LawPart<dim> result;
    std::ranges::copy_if(wanted, std::back_inserter(result.entries), exists);
    result.has_state =
        std::ranges::any_of(result.entries, [&](const LawEntry &entry)
                            { return entry.row < dim ? varies || entry.column >= dim : stores; });
    result.is_uniform = conductor.is_uniform() && !result.has_state;
    result.evaluate =
        [this, material, entries = result.entries](const LawPoints<dim> &points, double *results)
    { blaming_temperature([&] { evaluate(material, entries, points, results); }); };
    return result;
  }

private:
  static constexpr unsigned int rate = NonlinearForm<dim>::channel(1, dim);

  /** One term at a point, with its derivatives by the gradient, by T and by its rate. */
  struct Term
  {
    double value = 0, offset = 0;
    std::array<double, rate + 1> slopes{};
  };

  void evaluate(const unsigned int material, const std::vector<LawEntry> &entries,
                const LawPoints<dim> &points, double *results) const
  {
    const std::size_t n = points.positions.size();
    const bool has_flux = std::ranges::any_of(entries, [](const LawEntry &entry) { return entry.row < dim; });
    const bool needs_slopes =
        std::ranges::any_of(entries, [](const LawEntry &entry)
                            { return entry.column == dim || entry.column == LawEntry::offset; });
    const bool has_source = std::ranges::count(entries, dim, &LawEntry::row) > 0;
    for (std::size_t q = 0; q < n; ++q)
    {
      const auto channel = [&](const unsigned int k)
      { return points.channels != nullptr ? points.channels[k * n + q] : 0; };
      const MaterialPoint<dim> x(points.positions[q], channel(dim));
      Tensor<1, dim> gradient;
      for (unsigned int i = 0; i < dim; ++i)
        gradient[i] = channel(i);

      std::array<Term, dim + 1> terms;
      if (has_flux)
        conduct(as_conductor(*problem->materials[material]), x, gradient, terms);
      if (has_source)
        terms[dim] = store(material, x, channel(rate), needs_slopes);
      for (std::size_t e = 0; const auto [row, column] : entries)
        results[e++ * n + q] = column == LawEntry::term     ? terms[row].value
                               : column == LawEntry::offset ? terms[row].offset
                                                            : terms[row].slopes[column];
    }
  }

  void conduct(const Conductor<dim> &conductor, const MaterialPoint<dim> &x, const Tensor<1, dim> &gradient,
               std::array<Term, dim + 1> &terms) const
  {
    const Tensor<2, dim> k = conductor.conductivity(x);
    const auto flux_at = [&](const double temperature) {
      return conductor.conductivity({x, temperature}) * gradient;
    };
    const Tensor<1, dim> slope =
        conductor.follows_temperature() ? slope_at(flux_at, x.temperature, level) : Tensor<1, dim>();
    for (unsigned int i = 0; i < dim; ++i)
    {
      terms[i] = {k[i] * gradient, -slope[i] * x.temperature};
      *std::copy_n(&k[i][0], dim, terms[i].slopes.begin()) = slope[i];
    }
  }

  Term store(const unsigned int material, const MaterialPoint<dim> &x, const double warming,
             const bool needs_slope) const
  {
    const double source = problem->body_load(material, x)[0];
    Term term{-source, -source};
    if (problem->nonlinear_heat->capacities.empty())
      return term;
    const auto &capacity = problem->nonlinear_heat->capacities[problem->material_sections[material]];
    term.slopes[rate] = capacity(x);
    if (needs_slope)
      term.slopes[dim] = warming * slope_at(
                                       [&](const double temperature) {
                                         return capacity({x, temperature});
                                       },
                                       x.temperature, level);
    term.value += term.slopes[rate] * warming;
    term.offset -= term.slopes[dim] * x.temperature;
    return term;
  }

  std::shared_ptr<const Problem<dim>> problem;
  double level;
};

/** What enters through a boundary's `exchange`, if it has one. */
template <int dim>
class ExchangeLaw final : public PointwiseLaw<dim>
{
public:
  ExchangeLaw(const BoundaryPart<dim> &boundary, const double level)
      : exchange(boundary.exchange), level(level)
  {
  }

  bool is_linear() const override { return !exchange; }

  LawPart<dim> part(unsigned int, const std::vector<LawEntry> &wanted) const override
  {
    LawPart<dim> result{.has_state = true};
    std::ranges::copy_if(wanted, std::back_inserter(result.entries),
                         [&](const LawEntry &entry) {
                           return exchange && entry.row == dim &&
                                  (entry.column == dim || entry.column >= LawEntry::offset);
                         });
    result.evaluate = [this, entries = result.entries](const LawPoints<dim> &points, double *results)
    { blaming_temperature([&] { evaluate(entries, points, results); }); };
    return result;
  }

private:
  void evaluate(const std::vector<LawEntry> &entries, const LawPoints<dim> &points, double *results) const
  {
    const std::size_t n = points.positions.size();
    for (std::size_t q = 0; q < n; ++q)
    {
      const auto inflow = [&](const double temperature)
      { return exchange.value().inflow(points.positions[q], points.normal, temperature); };
      const double temperature = points.channels[dim * n + q], slope = slope_at(inflow, temperature, level);
      for (std::size_t e = 0; const LawEntry &entry : entries)
        results[e++ * n + q] =
            entry.column == dim
                ? slope
                : inflow(temperature) - (entry.column == LawEntry::offset ? slope * temperature : 0);
    }
  }

  std::optional<typename BoundaryPart<dim>::Exchange> exchange;
  double level;
};

/** The mean of the prescribed temperatures. Without any, the uniform one at which the heat balances. */
template <int dim>
double typical_temperature(const Problem<dim> &problem)
{
  EntityPoints<dim> points(*problem.mesh, 1);
  std::vector<double> prescribed;
  for (const BoundaryPart<dim> &part : problem.boundaries)
    for (const Entity &entity : part.prescribed[0] ? part.entities : std::vector<Entity>())
    {
      points.reinit(entity);
      prescribed.push_back(part.prescribed[0](points.point(0), points.normal(0)));
    }
  if (!prescribed.empty())
    return std::reduce(prescribed.begin(), prescribed.end()) / prescribed.size();

  double supplied = 0, ambient = 0;
  for (const Resultant<dim> &sum : problem.volume_resultants)
    supplied += sum.force[0];

  // One face stands for each boundary. The load of a plain film has its ambient.
  std::vector<std::function<double(double)>> inflows;
  for (const BoundaryPart<dim> &part : problem.boundaries)
  {
    const Resultant<dim> sum =
        part.load || part.film ? boundary_resultant(*problem.mesh, part) : Resultant<dim>();
    supplied += sum.force[0];
    if (!part.film)
      continue;
    points.reinit(part.entities.front());
    const Point<dim> x = points.point(0);
    const Tensor<1, dim> normal = points.normal(0);
    const double film = part.film(x, normal, part.entities.front().cell);
    inflows.emplace_back(
        [=, &part](const double temperature) {
          return sum.size *
                 (part.exchange ? part.exchange->inflow(x, normal, temperature) : -film * temperature);
        });
    ambient = std::max(ambient, part.exchange ? part.exchange->ambient(x, normal)
                                : film > 0    ? sum.force[0] / (film * sum.size)
                                              : 0);
  }
  const auto gains_heat = [&](const double temperature)
  {
    return std::transform_reduce(inflows.begin(), inflows.end(), supplied, std::plus(),
                                 [&](const auto &inflow) { return inflow(temperature); }) > 0;
  };

  // Steps that double find a bracket, and steps that halve close it.
  constexpr unsigned int most_doublings = 60, n_halvings = 12;
  const bool is_warmer = gains_heat(ambient);
  double step = (is_warmer ? 1e-3 : -1e-3) * (ambient > 0 ? ambient : 1), near = ambient;
  for (unsigned int k = 0; k < most_doublings && gains_heat(near + step) == is_warmer; ++k, step *= 2)
    near += step;
  for (unsigned int k = 0; k < n_halvings; ++k)
    near += gains_heat(near + (step /= 2)) == is_warmer ? step : 0;
  return near + step;
}
} // namespace

template <int dim>
std::shared_ptr<const Equations<dim>> conduction_equations(const Problem<dim> &problem)
{
  const NonlinearHeat<dim> &heat = *problem.nonlinear_heat;
  const auto coupled = std::make_shared<Problem<dim>>(problem);
  coupled->is_coupled = true;
  const Expression start = problem.timeline ? heat.initial_temperature.value_or(Expression(0))
                                            : Expression(typical_temperature(problem));
  const double size = std::abs(start.value(problem.mesh->node(0))), level = size > 0 ? size : 1;

  const auto equations = std::make_shared<Equations<dim>>();
  equations->unknowns.push_back(
      {.name = "T", .location = heat.location, .initial_value = start, .order = problem.timeline ? 1U : 0U});
  equations->blocks.push_back({{0, 1}, coupled, true});
  equations->law = std::make_shared<ConductionLaw<dim>>(coupled, level);
  for (const BoundaryPart<dim> &part : problem.boundaries)
    equations->inflows.push_back({std::make_shared<ExchangeLaw<dim>>(part, level), {false}, true});
  equations->advice = "Check that the properties hold at all temperatures that may occur, and that the heat "
                      "has a way out. Smooth any jump in T.";
  return equations;
}

template std::shared_ptr<const Equations<2>> conduction_equations(const Problem<2> &);
template std::shared_ptr<const Equations<3>> conduction_equations(const Problem<3> &);
} // namespace dmlpg::internal
