#pragma once

#include <cmath>
#include <ostream>
#include <string>
#include <vector>

namespace dmlpg::test
{
/** A study with a tolerance and an answer in closed form. Its first mesh knows nothing of what matters. */
struct KnownStudy
{
  std::string family;
  std::string parameters; // Without methods. They name the script `body.geo`.
  std::string script;
  double tolerance;

  std::string field; // A JSON pointer into a run.
  double answer;
  double scale; // To which the tolerance is relative.

  double error_of(const double value) const { return std::abs(value - answer) / scale; }

  friend std::ostream &operator<<(std::ostream &out, const KnownStudy &study) { return out << study.family; }
};

/** One of each family. The seed draws the sizes, the unit of length, the first mesh and the tolerance. */
std::vector<KnownStudy> known_studies(unsigned int seed);
} // namespace dmlpg::test
