#pragma once

#include <dmlpg/analysis/analysis.h>

namespace dmlpg::internal
{
/**
 * Free vibration: the problem's lowest modes of K x = ω² M x. It starts from the modes of the operators'
 * elements. A method's own terms are applied to those once they are found, so they can neither skip a mode
 * nor add one.
 */
template <int dim>
class FreeVibration : public Analysis<dim>
{
public:
  void run(DiscreteProblem<dim> &problem) const override;
};
} // namespace dmlpg::internal
