#include "parameters/formula_parser.h"

#include "base/text.h"
#include "parameters/formula_batch.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <numbers>
#include <optional>

namespace dmlpg::internal
{
namespace
{
bool is_digit(const char c)
{
  return c >= '0' && c <= '9';
}

/** Letters beyond ASCII count, so that a definition may be called ν. */
bool is_name_character(const char c)
{
  return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
         static_cast<unsigned char>(c) >= 0x80;
}

std::optional<unsigned int> find_variable(const std::string_view name)
{
  const auto &names = Formula::variable_names;
  const auto *found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? std::nullopt : std::optional<unsigned int>(found - names.begin());
}

/** Recursive descent, with one function for each level of precedence, the loosest first. */
class FormulaParser
{
public:
  using Value = FormulaBuilder::Value;

  FormulaParser(const std::string_view formula, Definitions &definitions, const Location &where)
      : text(plain_punctuation(formula)),
        rest(trim(text)),
        definitions(definitions),
        builder(definitions.builder),
        where(where)
  {
  }

  Value parse()
  {
    if (rest.empty())
      throw InputError(where, "a number or formula is missing. Write 0 if that is meant.");
    const Value result = conditional();
    if (!rest.empty())
      fail_unexpected("an operator");
    return result;
  }

  /** The definitions that the formula uses, directly or through others. */
  const std::set<std::string> &needs() const { return needed; }

private:
  using Operation = FormulaStep::Operation;

  Value conditional()
  {
    const Value condition = disjunction();
    if (!accept("?"))
      return condition;
    const Value first = nested(&FormulaParser::conditional);
    expect(":");
    return builder.apply(Operation::select, condition, first, nested(&FormulaParser::conditional));
  }

  Value disjunction()
  {
    Value left = conjunction();
    while (accept("||") || accept("|"))
    {
      const Value right = is_zero(is_zero(conjunction()));
      left = builder.apply(Operation::select, left, builder.constant(1), right);
    }
    return left;
  }

  Value conjunction()
  {
    Value left = comparison();
    while (accept("&&") || accept("&"))
    {
      const Value right = is_zero(is_zero(comparison()));
      left = builder.apply(Operation::select, left, right, builder.constant(0));
    }
    return left;
  }

  Value comparison()
  {
    const Value left = sum();
    const std::string_view relation = accept_relation();
    if (relation.empty())
      return left;
    const Value right = sum();
    if (!accept_relation().empty())
      fail("comparisons cannot be chained. Write a < x && x < b.");
    if (relation == "==" || relation == "!=")
    {
      const Value equal = builder.apply(Operation::equal, left, right);
      return relation == "==" ? equal : is_zero(equal);
    }
    const Operation less = relation.ends_with('=') ? Operation::less_equal : Operation::less;
    return relation.starts_with('<') ? builder.apply(less, left, right) : builder.apply(less, right, left);
  }

  Value sum()
  {
    Value left = product();
    while (rest.starts_with('+') || rest.starts_with('-'))
    {
      const Operation operation = take(1) == "+" ? Operation::add : Operation::subtract;
      left = builder.apply(operation, left, product());
    }
    return left;
  }

  Value product()
  {
    Value left = signed_factor();
    while (rest.starts_with('*') || rest.starts_with('/'))
    {
      const Operation operation = take(1) == "*" ? Operation::multiply : Operation::divide;
      left = builder.apply(operation, left, signed_factor());
    }
    return left;
  }

  /** -a^b is -(a^b), and a^b^c is a^(b^c). */
  Value signed_factor()
  {
    if (accept("-"))
      return builder.apply(Operation::negate, nested(&FormulaParser::signed_factor));
    if (accept("+"))
      return nested(&FormulaParser::signed_factor);
    if (accept("!"))
      return is_zero(nested(&FormulaParser::signed_factor));
    const Value base = operand();
    if (accept("^") || accept("**"))
      return builder.apply(Operation::power, base, nested(&FormulaParser::signed_factor));
    return base;
  }

  Value operand()
  {
    if (accept("("))
    {
      const Value inner = nested(&FormulaParser::conditional);
      expect(")");
      return inner;
    }
    if (!rest.empty() && (is_digit(rest[0]) || rest[0] == '.'))
      return number();
    const std::size_t length = std::find_if_not(rest.begin(), rest.end(), is_name_character) - rest.begin();
    if (length == 0)
      fail_unexpected("a number or a name");
    const std::string name(take(length));
    return accept("(") ? call(name) : named_value(name);
  }

  Value number()
  {
    std::size_t length = std::min(rest.find_first_not_of("0123456789."), rest.size());
    std::string digits(rest.substr(0, length));
    // Fortran writes the exponent with a D.
    if (length + 1 < rest.size() && std::string_view("eEdD").find(rest[length]) != std::string_view::npos)
    {
      const std::size_t start = length + (rest[length + 1] == '+' || rest[length + 1] == '-' ? 2 : 1);
      const std::size_t end = std::min(rest.find_first_not_of("0123456789", start), rest.size());
      if (end > start)
      {
        digits.append("e").append(rest.substr(length + 1, end - length - 1));
        length = end;
      }
    }
    double value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (error != std::errc() || end != digits.data() + digits.size())
      fail(quote(rest.substr(0, length)) + " is not a number between 1e-308 and 1e308 in size.");
    take(length);
    return builder.constant(value);
  }

  Value named_value(const std::string &name)
  {
    if (const auto definition = definitions.values.find(name); definition != definitions.values.end())
    {
      needed.insert(name);
      if (const auto others = definitions.needs.find(name); others != definitions.needs.end())
        needed.insert(others->second.begin(), others->second.end());
      return definition->second;
    }
    if (const auto symbol = definitions.symbols.find(name); symbol != definitions.symbols.end())
      return builder.variable(symbol->second);
    const std::string folded = fold(name);
    if (const std::optional<unsigned int> variable = find_variable(folded))
      return builder.variable(*variable);
    if (folded == "pi" || folded == "_pi" || name == "π")
      return builder.constant(std::numbers::pi);
    if (name == "_e")
      return builder.constant(std::numbers::e);
    const bool is_time = name == "t" || name == "time";
    if (is_time && definitions.clock)
    {
      needed.insert(name);
      return builder.time(definitions.clock);
    }
    if (is_time)
      fail(quote(name) + " is not defined. For the time, add the section \"Time\" with its \"End\". For a "
                         "number of your own, give it in Definitions before this use.");

    if (const auto *const state = std::ranges::find(state_names, name);
        state != state_names.end() && definitions.symbols.empty())
    {
      needed.insert(name);
      return builder.variable(Formula::first_symbol + (state - state_names.begin()));
    }

    std::vector<std::string> known;
    for (const auto &definition : definitions.values)
      known.push_back(definition.first);
    for (const auto &symbol : definitions.symbols)
      known.push_back(symbol.first);
    const std::string nearest = suggestion(name, known);
    fail(quote(name) + " is not defined." +
         (nearest.empty() ? " Use x, y, z, pi, or a name that Definitions gives before this use." : nearest));
  }

  Value call(const std::string &typed_name)
  {
    const std::string name = fold(typed_name);
    std::vector<std::string> known{"atan2", "pow", "hypot", "if", "min", "max", "sum", "avg"};
    const std::size_t first_elementary = known.size();
    for (const ElementaryFunction &function : elementary_functions())
      known.emplace_back(function.name);
    const std::size_t position = std::find(known.begin(), known.end(), name) - known.begin();
    if (position == known.size())
      fail(fmt::format("there is no function {}.{} A product needs a *. The functions are: {}.",
                       quote(typed_name), suggestion(name, known), join(known, ", ")));

    std::vector<Value> arguments;
    std::string separators; // Each comma with the characters around it.
    do
    {
      arguments.push_back(nested(&FormulaParser::conditional));
      if (rest.starts_with(','))
        separators += text.substr(rest.data() - text.data() - 1, 3) + '|';
    } while (accept(","));
    expect(")");

    if (name == "min" || name == "max" || name == "sum" || name == "avg")
    {
      if (suggests_decimal_comma(separators))
        fail("a comma between digits may be a decimal comma. Write decimals with a point, and a space after "
             "each comma.");
      return reduce(name, arguments);
    }
    const std::size_t wanted = position >= first_elementary ? 1 : name == "if" ? 3 : 2;
    if (arguments.size() != wanted)
      fail(fmt::format("{} takes {} argument{}, not {}.{}", name, wanted, wanted == 1 ? "" : "s",
                       arguments.size(), arguments.size() > wanted ? " Write decimals with a point." : ""));
    if (wanted == 1)
      return builder.function(position - first_elementary, arguments[0]);
    if (wanted == 3)
      return builder.apply(Operation::select, arguments[0], arguments[1], arguments[2]);
    if (name == "hypot")
      return builder.apply(Operation::hypot, arguments[0], arguments[1]);
    return builder.apply(name == "pow" ? Operation::power : Operation::atan2, arguments[0], arguments[1]);
  }

  Value reduce(const std::string &name, const std::vector<Value> &arguments)
  {
    const Operation operation = name == "min"   ? Operation::minimum
                                : name == "max" ? Operation::maximum
                                                : Operation::add;
    Value result = arguments.front();
    for (std::size_t i = 1; i < arguments.size(); ++i)
      result = builder.apply(operation, result, arguments[i]);
    return name == "avg" ? builder.apply(Operation::divide, result, builder.constant(arguments.size()))
                         : result;
  }

  Value is_zero(const Value value) { return builder.apply(Operation::equal, value, builder.constant(0)); }

  Value nested(Value (FormulaParser::*rule)())
  {
    if (++depth > max_formula_nesting)
      fail(fmt::format("it nests more than {} levels deep. Name its parts in Definitions.",
                       max_formula_nesting));
    const Value result = (this->*rule)();
    --depth;
    return result;
  }

  /** The next characters, after which spaces are skipped. */
  std::string_view take(const std::size_t length)
  {
    const std::string_view token = rest.substr(0, length);
    rest.remove_prefix(std::min(rest.find_first_not_of(' ', length), rest.size()));
    return token;
  }

  bool accept(const std::string_view token) { return rest.starts_with(token) && !take(token.size()).empty(); }

  std::string_view accept_relation()
  {
    for (const std::string_view relation : {"<=", ">=", "==", "!=", "<", ">"})
      if (accept(relation))
        return relation;
    return {};
  }

  void expect(const std::string_view token)
  {
    if (!accept(token))
      fail_unexpected(quote(token));
  }

  [[noreturn]] void fail_unexpected(const std::string &wanted) const
  {
    if (rest.empty())
      fail(wanted + " is missing at the end.");
    std::string cure;
    if (rest[0] == ',')
      cure = " A decimal comma is not allowed: write 1.5 for 1,5, and separate components with \";\".";
    else if (rest[0] == ';')
      cure = " This key takes one value, not components.";
    else if (rest[0] == '=')
      cure = " Compare with ==, or better within a tolerance, as in abs(x - 5) < 1e-9.";
    else if (is_name_character(rest[0]) || rest[0] == '(')
      cure = " Write a product with *, join conditions with && or ||, and leave out units.";
    fail(fmt::format("expected {} at {}.{}", wanted, quote(rest), cure));
  }

  [[noreturn]] void fail(const std::string &message) const
  {
    throw InputError(where, fmt::format("in {}: {}", quote(trim(text)), message));
  }

  const std::string text;
  std::string_view rest;
  const Definitions &definitions;
  std::set<std::string> needed;
  FormulaBuilder &builder;
  const Location &where;
  unsigned int depth = 0;
};
} // namespace

bool suggests_decimal_comma(const std::string_view list)
{
  for (std::size_t i = 1; i + 1 < list.size(); ++i)
    if (list[i] == ',' && is_digit(list[i - 1]) && is_digit(list[i + 1]))
      return list.find(", ") != std::string_view::npos;
  return false;
}

bool is_free_name(const std::string_view name)
{
  return !name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, is_name_character) &&
         !find_variable(name) && name != "pi" && name != "π";
}

Definitions parse_definitions(const std::string_view text, const Location &where,
                              const std::map<std::string, unsigned int> &symbols,
                              std::shared_ptr<double> clock)
{
  Definitions definitions{.symbols = symbols, .clock = std::move(clock), .text = std::string(text)};
  for (const std::string &piece : split(plain_punctuation(text), ';'))
  {
    if (piece.empty())
      continue;
    const std::size_t equals = piece.find('=');
    const std::string name(trim(std::string_view(piece).substr(0, equals)));
    if (equals == std::string::npos || name.empty() || is_digit(name[0]) ||
        !std::all_of(name.begin(), name.end(), is_name_character))
      throw InputError(where, quote(piece) +
                                  " is no definition. Write name = formula, with a name of letters, "
                                  "digits and _, and separate definitions with \";\".");
    if (find_variable(name))
      throw InputError(where, quote(name) + " is a coordinate and cannot be defined. Choose another name.");
    if (symbols.contains(name))
      throw InputError(
          where, quote(name) +
                     " is an unknown or one of its derivatives, and cannot be defined. Choose another name.");
    FormulaParser parser(std::string_view(piece).substr(equals + 1), definitions, where);
    if (!definitions.values.emplace(name, parser.parse()).second)
      throw InputError(where, quote(name) + " is defined twice. Remove or rename one.");
    definitions.needs[name] = parser.needs();
    if (std::ranges::any_of(definitions.needs,
                            [&](const auto &other) { return other.second.contains(name); }))
      throw InputError(where, quote(name) + " is used before it is defined. Rename it, or define it first.");
  }
  return definitions;
}

Definitions replace_definitions(const Definitions &definitions, const std::string_view text,
                                const Location &where)
{
  const auto name_of = [](const std::string &piece) { return split(piece, '=').front(); };
  std::vector<std::string> pieces = split(plain_punctuation(definitions.text), ';');
  std::set<std::string> replaced;
  for (const std::string &piece : split(plain_punctuation(text), ';'))
    if (!piece.empty())
    {
      if (!definitions.values.contains(name_of(piece)))
        throw InputError(
            where, quote(name_of(piece)) +
                       " is not among the Definitions at the top of the file. Give it a value there too.");
      if (!replaced.insert(name_of(piece)).second)
        throw InputError(where, quote(name_of(piece)) + " is defined twice. Remove one.");
      *std::ranges::find(pieces, name_of(piece), name_of) = piece;
    }
  Definitions result = parse_definitions(join(pieces, ";"), where, definitions.symbols, definitions.clock);
  result.used = definitions.used;
  return result;
}

FormulaBuilder::Value parse_with_symbols(const std::string_view text, Definitions &definitions,
                                         const Location &where)
{
  FormulaParser parser(text, definitions, where);
  const FormulaBuilder::Value result = parser.parse();
  const std::scoped_lock lock(definitions.used->mutex);
  definitions.used->names.insert(parser.needs().begin(), parser.needs().end());
  if (FormulaBuilder::Value last = result; definitions.clock && definitions.builder.has_time(result))
    definitions.used->timed[std::string(text) + '\n' + definitions.text] = {
        std::string(text), definitions.builder.steps_for({&last, 1})};
  return result;
}

Formula parse_formula(const std::string_view text, Definitions definitions, const Location &where)
{
  const FormulaBuilder::Value result = parse_with_symbols(text, definitions, where);
  if (!definitions.symbols.empty() && definitions.builder.has_symbol(result))
    throw InputError(where, quote(text) + " depends on an unknown. Only a Flux, a Source and an Inflow may.");
  if (definitions.builder.has_symbol(result))
    throw InputError(
        where,
        fmt::format("{} depends on {}, which only the laws of materials and surfaces may. For a number of "
                    "your own, give it in Definitions.",
                    quote(text),
                    state_names.at(std::ranges::max(FormulaBatch(definitions.builder, {result}).variables()) -
                                   Formula::first_symbol)));
  return definitions.builder.formula(result);
}
} // namespace dmlpg::internal
