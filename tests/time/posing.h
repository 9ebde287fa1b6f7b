#pragma once

#include "physics/problems.h"

#include <numbers>

namespace dmlpg::test
{
using std::numbers::pi;
using testing::HasSubstr;
using testing::Not;

/** A box from the origin in squares or cubes. The sides x = 0, x = max, y = 0 and so on have the ids from 0.
 */
inline std::string box_of_cells(const std::string &cells, const std::string &corner)
{
  const bool is_3d = std::ranges::count(cells, ',') == 2;
  return fmt::format("set Dimension = {}\n", is_3d ? 3 : 2) +
         subsection("Geometry", {"Grid generator = subdivided_hyper_rectangle",
                                 fmt::format("Grid arguments = {} : {} : {} : true", cells,
                                             is_3d ? "0, 0, 0" : "0, 0", corner)});
}

/** [0, 1] × [0, 0.77] in irregular triangles, with the sides left, right, bottom and top. */
inline std::string triangles(const double size_factor)
{
  return subsection("Geometry", {"File = " + (source_directory() / "prm/time/box.geo").string(),
                                 fmt::format("Size factor = {}", size_factor)});
}

inline const std::string unit_conductor =
    subsection("Material m", {"Conductivity = 1", "Density = 1", "Specific heat = 1"});
inline const std::string solid_of_unit_speed =
    subsection("Material m", {"Young's modulus = 1", "Poisson's ratio = 0", "Density = 1"});
inline const std::string fem_alone = subsection("Method fem", {"Type = fem"});
inline const std::string all_kinds = fem_alone + subsection("Method dmlpg", {}) +
                                     subsection("Method symmetric", {"Weak form = dmlpg6"}) +
                                     subsection("Method cube", {"Subdomain = cube"}) +
                                     subsection("Method ball", {"Subdomain = ball", "Weak form = dmlpg5"});

/** Of the length 1 and the section 0.1, with the wave speed 1. */
inline const std::string rod = box_of_cells("16, 2", "1, 0.1") + plane_stress + solid_of_unit_speed +
                               subsection("Probe tip", {"Point = 1, 0.05"});
inline const std::string clamped = subsection("Boundary 0", {"Displacement = 0; 0"});

inline double number(const nlohmann::json &run, const std::string &pointer)
{
  return run.at(nlohmann::json::json_pointer(pointer));
}

/** In every run and at each of its steps. */
inline void expect_history(const Solved &solved, const std::string &pointer,
                           const std::function<double(double)> &exact, const double tolerance)
{
  for (const nlohmann::json &run : solved.results.at("runs"))
  {
    double worst = 0;
    ASSERT_FALSE(run.at("history").empty());
    for (const nlohmann::json &step : run.at("history"))
      worst = std::max(worst, std::abs(number(step, pointer) - exact(step.at("time"))));
    EXPECT_LT(worst, tolerance) << pointer << " of " << run.at("method");
  }
}

/** Undamped, on a few irregular triangles or tetrahedra. The start is rough, so that every mode has some
 * energy. */
inline Solved solve_rough_motion(const int dim, const double step, const unsigned int n_steps)
{
  const std::string body =
      dim == 2 ? triangles(8) + plane_strain + subsection("Boundary left", {"Displacement = 0; 0"})
               : scripted + subsection("Boundary left", {"Displacement = 0; 0; 0"});
  return solve(
      body + solid("1", "0.3") + subsection("Postprocess", {"Estimate error = false"}) +
          subsection("Time", {fmt::format("End = {}", n_steps * step), fmt::format("Step = {}", step),
                              "Inertia = true", "Outputs = 1"}),
      brick_with_edges,
      {"Material solid/Density=1", dim == 2 ? "Geometry/Size factor=8" : "Geometry/Size factor=4",
       fmt::format("Physics/Initial velocity=x*sin(40*y); x*cos(31*x){}", dim == 2 ? "" : "; x*sin(23*z)")});
}

/** The most by which the energy exceeds an earlier one, over the first. */
inline double gain_of_energy(const nlohmann::json &run)
{
  const double first = number(run, "/history/0/energy");
  double least = first, gain = 0;
  for (const nlohmann::json &state : run.at("history"))
  {
    gain = std::max(gain, (number(state, "/energy") - least) / first);
    least = std::min(least, number(state, "/energy"));
  }
  return gain;
}

/** Between the same problem with this step and with half of it. */
inline double order_in_time(const std::string &text, const std::string &method, const double step,
                            const std::string &error)
{
  const auto error_with = [&](const double size)
  { return number(solve(text, {}, {fmt::format("Time/Step={}", size)}).run(method), "/errors/" + error); };
  return std::log2(error_with(step) / error_with(step / 2));
}
} // namespace dmlpg::test
