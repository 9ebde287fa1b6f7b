#pragma once

#include "physics/problems.h"

namespace dmlpg::test
{
inline const std::string equations_model = subsection("Physics", {"Model = equations"});

/** `-div F = b` for one unknown. Either may be empty. */
inline std::string unknown(const std::string &name, const std::string &flux, const std::string &source = "")
{
  return subsection("Unknown " + name, {"Flux = " + flux, "Source = " + source});
}

inline std::string exactly(const std::string &values)
{
  return subsection("Exact solution", {"Value = " + values});
}

/** [0, 1] × [0, 0.77] in irregular triangles, with the sides left, right, bottom and top. */
inline std::string box(const double size_factor = 2)
{
  return subsection("Geometry", {"File = " + (source_directory() / "prm/equations/box.geo").string(),
                                 fmt::format("Size factor = {}", size_factor)}) +
         equations_model;
}

inline std::string all_around(const std::string &setting)
{
  return subsection("Boundary rim", {"Names = left, right, bottom, top", setting});
}

inline const Overrides paper_methods{"Method cube/Subdomain=cube", "Method ball/Subdomain=ball",
                                     "Method ball/Weak form=dmlpg5", "Method mlpg/Type=mlpg",
                                     "Method mlpg/Subdomain=cube"};

inline double gradient_order(const Solved &solved, const std::string &method)
{
  return solved.run(method).at("orders").at("gradient");
}

} // namespace dmlpg::test
