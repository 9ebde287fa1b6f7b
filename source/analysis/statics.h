#pragma once

#include <dmlpg/analysis/analysis.h>

namespace dmlpg::internal
{
/** K u = f for all load cases at once, and their combinations. Each gives a frame. */
template <int dim>
class Statics : public Analysis<dim>
{
public:
  void run(DiscreteProblem<dim> &problem) const override;
};
} // namespace dmlpg::internal
