#pragma once

#include <dmlpg/analysis/analysis.h>

namespace dmlpg::internal
{
/** Free vibration: the lowest modes of K x = ω² M x, with their effective masses. With prestress it follows
 * the statics. */
template <int dim>
class FreeVibration : public Analysis<dim>
{
public:
  void run(DiscreteProblem<dim> &problem) const override;
};
} // namespace dmlpg::internal
