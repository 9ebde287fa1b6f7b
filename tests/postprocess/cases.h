#pragma once

#include "base/text.h"
#include "support/solve.h"

namespace dmlpg::test
{
/** A bar of 2 by 1 and thickness 0.5 in uniform tension: u = (0.03 x, -0.0075 y) and σ_xx = 3. */
inline const std::string bar = R"(
set Dimension = 2
subsection Geometry
  set Grid generator = subdivided_hyper_rectangle
  set Grid arguments = 8, 5 : 0, 0 : 2, 1 : true
end
subsection Physics
  set Plane     = stress
  set Thickness = 0.5
end
subsection Material steel
  set Young's modulus = 100
  set Poisson's ratio = 0.25
end
subsection Boundary left
  set Names        = 0
  set Displacement = 0; free
end
subsection Boundary bottom
  set Names        = 2
  set Displacement = free; 0
end
subsection Boundary right
  set Names    = 1
  set Traction = 3; 0
end
)";

/** The rows of a table that has no quoted fields. */
inline std::vector<std::vector<std::string>> read_csv(const std::filesystem::path &file)
{
  std::vector<std::vector<std::string>> rows;
  for (const std::string &line : internal::split(internal::trim(internal::read_bytes(file)), '\n'))
    rows.push_back(internal::split(line, ','));
  return rows;
}
} // namespace dmlpg::test
