#pragma once

#include "output/view/sketch.h"
#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/** One number at each point of a sketch. */
struct ShownField
{
  std::string label;
  std::vector<float> values;
  std::optional<Peak> peak; // As the tables have it.
  bool is_shift = false;    // These are the components of the displacement, in order.
};

/** The one that answers the question comes first. Without `with_all`, the components of the flux are left
 * out. */
template <int dim>
std::vector<ShownField> sample_fields(const Sketch<dim> &sketch, const Problem<dim> &sketched,
                                      const SolvedRun<dim> &run, const Peaks &peaks, bool with_all);

template <int dim>
std::size_t count_fields(const SolvedRun<dim> &run, bool with_all);

/** The size of the displacement, and its components. The sketch is that of the run's mesh. */
template <int dim>
std::vector<ShownField> sample_mode(const Sketch<dim> &sketch, const SolvedRun<dim> &run,
                                    const std::vector<Mode> &modes, std::size_t mode);
} // namespace dmlpg::internal
