#pragma once

#include "physics/solid_forms/solid_form.h"

#include <optional>
#include <string>
#include <vector>

namespace dmlpg::internal
{
/** The laws of a solid that one linear Form cannot describe, or describes badly. */
template <int dim>
struct SolidLaws
{
  /** Something in the file that only these laws can do. */
  struct Demand
  {
    std::string what; // "\"Strain = finite\""
    Location location;
  };

  /** For each Problem::material_section(). There are no mixed ones if no material gains by them, and none in
   * displacements alone if a material is incompressible. */
  std::vector<SharedForm<dim>> in_displacements, mixed;

  std::optional<Demand> demand; // Without one, a method may solve the problem's linear materials instead.
  std::optional<Demand> mixed_demand;        // Why the mixed forms must be taken.
  std::vector<std::string> locking_warnings; // For a method that takes none of them.

  bool is_finite = false, is_plastic = false, is_plane_stress = false, follows_temperature = false;
  std::vector<bool> is_incompressible;   // By section.
  std::vector<bool> is_for_small_strain; // By section: whether its law is Hooke's, at any rotation.

  unsigned int fewest_increments = 10;

  /** For the stress of an exact solution: its pressure, which an incompressible solid needs. */
  std::function<double(const Point<dim> &)> exact_pressure;

  bool is_linear() const { return !is_finite && !is_plastic; }

  /** The response to an exact solution. Sets the point's pressure. */
  SolidResponse exact_response(const unsigned int section, SolidPoint<dim> &point) const
  {
    SolidResponse response;
    point.pressure = exact_pressure ? exact_pressure(point.x) : 0;
    (exact_pressure ? mixed : in_displacements).at(section)->evaluate({&point, 1}, {&response, 1});
    return response;
  }
};
} // namespace dmlpg::internal
