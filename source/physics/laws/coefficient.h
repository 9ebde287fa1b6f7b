#pragma once

#include "physics/material_point.h"

#include <dmlpg/base/section.h>

#include <functional>
#include <limits>

namespace dmlpg::internal
{
/** A material property or a temperature, from a parameter file or from a user's program. */
template <int dim>
struct Coefficient
{
  std::function<double(const MaterialPoint<dim> &)> value;
  bool is_constant = false;
  Location location;
  bool has_temperature = false;

  /** The value at x. Throws an InputError unless it lies strictly between the limits. */
  double checked(const MaterialPoint<dim> &x, const char *name, const char *requirement = "positive",
                 double lowest = 0, double highest = std::numeric_limits<double>::infinity()) const;
};

/** Throws an InputError if the material section lacks the key. */
template <int dim>
Coefficient<dim> read_coefficient(const Section &section, const std::string &key);

/** A list of `fewest` or `most` fields, separated by semicolons. */
template <int dim>
std::vector<Coefficient<dim>> read_coefficients(const Section &section, const std::string &key,
                                                unsigned int fewest, unsigned int most);

/** Whether any of these keys is set, and depends on T. */
bool follows_temperature(const Section &section, const std::vector<std::string> &keys);

/** Whether the section has `list_key` in place of `key`. Throws an InputError if it has both. */
bool has_list_instead(const Section &section, const std::string &key, const std::string &list_key);
} // namespace dmlpg::internal
