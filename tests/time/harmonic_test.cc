#include "base/text.h"
#include "time/posing.h"

#include <complex>

namespace dmlpg::test
{
namespace
{
const std::string shaken = rod + clamped + subsection("Boundary 1", {"Traction = 1; 0"});

/** The sum over the modes of a rod that is fixed at one end, whose frequencies are (2 k + 1) / 4. */
std::complex<double> sum_of_modes(const double frequency, const double damping,
                                  const std::function<double(int k, double ratio)> &weight)
{
  std::complex<double> sum;
  for (int k = 0; k < 200000; ++k)
  {
    const double ratio = 4 * frequency / (2 * k + 1);
    sum += weight(k, ratio) / std::complex(1 - ratio * ratio, 2 * damping * ratio);
  }
  return sum;
}

TEST(Harmonic, ARodHasItsClosedFormWithEveryKindOfMethod)
{
  const Solved solved = solve(shaken + subsection("Harmonic", {"Frequencies = 0, 0.1, 0.4"}) + all_kinds, {},
                              {"Geometry/Grid arguments=40, 4 : 0, 0 : 1, 0.1 : true"});
  expect_in_all_runs(solved, "/harmonic/0/probes/tip/amplitude", {1, 0}, 1e-7);
  for (unsigned int i = 1; const double k : {0.2 * pi, 0.8 * pi})
  {
    const std::string tip = fmt::format("/harmonic/{}/probes/tip/", i++);
    expect_in_all_runs(solved, tip + "amplitude/0", {std::abs(std::tan(k)) / k}, 2e-3);
    expect_in_all_runs(solved, tip + "phase/0", {std::tan(k) > 0 ? 0. : 180.});
    expect_in_all_runs(solved, tip + "stress_amplitude/0/0", {1}, 1e-2);
  }
  expect_in_all_runs(solved, "/harmonic/2/max_amplitude", {1 / std::abs(0.8 * pi * std::cos(0.8 * pi))},
                     2e-3);
}

TEST(Harmonic, TakesAsManyModesAsItNeeds)
{
  // The first is at a resonance, and the second above twenty.
  const Solved solved =
      solve(shaken + subsection("Harmonic", {"Frequencies = 0.25, 10.1", "Damping ratio = 0.01"}), {},
            {"Geometry/Grid arguments=400, 1 : 0, 0 : 1, 0.1 : true"});
  for (unsigned int i = 0; const double frequency : {0.25, 10.1})
  {
    const std::complex<double> tip =
        sum_of_modes(frequency, 0.01, [](const int k, double) { return 8 / std::pow(pi * (2 * k + 1), 2); });
    expect_in_all_runs(solved, fmt::format("/harmonic/{}/probes/tip/amplitude/0", i), {std::abs(tip)},
                       1e-3 * std::abs(tip));
    expect_in_all_runs(solved, fmt::format("/harmonic/{}/probes/tip/phase/0", i++),
                       {-std::arg(tip) * 180 / pi}, 0.1);
  }
}

TEST(Harmonic, AShakenLayerHasItsSumOfModesAndItsFiles)
{
  const Solved solved = solve_example("time/shaken_layer");
  for (const unsigned int i : {4, 9, 14})
  {
    const double top =
        std::abs(1. + sum_of_modes(0.05 * (i + 1), 0.02,
                                   [](const int k, const double ratio)
                                   { return (k % 2 == 0 ? 4 : -4) / (pi * (2 * k + 1)) * ratio * ratio; }));
    expect_in_all_runs(solved, fmt::format("/harmonic/{}/probes/top/amplitude/0", i), {top}, 1e-3 * top);
  }
  for (const char *key : {"harmonic_file", "harmonic_real_file", "harmonic_imaginary_file"})
    EXPECT_TRUE(std::filesystem::exists(solved.directory / solved.run("fem").at(key).get<std::string>()))
        << key;
  EXPECT_THAT(solved.terminal, HasSubstr("at 0.75: max amplitude"));
  EXPECT_THAT(internal::read_bytes(solved.directory / "report.html"),
              HasSubstr("plot-harmonic-max_amplitude.svg"));
}

TEST(Harmonic, AResonanceOrAShortWaveIsTold)
{
  for (const char *frequency : {"Frequencies = 0.25", "Frequencies = 7.1"})
    EXPECT_THAT(solve(shaken + fem_alone + subsection("Harmonic", {frequency})).log,
                HasSubstr("may be off by"))
        << frequency;
  EXPECT_THAT(solve(shaken + subsection("Harmonic", {"Frequencies = 0.24"})).log, Not(HasSubstr("warning")));
}

TEST(Harmonic, WhatDoesNotGoWithItIsRefusedByName)
{
  for (const auto &[keys, message] : std::vector<std::pair<Overrides, std::string>>{
           {{"Boundary 1/Cases=a"}, "does not work with \"Cases\""},
           {{"Buckling/Count=1"}, "all loads swing"},
           {{"Physics/Temperature=1", "Material m/Thermal expansion=1"}, "does not work with a temperature"},
           {{"Study/Tolerance=0.1"}, "a tolerance on the mesh"},
           {{"Harmonic/Damping ratio=2"}, "For 2%, write 0.02"},
           {{"Harmonic/Frequencies=1 : 2"}, "is no range"},
           {{"Harmonic/Frequencies=0,5, 1"}, "decimal comma"},
           {{"Material m/Density="}, "Density"},
           {{"Boundary 1/Traction="}, "needs a load"}})
    EXPECT_THAT(input_error(shaken + subsection("Harmonic", {"Frequencies = 1"}), {}, keys),
                HasSubstr(message))
        << keys[0];
}

TEST(Harmonic, AFrequencyAboveAllOfTheMeshIsTold)
{
  EXPECT_THAT(solve(shaken + subsection("Harmonic", {"Frequencies = 1000", "Damping ratio = 0.02"})).log,
              HasSubstr("too short for the cells"));
}
} // namespace
} // namespace dmlpg::test
