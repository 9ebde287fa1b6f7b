#pragma once

#include <string>

namespace dmlpg::test
{
inline const std::string bar_geometry = R"(set Dimension = 2
subsection Geometry
  set Grid generator = subdivided_hyper_rectangle
  set Grid arguments = 12, 6 : 0, 0 : 2, 1 : true
end
)";

/** A bar of length 2 under a tension of 3, with a modulus of 10. */
inline const std::string bar = bar_geometry + R"(subsection Physics
  set Plane = stress
end
subsection Material steel
  set Young's modulus = 10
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
subsection Probe tip
  set Point = 2, 1
end
)";

inline constexpr double bar_extension = 2. * 3 / 10;
} // namespace dmlpg::test
