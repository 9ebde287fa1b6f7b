#include "solver/multigrid/algebraic_multigrid.h"

#include "solver/multigrid/smoother.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

#include <dmlpg/base/error.h>

namespace dmlpg::internal
{
LinearOperator algebraic_multigrid(const BlockMatrix &matrix, const std::vector<std::vector<double>> &modes)
{
  struct Hierarchy
  {
    std::shared_ptr<Epetra_CrsMatrix> matrix;
    std::vector<double> modes;
    std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
  };
  const auto hierarchy = std::make_shared<Hierarchy>(Hierarchy{matrix.to_trilinos()});
  for (const std::vector<double> &mode : modes)
    hierarchy->modes.insert(hierarchy->modes.end(), mode.begin(), mode.end());
  hierarchy->modes.push_back(0); // ML refuses a null pointer from a rank that owns nothing.

  constexpr int sweeps = 2;
  constexpr double smoothing_range = 10;
  Teuchos::ParameterList parameters;
  ML_Epetra::SetDefaults("SA", parameters);
  parameters.set("ML output", 0);
  parameters.set("PDE equations", int(matrix.partition().n_components()));
  parameters.set("aggregation: type", "Uncoupled");
  parameters.set("aggregation: threshold", 0.);
  parameters.set("smoother: type", "Chebyshev");
  parameters.set("smoother: sweeps", sweeps);
  parameters.set("smoother: Chebyshev alpha", smoothing_range);
  parameters.set("coarse: max size", 300);
  // ML has no threads, so the finest level, which is most of the work, is smoothed outside it.
  parameters.set("smoother: type (level 0)", "do-nothing");
  parameters.set("null space: type", "pre-computed");
  parameters.set("null space: dimension", int(modes.size()));
  parameters.set("null space: vectors", hierarchy->modes.data());
  ML_set_random_seed(1); // So that a result does not depend on the solves before it.
  hierarchy->cycle = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*hierarchy->matrix, parameters);

  if (!hierarchy->cycle->IsPreconditionerComputed())
    throw SolveError("the algebraic multigrid could not be set up. Set Solver/Type = direct.");

  const auto coarse = [hierarchy](NodalVector &result, const NodalVector &x)
  {
    const Epetra_Vector given(View, hierarchy->matrix->RowMap(), const_cast<double *>(x.begin()));
    Epetra_Vector answer(View, hierarchy->matrix->RowMap(), result.begin());
    if (hierarchy->cycle->ApplyInverse(given, answer) != 0)
      throw SolveError("a cycle of the algebraic multigrid failed. Set Solver/Type = direct.");
  };
  return {[coarse = LinearOperator{coarse},
           smoother = std::make_shared<Smoother>(matrix, sweeps, smoothing_range)](
              NodalVector &result, const NodalVector &x) { smoother->cycle(coarse, result, x); }};
}
} // namespace dmlpg::internal
