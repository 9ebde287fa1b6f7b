#pragma once

#include "parameters/formula_parser.h"
#include "physics/equations/pointwise_law.h"

namespace dmlpg::internal
{
/** What formulas may add to the name of an unknown. */
inline constexpr std::array<const char *, 6> unknown_endings{"_x", "_y", "_z", "", "_t", "_tt"};

/** One term of a law as the user has typed it. */
struct TypedTerm
{
  unsigned int row;
  double sign;
  std::string key, text;
  Location location;
};

/**
 * A law of formulas, with their derivatives. There are definitions for each material. On a boundary they may
 * use the normal, but no derivative of an unknown. Throws an InputError for what they may not use.
 */
template <int dim>
std::shared_ptr<const PointwiseLaw<dim>>
make_typed_law(const std::vector<TypedTerm> &terms, unsigned int n_unknowns,
               const std::vector<Definitions> &definitions, bool is_on_boundary,
               const std::function<void()> &on_normal = {});
} // namespace dmlpg::internal
