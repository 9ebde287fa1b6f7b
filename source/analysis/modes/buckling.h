#pragma once

#include <dmlpg/analysis/analysis.h>

namespace dmlpg::internal
{
/** Linear buckling: for each static frame, the lowest positive λ with (K + λ G) x = 0. G is its Prestress. */
template <int dim>
class Buckling : public Analysis<dim>
{
public:
  void run(DiscreteProblem<dim> &problem) const override;
};

/** K + G of the first frame. Throws a SolveError if its loads buckle the body. */
template <int dim>
Operator prestressed_stiffness(Computation<dim> &computation);
} // namespace dmlpg::internal
