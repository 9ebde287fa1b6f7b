#pragma once

#include "parameters/formula.h"

#include <dmlpg/base/error.h>

#include <memory>
#include <mutex>
#include <set>

namespace dmlpg::internal
{
inline constexpr unsigned int max_formula_nesting = 200;

/** What the laws of materials and surfaces may depend on. They are the symbols of a file without unknowns. */
inline constexpr std::array<std::string_view, 5> state_names{"T", "plastic_strain", "I1", "I2", "J"};

/** A formula in the time, which may have symbols. */
struct TimedFormula
{
  std::string text;
  std::vector<FormulaStep> steps;
};

/** Named formulas that others may use. Their names are case-sensitive. */
struct Definitions
{
  FormulaBuilder builder;
  std::map<std::string, FormulaBuilder::Value> values;
  std::map<std::string, unsigned int> symbols; // Each with its variable.
  std::shared_ptr<double> clock;               // What `t` and `time` read. Null if the problem is steady.
  std::string text;

  /** The names that any formula has used so far, directly or through others. Copies share them. */
  struct Used
  {
    std::mutex mutex;
    std::set<std::string> names;
    std::map<std::string, TimedFormula> timed; // The formulas in the time, each once.
  };
  std::shared_ptr<Used> used = std::make_shared<Used>();
  std::map<std::string, std::set<std::string>> needs; // For each name, those that its formula uses.
};

/** Whether some commas stand between digits while others have a space after them, as in `0,5, 1`. */
bool suggests_decimal_comma(std::string_view list);

/** Reads `a = 2; r = sqrt(x^2 + y^2)`. */
Definitions parse_definitions(std::string_view text, const Location &where,
                              const std::map<std::string, unsigned int> &symbols = {},
                              std::shared_ptr<double> clock = nullptr);

/** The same definitions, of which `text` gives some another formula. */
Definitions replace_definitions(const Definitions &definitions, std::string_view text, const Location &where);

/** Whether a formula can spell it, and it is neither a coordinate nor π. */
bool is_free_name(std::string_view name);

/** As parse_formula(), but it may use symbols, and becomes a part of the definitions' builder. */
FormulaBuilder::Value parse_with_symbols(std::string_view text, Definitions &definitions,
                                         const Location &where);

/** Throws an InputError for all that is not plainly one formula, such as `1,5`, `x = 5` or `0 < x < 1`. */
Formula parse_formula(std::string_view text, Definitions definitions, const Location &where);
} // namespace dmlpg::internal
