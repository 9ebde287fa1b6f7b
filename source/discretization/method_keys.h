#pragma once

// The keys of a `Method` section that several kinds of method share.

#include "space/support_weights.h"

#include <dmlpg/weak_form/weak_form.h>

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
void declare_method(dealii::ParameterHandler &parameters);

template <unsigned int standard>
unsigned int read_degree(const Section &section, const unsigned int highest, const std::string &reason)
{
  // As a declared default, it is among the values that the run writes down.
  const auto declare = [](dealii::ParameterHandler &prm)
  { prm.declare_entry("Degree", std::to_string(standard)); };
  const unsigned int degree = section.with_defaults(declare).integer("Degree", 1, 1000);
  if (degree > highest)
    section.fail("Degree",
                 fmt::format("degree {} is too high: {}. Take {} or less.", degree, reason, highest));
  return degree;
}

/** "dmlpg1 on patch, degree 4" */
inline std::string describe_weak_form(const Section &section, const unsigned int degree)
{
  return fmt::format("{} on {}, degree {}", section.text("Weak form"), section.text("Subdomain"), degree);
}

/** Zero if the key is not set. */
unsigned int read_quadrature_points(const Section &section);

/** Whether any key of read_weights() is set. */
bool has_own_weights(const Section &section);

SupportWeights read_weights(const Section &section);

template <int dim>
std::shared_ptr<const WeakForm<dim>> read_weak_form(const Section &section)
{
  return create_plugin<WeakForm<dim>, dim>(section.text("Weak form"), section, section.location("Weak form"));
}

/** The shape that the key names, if the weak form has a meaning on it. */
template <int dim>
std::shared_ptr<const SubdomainShape<dim>> read_shape(const Section &section, const std::string &key,
                                                      const WeakForm<dim> &form);
} // namespace dmlpg::internal
