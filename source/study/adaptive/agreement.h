#pragma once

#include <span>
#include <string>
#include <vector>

namespace dmlpg::internal
{
/** A peak, a probe or the K of a crack, as one method has found it. */
struct JudgedNumber
{
  std::string subject;
  std::vector<double> values; // Its components.
  double scale, tolerance;
};

/** The Euclidean distance of two numbers with components. */
double distance_of_values(const std::vector<double> &a, const std::vector<double> &b);

/** A warning for each number in which two methods differ by more than the sum of their tolerances. */
std::vector<std::string> disagreements(const std::string &first_method, std::span<const JudgedNumber> first,
                                       const std::string &second_method,
                                       std::span<const JudgedNumber> second);
} // namespace dmlpg::internal
