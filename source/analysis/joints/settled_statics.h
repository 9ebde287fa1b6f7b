#pragma once

#include <dmlpg/analysis/analysis.h>

namespace dmlpg::internal
{
/** The statics of a problem with contacts or bolts. It tightens the bolts without loads, and starts each load
 * case from there. A combination has the preloads once. */
template <int dim>
class SettledStatics : public Analysis<dim>
{
public:
  void run(DiscreteProblem<dim> &problem) const override;
};
} // namespace dmlpg::internal
