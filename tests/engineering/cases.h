#pragma once

#include "support/box_mesh.h"
#include "support/solve.h"

namespace dmlpg::test
{
/** Overrides that add these sections `Method`. Any other name fails. */
inline Overrides with_methods(const std::vector<std::string> &names, Overrides others = {})
{
  const std::map<std::string, std::vector<std::string>> keys{
      {"fem", {"Type=fem"}},
      {"dmlpg", {"Type=dmlpg"}},
      {"hats", {"Test degree=1"}},
      {"dual", {"Weak form=dmlpg5"}},
      {"cube", {"Subdomain=cube"}},
      {"cubic", {"Subdomain=cube", "Degree=3"}},
      {"ball", {"Subdomain=ball", "Weak form=dmlpg5"}},
      {"collocation", {"Subdomain=ball", "Weak form=dmlpg2"}},
      {"lbie", {"Subdomain=ball", "Weak form=dmlpg4"}},
      {"mlpg", {"Type=mlpg", "Subdomain=cube"}}};
  for (const std::string &name : names)
    for (const std::string &key : keys.at(name))
      others.push_back(std::string("Method ").append(name).append("/").append(key));
  return others;
}

/** A number of a method's last run, by its JSON pointer. */
inline double number(const Solved &solved, const std::string &method, const std::string &pointer)
{
  return solved.run(method).at(nlohmann::json::json_pointer(pointer)).get<double>();
}

/** Solves on an irregular mesh of the unit square or cube, moved by `offset` along x. All is in the
 * overrides. */
inline Solved solve_on_box(const unsigned int dim, const unsigned int divisions, const Overrides &overrides,
                           const double offset = 0)
{
  const BoxMesh box{
      .dim = dim, .divisions = {divisions, divisions, divisions}, .map = [offset](const Position &x) {
        return Position{x[0] + offset, x[1], x[2]};
      }};
  return solve("subsection Geometry\n  set File = box.msh\nend\n", {{"box.msh", box.text()}}, overrides);
}

/** E = 2.6 and ν = 0.3, so the shear modulus and the speed of shear waves are one. */
inline const Overrides unit_solid{"Material m/Young's modulus=2.6", "Material m/Poisson's ratio=0.3",
                                  "Material m/Density=1"};
} // namespace dmlpg::test
