#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

namespace dmlpg::internal
{
/** One step of a formula. Its operands are the positions of earlier steps. */
struct FormulaStep
{
  enum class Operation : std::uint8_t
  {
    constant,
    time,
    variable,
    negate,
    function,
    add,
    subtract,
    multiply,
    divide,
    power,
    atan2,
    hypot,
    minimum,
    maximum,
    slope,      // Of the function `which`, from its argument and its value.
    curvature,  // Its second derivative, likewise.
    chain_rule, // A product in which zero beats infinity and NaN.
    less,
    less_equal,
    equal,
    select // The second operand if the first is not zero, else the third.
  };

  Operation operation = Operation::constant;
  std::array<std::uint32_t, 3> operands{};
  std::uint16_t which = 0; // The variable, or the position in elementary_functions().
  double constant = 0;
  std::shared_ptr<const double> clock; // What the time reads.

  unsigned int n_operands() const;

  /** Of a step that has operands, from their values. */
  double value_of(const std::array<double, 3> &values) const;
};

struct ElementaryFunction
{
  std::string_view name;
  double (*value)(double x);
  double (*derivative)(double x, double value);
  double (*curvature)(double x, double value, double derivative);

  enum class Course : std::uint8_t
  {
    plain,    // Monotone, but for a turn or an end at -1, 0 or 1.
    periodic, // Its turns and poles are multiples of π/2.
    stepped
  } course = Course::plain;
};

std::span<const ElementaryFunction> elementary_functions();

struct Interval
{
  double low = std::numeric_limits<double>::infinity(); // Empty until it includes a number.
  double high = -std::numeric_limits<double>::infinity();

  /** Passes over a NaN. */
  void include(const double x)
  {
    low = x < low ? x : low;
    high = x > high ? x : high;
  }

  bool holds(const double x) const { return low <= x && x <= high; }
  double width() const { return high - low; }
};

/** A compiled formula: steps that run in order, of which the last gives the result. */
class Formula
{
public:
  static constexpr std::array<std::string_view, 6> variable_names{"x", "y", "z", "nx", "ny", "nz"};
  using Arguments = std::array<double, variable_names.size()>;

  /** The variables from here on are symbols, such as the unknowns of equations. A Formula has none. */
  static constexpr unsigned int first_symbol = variable_names.size();

  explicit Formula(std::vector<FormulaStep> steps);

  bool uses(const unsigned int variable) const { return ((variables >> variable) & 1U) != 0; }
  bool has_time() const { return reads_clock; }
  bool is_constant() const { return variables == 0 && !reads_clock; }
  const std::vector<FormulaStep> &all_steps() const { return steps; }

  /** NaN if any part that the result depends on is NaN, even through a comparison. */
  double value(const Arguments &arguments) const;

  /** With respect to x, y and z, in reverse mode. */
  std::array<double, 3> gradient(const Arguments &arguments) const;

  /** The gradient and then the value at each point, several times faster than one by one. Where one of them
   * is not finite, gradient() may still be. */
  void differentiate(std::span<const Arguments> points, std::span<std::array<double, 4>> results) const;

  /** Holds every value in the box, however narrow its peak, and may be wider (interval arithmetic). */
  using Box = std::array<Interval, variable_names.size()>;
  Interval range(const Box &box) const;

  /** A hash of the way that each comparison, minimum, sign and the like goes. It changes at a jump or kink.
   */
  std::uint64_t branch(const Arguments &arguments) const;

  /** The same formula, but a comparison that picks the surface of a face's vertices holds all over the face.
   */
  Formula with_surfaces_held(std::span<const Arguments> vertices) const;

private:
  /** Fills in the value of each step. */
  void run(const Arguments &arguments, double *values) const;

  std::vector<FormulaStep> steps;
  unsigned int variables = 0;
  bool reads_clock = false;
};

/** Collects steps. It folds constants, and keeps equal steps once, so a shared part is evaluated once. */
class FormulaBuilder
{
public:
  using Value = std::uint32_t;

  Value constant(double number);
  Value variable(unsigned int which);
  Value time(std::shared_ptr<const double> clock);
  Value function(unsigned int which, Value argument);
  Value apply(FormulaStep::Operation operation, Value a, Value b = 0, Value c = 0);

  Value add(FormulaStep step);

  const FormulaStep &operator[](const Value value) const { return steps[value]; }

  /** The steps that the results depend on. The results become their positions among these. */
  std::vector<FormulaStep> steps_for(std::span<Value> results) const;

  bool has_symbol(Value result) const;
  bool has_time(Value result) const;
  Formula formula(Value result) const { return Formula(steps_for({&result, 1})); }

private:
  Value integer_power(Value base, int exponent);

  std::vector<FormulaStep> steps;
  std::map<std::array<std::uint64_t, 5>, Value> positions;
};
} // namespace dmlpg::internal
