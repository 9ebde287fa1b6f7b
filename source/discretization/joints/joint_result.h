#pragma once

#include <array>
#include <string>

namespace dmlpg::internal
{
/** What a tie, a contact or a bolt passes on, for the whole thickness. */
struct JointResult
{
  std::string name;
  std::array<double, 3> force{}; // On its `Second`. A flow of heat or a bolt's tension is the first number.
  bool is_bolt = false, is_contact = false;
  double shortening = 0;             // Of a bolt.
  double area = 0, max_pressure = 0; // Of a contact.
  std::array<double, 3> max_pressure_point{};
};
} // namespace dmlpg::internal
