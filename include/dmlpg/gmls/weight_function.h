#pragma once

#include <dmlpg/base/registry.h>

namespace dmlpg
{
struct WeightValue
{
  double value;
  double slope; // The derivative by r. Only classical MLPG needs it.
};

/** The weight of a point in a least-squares fit. Many threads call it at once. */
class WeightFunction : public Plugin
{
public:
  static constexpr const char *plugin_kind = "weight function";

  /** For a distance 0 ≤ r < 1, in support radii. The weight must be positive and fall to zero at r = 1. */
  virtual WeightValue at(double r) const = 0;
};
} // namespace dmlpg

/** Registers a class that derives from WeightFunction. Its parameters go in the `Method` section. */
#define DMLPG_REGISTER_WEIGHT_FUNCTION(Class, name, description)                                             \
  DMLPG_INTERNAL_REGISTER(Class, Class, Class, name, description)
