#pragma once

#include "parameters/formula.h"

#include <dmlpg/base/section.h>

namespace dmlpg::internal
{
/** What an Expression holds: a formula, and where it came from. */
class ExpressionProgram
{
public:
  Formula formula;
  std::string text;
  Location location;
};

template <int dim>
Formula::Arguments to_arguments(const Point<dim> &x, const Tensor<1, dim> &normal)
{
  Formula::Arguments arguments{};
  for (unsigned int d = 0; d < dim; ++d)
  {
    arguments[d] = x[d];
    arguments[3 + d] = normal[d];
  }
  return arguments;
}

/** A formula that is not constant, with the key that holds it. */
struct FieldOfKey
{
  std::string key;
  std::shared_ptr<const ExpressionProgram> program;
  bool escapes_pieces = false; // No finer rule follows it, since it is taken at the nodes.
};

/** All that have been read from a section so far, by whichever model. */
std::vector<FieldOfKey> fields_of(const Section &section);

/** Makes these the fields of their keys, for formulas that the section's own getters cannot read. */
void set_fields(const Section &section, const std::vector<FieldOfKey> &fields);
} // namespace dmlpg::internal
