#include "physics/equations/typed_law.h"

#include "base/text.h"
#include "parameters/formula_batch.h"
#include "parameters/symbolic.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int value_ending = 3;

/** Of n unknowns. Nothing for the gradient of a rate. */
template <int dim>
std::optional<unsigned int> variable_of_channel(const unsigned int channel, const unsigned int n)
{
  const unsigned int i = channel % (dim + 1), unknown = channel / (dim + 1), order = unknown / n;
  if (order > 0 && i < dim)
    return std::nullopt;
  return Formula::first_symbol + unknown % n * unknown_endings.size() + (i < dim ? i : value_ending + order);
}

template <int dim>
unsigned int channel_of_variable(const unsigned int variable, const unsigned int n)
{
  const unsigned int symbol = variable - Formula::first_symbol, ending = symbol % unknown_endings.size();
  return NonlinearForm<dim>::channel(symbol / unknown_endings.size() +
                                         (std::max(ending, value_ending) - value_ending) * n,
                                     std::min<unsigned int>(ending, dim));
}

/** Why a term must not use this variable, or nothing. */
std::string objection_to_variable(const unsigned int variable, const unsigned int dim,
                                  const bool is_on_boundary, const bool is_in_time)
{
  const bool is_symbol = variable >= Formula::first_symbol;
  const unsigned int ending = (variable - Formula::first_symbol) % unknown_endings.size();
  if (is_symbol && ending > value_ending && !is_in_time)
    return "the equations are steady. Add the section \"Time\", or remove the term";
  if (is_symbol && ending != value_ending && is_on_boundary)
    return "an Inflow may use only the values of the unknowns. It is F·n, so move the derivative into the "
           "Flux";
  if (dim == 2 && (is_symbol ? ending == 2 : variable % 3 == 2))
    return "the problem is 2D. Use x and y";
  return !is_symbol && variable >= 3 && !is_on_boundary ? "only a boundary has a normal" : "";
}

template <int dim>
void fill_variable(const LawPoints<dim> &points, const unsigned int n_unknowns, const unsigned int variable,
                   double *row)
{
  const std::size_t n = points.positions.size();
  if (variable >= Formula::first_symbol)
    std::copy_n(points.channels + channel_of_variable<dim>(variable, n_unknowns) * n, n, row);
  else
    std::ranges::transform(points.positions, row,
                           [&](const Point<dim> &x)
                           { return variable < 3 ? x[variable] : points.normal[variable - 3]; });
}

template <int dim>
class TypedLaw : public PointwiseLaw<dim>
{
public:
  TypedLaw(const std::vector<TypedTerm> &given, const unsigned int n_unknowns,
           const std::vector<Definitions> &definitions, const bool is_on_boundary,
           const std::function<void()> &on_normal)
      : n_unknowns(n_unknowns)
  {
    for (const TypedTerm &term : given)
      terms.emplace(term.row, term);
    for (Definitions own : definitions)
    {
      std::map<unsigned int, Value> parsed;
      for (const TypedTerm &term : given)
      {
        parsed[term.row] = parse_with_symbols(term.text, own, term.location);
        check_variables(term, own, parsed[term.row], is_on_boundary, on_normal);
      }
      differentiate(parsed, materials.emplace_back(InMaterial{std::move(own.builder)}));
    }
  }

  bool is_linear() const override { return is_affine; }

  LawPart<dim> part(const unsigned int material, const std::vector<LawEntry> &wanted) const override
  {
    const InMaterial &own = materials.at(material);
    std::vector<std::pair<LawEntry, Value>> chosen;
    for (const LawEntry &entry : wanted)
      if (const auto found = own.entries.find({entry.row, entry.column}); found != own.entries.end())
        chosen.emplace_back(entry, found->second);
    return compile(own.builder, chosen);
  }

  LawPart<dim> divisors(const unsigned int material) const override
  {
    return compile(materials.at(material).builder, materials.at(material).divisors);
  }

  VolumeFields fields(const unsigned int material) const override { return materials.at(material).fields; }

private:
  using Value = FormulaBuilder::Value;

  LawPart<dim> compile(const FormulaBuilder &builder,
                       const std::vector<std::pair<LawEntry, Value>> &chosen) const
  {
    LawPart<dim> result;
    std::vector<Value> formulas;
    std::vector<TypedTerm> sources;
    for (const auto &[entry, formula] : chosen)
    {
      result.entries.push_back(entry);
      formulas.push_back(formula);
      sources.push_back(terms.at(entry.row));
    }

    const FormulaBatch batch(builder, formulas);
    result.is_uniform = batch.variables().empty();
    result.has_state = std::ranges::any_of(batch.variables(),
                                           [](const unsigned int v) { return v >= Formula::first_symbol; });
    result.has_time = batch.has_time();
    result.evaluate = [batch, sources, count = n_unknowns](const LawPoints<dim> &points, double *results)
    {
      const std::size_t n = points.positions.size();
      batch.evaluate(
          n, [&](const unsigned int variable, double *row) { fill_variable(points, count, variable, row); },
          results);
      for (std::size_t k = 0; k < sources.size() * n; ++k)
        if (!std::isfinite(results[k]))
          fail_not_finite(sources[k / n], points.positions[k % n], points.channels != nullptr);
    };
    return result;
  }

  struct InMaterial
  {
    FormulaBuilder builder;
    std::map<std::pair<unsigned int, unsigned int>, Value> entries; // By row and column. None is zero.
    VolumeFields fields;
    std::vector<std::pair<LawEntry, Value>> divisors;
  };

  static void check_variables(const TypedTerm &term, const Definitions &definitions, const Value formula,
                              const bool is_on_boundary, const std::function<void()> &on_normal)
  {
    for (const unsigned int variable : FormulaBatch(definitions.builder, {formula}).variables())
    {
      const bool is_symbol = variable >= Formula::first_symbol;
      if (const std::string objection =
              objection_to_variable(variable, dim, is_on_boundary, bool(definitions.clock));
          !objection.empty())
        throw InputError(term.location,
                         fmt::format("{} depends on {}, but {}.", quote(term.text),
                                     is_symbol
                                         ? std::ranges::find_if(definitions.symbols, [&](const auto &symbol)
                                                                { return symbol.second == variable; })
                                               ->first
                                         : std::string(Formula::variable_names[variable]),
                                     objection));
      if (!is_symbol && variable >= 3)
        on_normal();
    }
  }

  [[noreturn]] static void fail_not_finite(const TypedTerm &term, const Point<dim> &x, const bool has_state)
  {
    if (has_state)
      throw SolveError(fmt::format(
          "{} = {}, or a derivative of it, is not finite at {}. Look for a division by zero, or a root or "
          "logarithm out of its range. Guard it with max(), or set an Initial value at which it is finite.",
          term.key, quote(term.text), describe<dim>(x)));
    throw InputError(term.location,
                     fmt::format("{} is not finite at {}. Look for a division by zero, or a root or "
                                 "logarithm out of its range, and guard it with if() or max().",
                                 quote(term.text), describe<dim>(x)));
  }

  void differentiate(const std::map<unsigned int, Value> &parsed, InMaterial &own)
  {
    Symbolic calculus(own.builder);
    std::set<Value> surveyed;
    const auto keep = [&](const unsigned int row, const unsigned int column, const Value formula)
    {
      if (!calculus.is_zero(formula))
        own.entries[{row, column}] = formula;
    };
    const auto survey = [&](const TypedTerm &term, const Value formula, std::vector<FieldOfKey> &fields)
    {
      for (const Value field : calculus.fields_in(formula))
        if (surveyed.insert(field).second)
          fields.push_back({term.key, std::make_shared<const ExpressionProgram>(ExpressionProgram{
                                          own.builder.formula(field), term.text, term.location})});
    };

    for (const auto &[row, typed] : parsed)
    {
      const TypedTerm &term = terms.at(row);
      const Value formula = calculus.times(own.builder.constant(term.sign), typed);
      for (const Value divisor : calculus.divisors_in(typed))
        own.divisors.emplace_back(LawEntry{row, LawEntry::term}, divisor);
      Value offset = formula;
      for (unsigned int channel = 0; channel < 3 * n_unknowns * (dim + 1); ++channel)
      {
        const std::optional<unsigned int> variable = variable_of_channel<dim>(channel, n_unknowns);
        if (!variable)
          continue;
        const Value slope = calculus.derivative(formula, *variable);
        keep(row, channel, slope);
        survey(term, slope, own.fields.laws);
        offset = calculus.minus(offset, calculus.times(slope, own.builder.variable(*variable)));
      }
      const bool is_term_linear = calculus.dependence(typed) != Symbolic::Dependence::nonlinear;
      is_affine = is_affine && is_term_linear;
      if (is_term_linear)
        offset = calculus.times(own.builder.constant(term.sign), calculus.at_zero(typed));
      keep(row, LawEntry::term, formula);
      keep(row, LawEntry::offset, offset);
      survey(term, is_term_linear ? offset : formula, own.fields.loads);
    }
  }

  unsigned int n_unknowns;
  std::map<unsigned int, TypedTerm> terms; // By row.
  std::vector<InMaterial> materials;
  bool is_affine = true;
};
} // namespace

template <int dim>
std::shared_ptr<const PointwiseLaw<dim>>
make_typed_law(const std::vector<TypedTerm> &terms, const unsigned int n_unknowns,
               const std::vector<Definitions> &definitions, const bool is_on_boundary,
               const std::function<void()> &on_normal)
{
  return std::make_shared<TypedLaw<dim>>(terms, n_unknowns, definitions, is_on_boundary, on_normal);
}

template std::shared_ptr<const PointwiseLaw<2>> make_typed_law(const std::vector<TypedTerm> &, unsigned int,
                                                               const std::vector<Definitions> &, bool,
                                                               const std::function<void()> &);
template std::shared_ptr<const PointwiseLaw<3>> make_typed_law(const std::vector<TypedTerm> &, unsigned int,
                                                               const std::vector<Definitions> &, bool,
                                                               const std::function<void()> &);
} // namespace dmlpg::internal
