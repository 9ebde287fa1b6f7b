#include "physics/eigen_keys.h"

#include "base/text.h"
#include "parameters/formula_parser.h"
#include "physics/keys.h"

#include <dmlpg/base/patterns.h>

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int most_frequencies = 10000;

void declare_modes(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  prm.declare_entry("Count", "", OrEmpty(Patterns::Integer(1, max_modes)),
                    "Finds the lowest so many modes, rigid ones among them.");
  prm.declare_entry("Prestress", "", OrEmpty(Patterns::Bool()),
                    "`true`: the static loads stiffen or soften the body, and a spin softens it.");
  prm.declare_entry("Tolerance", "", OrEmpty(Patterns::Double(0)),
                    "Refines where needed until each frequency is known to this relative error.");
}

void declare_buckling(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  prm.declare_entry("Count", "", OrEmpty(Patterns::Integer(1, max_modes)),
                    "Finds the lowest so many positive factors on the loads of each case.");
  prm.declare_entry("Tolerance", "", OrEmpty(Patterns::Double(0)),
                    "Refines where needed until each factor is known to this relative error.");
}

void declare_harmonic(dealii::ParameterHandler &prm)
{
  prm.declare_entry("Frequencies", "", dealii::Patterns::Anything(),
                    "In cycles per unit time, separated by commas. `10 : 200 : 96` stands for 96 even values "
                    "from 10 to 200.");
  prm.declare_entry("Damping ratio", "", OrEmpty(dealii::Patterns::Double(0)),
                    "Of each mode, as a share of the critical damping. Default: 0.");
}

std::vector<double> read_frequencies(const Section &harmonic)
{
  const std::string key = "Frequencies";
  if (suggests_decimal_comma(harmonic.text(key)))
    harmonic.fail(key, "the frequencies may hold a decimal comma. Write decimals with a point, and a space "
                       "after each comma.");
  std::vector<double> frequencies;
  for (const std::string &entry : harmonic.list(key))
  {
    std::vector<double> numbers;
    for (const std::string &part : split(entry, ':'))
      numbers.push_back(harmonic.formula(key, part, Section::Variables::none).value(Point<2>()));
    const double count = numbers.size() == 1 ? 1 : numbers.back();
    if (numbers.size() != 1 && (numbers.size() != 3 || count < 2 || count != std::round(count)))
      harmonic.fail(
          key,
          fmt::format(
              "{} is no range. Write the first frequency, the last and their count, as in \"10 : 200 : 96\".",
              quote(entry)));
    if (double(frequencies.size()) + count > most_frequencies)
      harmonic.fail(key, fmt::format("there may be at most {} frequencies.", most_frequencies));
    frequencies.push_back(numbers[0]);
    for (unsigned int k = 1; k < count; ++k)
      frequencies.push_back(std::lerp(numbers[0], numbers[1], k / (count - 1)));
  }
  if (frequencies.empty() || std::ranges::min(frequencies) < 0)
    harmonic.fail(key, "give at least one frequency, and none below zero.");
  return frequencies;
}

/** The keys that need the first are an error without it. */
bool is_asked_for(const Section &section, const std::vector<std::string> &keys)
{
  for (const std::string &key : keys)
    if (section.is_set(key) && !section.is_set(keys.front()))
      section.fail(key, fmt::format("\"{}\" needs \"{}\" in its section. Add it.", key, keys.front()));
  return section.is_set(keys.front());
}

void refuse_several_loads(const ParameterFile &file, const std::string &what)
{
  for (const char *kind : {"Boundary", "Load"})
    for (const Section &section : file.sections(kind))
      if (section.is_set("Cases"))
        section.fail("Cases", fmt::format("{} belongs to one set of loads, so it does not work with "
                                          "\"Cases\". Use \"Vary\" in the section \"Study\".",
                                          what));
}
} // namespace

std::vector<SectionKind> eigen_sections()
{
  return {
      {"Modes", false, "Free vibration. The materials need a `Density`. A body without loads may be free.",
       declare_modes},
      {"Buckling", false, "Linear buckling under the static loads.", declare_buckling},
      {"Harmonic", false,
       "The steady answer to loads and supports that swing as cos(2π f t). The materials need a `Density`.",
       declare_harmonic}};
}

std::optional<double> read_tolerance(const Section &section, const std::string &key)
{
  if (!section.is_set(key))
    return std::nullopt;
  const double tolerance = section.positive_number(key);
  if (tolerance >= 1)
    section.fail(key,
                 fmt::format("\"{}\" is a relative error, so it must be below 1. For 1%, write 0.01.", key));
  return tolerance;
}

EigenRequests read_eigen_requests(const ParameterFile &file, const bool is_solid)
{
  const Section modes = file.section("Modes"), buckling = file.section("Buckling"),
                harmonic = file.section("Harmonic");
  const auto require_solid = [&](const Section &section, const std::string &key, const std::string &what)
  {
    if (!is_solid)
      section.fail(key, fmt::format("the model \"{}\" has no {}. Remove the section, or add \"set Model = "
                                    "elasticity\" to the section \"Physics\".",
                                    file.section("Physics").text("Model"), what));
  };

  EigenRequests wanted;
  if (is_asked_for(modes, {"Count", "Prestress", "Tolerance"}))
  {
    require_solid(modes, "Count", "modes of vibration");
    wanted.n_modes = modes.integer("Count", 1, max_modes);
    wanted.has_prestress = modes.flag("Prestress");
    wanted.frequency_tolerance = read_tolerance(modes, "Tolerance");
    if (wanted.has_prestress)
      refuse_several_loads(file, "\"Prestress\"");
  }
  if (is_asked_for(buckling, {"Count", "Tolerance"}))
  {
    require_solid(buckling, "Count", "buckling");
    wanted.n_buckling_factors = buckling.integer("Count", 1, max_modes);
    wanted.factor_tolerance = read_tolerance(buckling, "Tolerance");
  }
  if (!is_asked_for(harmonic, {"Frequencies", "Damping ratio"}))
    return wanted;

  require_solid(harmonic, "Frequencies", "harmonic response");
  wanted.frequencies = read_frequencies(harmonic);
  wanted.damping_ratio = harmonic.is_set("Damping ratio") ? harmonic.number("Damping ratio") : 0;
  if (wanted.damping_ratio >= 1)
    harmonic.fail(
        "Damping ratio",
        "\"Damping ratio\" is a share of the critical damping, and must be below 1. For 2%, write 0.02.");
  refuse_several_loads(file, "the section \"Harmonic\"");
  if (wanted.has_prestress || wanted.n_buckling_factors > 0)
    harmonic.fail("Frequencies", "in the section \"Harmonic\" all loads swing, so it does not work with "
                                 "\"Prestress\" or \"Buckling\", for which they are steady. Use two files.");
  return wanted;
}
} // namespace dmlpg::internal
