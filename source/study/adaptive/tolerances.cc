#include "study/adaptive/tolerances.h"

#include "physics/eigen_keys.h"
#include "study/study.h"

#include <dmlpg/base/patterns.h>

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Small cells along a front are dear, so K takes the `Tolerance` of the study only down to this. */
constexpr double least_inherited_on_front = 0.1;

} // namespace

void declare_tolerances(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  prm.declare_entry("Tolerance", "", OrEmpty(Patterns::Double(0)),
                    "Refines where needed until the estimated relative error of the stress or flux is below "
                    "this. Each method gets its own meshes.");
  prm.declare_entry("Peak tolerance", "", OrEmpty(Patterns::Double(0)),
                    "The same, until the largest von Mises stress or flux away from singular places is known "
                    "to this relative error.");
  prm.declare_entry(
      "Maximum unknowns", "", OrEmpty(Patterns::Double(0)),
      "With a tolerance, the most unknowns of a refined mesh. Default: 2 million in 2D and 1 million in 3D.");
  prm.declare_entry("Singular radius", "", OrEmpty(Patterns::Double(0)),
                    "With a tolerance, the largest stresses leave out what is this near to a singular place. "
                    "Default: a tenth of the part's size there.");
}

std::optional<Tolerances> Tolerances::read(const ParameterFile &file, const unsigned int dim)
{
  const Section study = file.section("Study");
  Tolerances wanted{read_tolerance(study, "Tolerance"), read_tolerance(study, "Peak tolerance")};
  bool has_any = wanted.overall || wanted.peak;
  for (const Section &probe : file.sections("Probe"))
    has_any = wanted.probes.emplace_back(read_tolerance(probe, "Tolerance")) || has_any;
  for (const Section &crack : file.sections("Crack"))
    if (const std::optional<double> own = read_tolerance(crack, "Tolerance"))
    {
      if (!crack.flag("Stress intensity") || file.section("Physics").equals("Model", "heat"))
        crack.fail("Tolerance",
                   "this \"Tolerance\" is that of K, which this crack does not have. Remove it.");
      wanted.cracks[crack.name()] = *own;
      has_any = true;
    }
    else if (wanted.overall)
      wanted.cracks[crack.name()] = std::max(*wanted.overall, dim == 2 ? 0 : least_inherited_on_front);
  for (const char *kind : {"Modes", "Buckling"})
    if (const std::optional<double> own = read_tolerance(file.section(kind), "Tolerance"))
    {
      wanted.modes = std::min(*own, wanted.modes.value_or(1));
      has_any = true;
    }
  if (!has_any)
  {
    for (const char *key : {"Maximum unknowns", "Singular radius"})
      if (study.is_set(key))
        study.fail(key, fmt::format("\"{}\" has no effect without a tolerance. Remove it, or set "
                                    "\"Tolerance\" or \"Peak tolerance\".",
                                    key));
    return std::nullopt;
  }

  if (file.clock() || file.section("Harmonic").is_set("Frequencies"))
    throw InputError(study.location(),
                     fmt::format("a tolerance on the mesh does not work with the section \"{}\". To see "
                                 "whether the result has converged, use \"Levels\" alone.",
                                 file.clock() ? "Time" : "Harmonic"));
  if (const Section postprocess = file.section("Postprocess"); !postprocess.flag("Estimate error"))
    postprocess.fail("Estimate error",
                     "a tolerance needs the estimate of the error. Remove this key, or the tolerance.");
  wanted.most_passes = study.is_set("Levels") ? study.integer("Levels", 1, max_levels) : 20;
  wanted.most_unknowns = study.is_set("Maximum unknowns") ? study.positive_number("Maximum unknowns")
                         : dim == 2                       ? 2e6
                                                          : 1e6;
  if (study.is_set("Singular radius"))
    wanted.singular_radius = study.positive_number("Singular radius");
  return wanted;
}

bool Tolerances::limits_stress() const
{
  return overall || peak || !cracks.empty() ||
         std::ranges::any_of(probes, [](const auto &probe) { return probe.has_value(); });
}

double Tolerances::least() const
{
  double smallest = std::min({overall.value_or(1), peak.value_or(1), modes.value_or(1)});
  for (const std::optional<double> &probe : probes)
    smallest = std::min(smallest, probe.value_or(1));
  for (const auto &[name, tolerance] : cracks)
    smallest = std::min(smallest, tolerance);
  return smallest;
}
} // namespace dmlpg::internal
