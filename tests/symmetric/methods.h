#pragma once

#include "physics/problems.h"

namespace dmlpg::test
{
inline const std::string dmlpg6 = subsection("Method symmetric", {"Weak form = dmlpg6"});

/** For an example: dmlpg6 alone, with these further settings. */
inline Overrides with_dmlpg6(Overrides overrides = {})
{
  overrides.emplace_back("Method symmetric/Weak form=dmlpg6");
  return overrides;
}

inline double number_at(const Solved &solved, const std::string &pointer,
                        const std::string &method = "symmetric")
{
  return solved.run(method).at(nlohmann::json::json_pointer(pointer)).get<double>();
}
} // namespace dmlpg::test
