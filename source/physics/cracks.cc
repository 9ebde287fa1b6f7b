#include "physics/cracks.h"

#include "mesh/cracks/opening.h"
#include "physics/boundaries/selection.h"

#include <dmlpg/base/patterns.h>

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
void declare_crack(dealii::ParameterHandler &handler)
{
  handler.declare_entry(
      "Names", "", dealii::Patterns::Anything(),
      "An inner curve or surface, which is opened; or the free faces that continue a plane of "
      "symmetry. Names or ids, separated by commas. Default: the section's own name.");
  handler.declare_entry("Condition", "", dealii::Patterns::Anything(),
                        "Instead of `Names`: the boundary faces whose vertices all satisfy it.");
  handler.declare_entry(
      "Tolerance", "", OrEmpty(dealii::Patterns::Double(0)),
      "Refines until K is known to this relative error. Default: the `Tolerance` of `Study`, "
      "if it has one, and in 3D at least 0.1.");
  handler.declare_entry("Stress intensity", "true", dealii::Patterns::Bool(),
                        "`false` only opens the crack, as in a material that K and J are not found for.");
}

/** Positions in MeshData::sets. */
std::vector<std::size_t> sets_of_crack(const Section &crack, const MeshData &mesh)
{
  std::vector<std::size_t> sets;
  if (crack.is_set("Names") || !crack.is_set("Condition"))
    for (const std::string &name : crack.is_set("Names") ? crack.list("Names") : std::vector{crack.name()})
      for (const MeshData::Set *set : sets_named(mesh, name, crack.location("Names")))
        sets.push_back(set - mesh.sets.data());
  return sets;
}
} // namespace

SectionKind crack_section()
{
  return {"Crack", true,
          "A crack, with its stress intensity factors K and its J. A `Boundary` with the same `Names` loads "
          "its faces.",
          declare_crack};
}

void open_cracks(const ParameterFile &file, MeshData &mesh)
{
  const std::vector<Section> cracks = file.sections("Crack");
  std::vector<std::size_t> sets, owners;
  for (std::size_t c = 0; c < cracks.size(); ++c)
  {
    std::ranges::copy(sets_of_crack(cracks[c], mesh), std::back_inserter(sets));
    owners.resize(sets.size(), c);
  }
  if (sets.empty())
    return;

  std::vector<OpenedFaces> totals(cracks.size());
  const std::vector<OpenedFaces> outcomes = open_inner_faces(sets, mesh);
  for (std::size_t k = 0; k < sets.size(); ++k)
  {
    totals[owners[k]].n_opened += outcomes[k].n_opened;
    totals[owners[k]].n_closed += outcomes[k].n_closed;
  }
  for (std::size_t c = 0; c < cracks.size(); ++c)
    if (totals[c].n_closed > 0 && totals[c].n_opened == 0)
      cracks[c].fail("Names",
                     fmt::format("the crack \"{}\" is only one cell wide, so it has no node that could "
                                 "part. Use smaller cells there, or Refinements.",
                                 cracks[c].name()));
    else if (totals[c].n_closed > 0)
      mesh.notices.push_back(
          fmt::format("{} face(s) of the crack \"{}\" have all their vertices on its front, as in "
                      "a corner, and stay closed.",
                      totals[c].n_closed, cracks[c].name()));
}
} // namespace dmlpg::internal
