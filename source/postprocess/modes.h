#pragma once

#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/** The shapes of some of a run's modes at fixed reference points of any cell. */
template <int dim>
class ModeSampler
{
public:
  ModeSampler(const SolvedRun<dim> &run, const std::vector<Mode> &modes,
              const std::vector<Point<dim>> &reference_points)
      : modes(modes),
        layout(*run.mesh().layout(run.run().solution.node_degree)),
        shapes(layout.shapes(), reference_points)
  {
  }

  Tensor<1, dim> displacement(const std::size_t mode, const Index cell, const unsigned int q) const
  {
    AssertIndexRange(mode, modes.size());
    AssertDimension(modes[mode].shape.size(), std::size_t(layout.size()) * dim);
    Tensor<1, dim> sum;
    for (unsigned int i = 0; i < shapes.n_shapes(); ++i)
      for (unsigned int c = 0; c < dim; ++c)
        sum[c] += shapes.value(q, i) * modes[mode].shape[std::size_t(layout.cell_nodes(cell)[i]) * dim + c];
    return sum;
  }

private:
  const std::vector<Mode> &modes;
  const NodeLayout<dim> &layout;
  ShapeTable<dim> shapes;
};

/** The mode in whose frequency two runs differ the most. Rigid modes do not count. */
struct FrequencyGap
{
  std::string first, second;
  std::size_t mode = 0; // From 0.
  double size = 0;      // Relative to the higher frequency.
  double round_off = 0; // The sum of the two runs'.

  /** Whether two usable results would be closer. */
  bool is_wide() const;

  /** "fem and dmlpg differ by 0.12% in the frequency of mode 3" */
  std::string text() const;
};

/** For each pair of these runs that has an elastic mode, the widest first. */
std::vector<FrequencyGap> frequency_gaps(const std::vector<const RunRecord *> &runs);

/** Adds a warning if the run's widest gap to another is wide. The gaps are those of frequency_gaps(). */
void warn_of_frequency_gap(RunRecord &run, const std::vector<FrequencyGap> &gaps);
} // namespace dmlpg::internal
