#include "postprocess/trust.h"

#include "solver/round_off.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <cmath>

namespace dmlpg::internal
{
namespace
{
/**
 * Above 1 for a wide difference. Two independent errors e in the flux differ by √2 e, and a deflection is off
 * by about e², as the energy is.
 */
double width_of(const Difference &difference)
{
  return std::max(difference.value / 0.1, difference.flux / 0.4);
}
} // namespace

std::string conclusion_from_gap(const double round_off)
{
  return round_off > dominant_round_off ? ", and round-off spoils at least one of them."
                                        : ", so at least one of them is far off.";
}

std::string advice_on_gap(const double round_off)
{
  return conclusion_from_gap(round_off) +
         (round_off > dominant_round_off
              ? ""
              : " Refine the mesh with a smaller Size factor or more Refinements until they agree.");
}

bool is_fem_in_effect(const RunRecord &run)
{
  // Nine tenths of the error are then the elements' own, and cancel in a comparison with FEM.
  constexpr double least_telling_share = 0.1;
  return run.fitted_share.value_or(1) < least_telling_share;
}

std::string describe_disagreement(const Difference &difference, const Vocabulary &words)
{
  return fmt::format("{} and {} disagree by {:.0f}% in {} and {:.0f}% in {}", difference.first,
                     difference.second, 100 * difference.value, spoken(words.value), 100 * difference.flux,
                     spoken(words.flux));
}

const Difference *widest_disagreement(const std::span<const Difference> differences,
                                      const std::function<bool(const Difference &)> &counts)
{
  const Difference *widest = nullptr;
  for (const Difference &difference : differences)
    if (width_of(difference) > 1 && counts(difference) &&
        (!widest || width_of(difference) > width_of(*widest)))
      widest = &difference;
  return widest;
}

void warn_if_unusable(RunRecord &run, const Vocabulary &words)
{
  if (run.peaks.value.value == 0 && run.peaks.intensity.value == 0 &&
      run.peaks.max_principal.value_or(Peak()).value == 0)
    run.warnings.emplace_back(
        "The solution is zero everywhere. Add a load, and check that it does not act on a support.");

  if (run.estimated_error.value_or(0) > largest_usable_error)
    run.warnings.push_back(fmt::format(
        "The estimated {} error of {} is {:.0f}%, too large to use the result.{}", spoken(words.flux),
        run.method, 100 * run.estimated_error.value_or(0),
        run.round_off > dominant_round_off
            ? ""
            : " Refine the mesh with a smaller Size factor or more Refinements, or raise the Degree."));
}

void warn_if_magnified(RunRecord &run, const double factor, const double power)
{
  const double estimate = run.estimated_error.value_or(0), magnified = factor * std::pow(estimate, power);
  if (magnified > std::max(3 * estimate, 0.01))
    run.warnings.push_back(fmt::format(
        "The equations are near a resonance, or their waves are too short for the cells: they magnify the "
        "error of {} {:.2g} times. It may be {}, far above its estimate. Refine the mesh until the result "
        "settles.",
        run.method, factor, magnified < 1 ? fmt::format("{:.0f}%", 100 * magnified) : "of any size"));
}

void warn_of_disagreement(RunRecord &run, const std::span<const Difference> differences,
                          const Vocabulary &words)
{
  const auto involves_run = [&](const Difference &difference)
  { return difference.first == run.method || difference.second == run.method; };
  if (const Difference *widest = widest_disagreement(differences, involves_run))
    run.warnings.push_back(describe_disagreement(*widest, words) + advice_on_gap(widest->round_off));
}

void refuse_non_finite(const RunRecord &run)
{
  const auto require = [](const bool holds, const std::string &name)
  {
    if (!holds)
      throw SolveError(fmt::format("{} is not a finite number. Look for a division by zero, and for loads or "
                                   "material constants of an extreme size.",
                                   name));
  };
  for (const auto &[name, error] : run.errors)
    require(std::isfinite(error), "the error in " + spoken(name));
  require(std::isfinite(run.estimated_error.value_or(0)), "the estimated error");
  require(std::isfinite(run.equilibrium_defect), "the equilibrium defect");
  for (const double frequency : run.frequencies)
    require(std::isfinite(frequency), "a frequency");
  require(std::isfinite(run.mass.value_or(0)), "the mass");
  for (const HarmonicRecord &response : run.harmonic)
    require(std::isfinite(response.largest_amplitude),
            fmt::format("the undamped response at the frequency {:g}", response.frequency));
  for (const auto &[name, force] : run.reactions)
    require(is_finite(force), fmt::format("the reaction of \"{}\"", name));
  for (const JointResult &joint : run.joints)
    require(is_finite(joint.force), fmt::format("the force in the joint \"{}\"", joint.name));
  for (const auto &[name, quantity] : run.quantities)
    require(std::isfinite(quantity), fmt::format("the quantity \"{}\"", name));
  for (const ProbeRecord &probe : run.probes)
    require(is_finite(probe.computed), fmt::format("the result at probe \"{}\"", probe.name));
  for (const LineRecord &line : run.lines)
    require(std::ranges::all_of(line.samples, [](const LineSample &sample)
                                { return !sample.computed || is_finite(*sample.computed); }),
            fmt::format("a result on line \"{}\"", line.name));
}
} // namespace dmlpg::internal
