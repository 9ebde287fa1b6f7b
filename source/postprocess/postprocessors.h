#pragma once

#include "postprocess/solved_run.h"

#include <dmlpg/postprocess/postprocessor.h>

namespace dmlpg::internal
{
/** The plugins that the `Postprocess` section chooses. */
template <int dim>
class Postprocessors
{
public:
  explicit Postprocessors(const Section &section);

  /** All ranks call it. */
  void evaluate(const SolvedRun<dim> &run, NamedNumbers &numbers) const;

private:
  Location chosen_at;
  std::vector<std::unique_ptr<Postprocessor<dim>>> plugins;
};
} // namespace dmlpg::internal
