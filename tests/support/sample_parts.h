#pragma once

#include "support/solve.h"

#include <ostream>

namespace dmlpg::test
{
/** A part that is hard to mesh well, clamped at one end and loaded by its own weight. */
struct SamplePart
{
  std::string name;
  std::string parameters; // Without methods.
  Files files;
  unsigned int dim = 3;

  friend std::ostream &operator<<(std::ostream &out, const SamplePart &part) { return out << part.name; }
};

/** One part of each family. The seed draws their sizes, their meshes and their materials. */
std::vector<SamplePart> sample_parts(unsigned int seed);

/** A CAD file as such a part. An element size of zero leaves the default. */
SamplePart cad_part(const std::filesystem::path &file, double element_size,
                    const std::string &clamp_condition);

/** The default DMLPG and quadratic FEM on one mesh, and FEM on a much finer one. */
struct PartTrial
{
  struct Run
  {
    unsigned int unknowns, steps;
    double deflection, peak_stress;
  };

  Run dmlpg, fem, reference;
  std::string log;

  /** Relative to the reference's. */
  double deflection_error(const Run &run) const { return run.deflection / reference.deflection - 1; }

  /** Where DMLPG does worse than it promises. Empty if nowhere. */
  std::vector<std::string> faults() const;
};

/** The reference's cells are `refinement` times smaller. */
PartTrial try_part(const SamplePart &part, double refinement);
} // namespace dmlpg::test
