#include "solver/algebraic_multigrid.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

namespace dmlpg::internal
{
LinearOperator algebraic_multigrid(const BlockMatrix &matrix, std::vector<double> modes,
                                   const unsigned int n_modes)
{
  struct Hierarchy
  {
    std::shared_ptr<Epetra_CrsMatrix> matrix;
    std::vector<double> modes;
    std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
  };
  const auto hierarchy = std::make_shared<Hierarchy>(Hierarchy{matrix.to_trilinos(), std::move(modes)});
  hierarchy->modes.push_back(0); // ML refuses a null pointer from a rank that owns nothing.

  Teuchos::ParameterList parameters;
  ML_Epetra::SetDefaults("SA", parameters);
  parameters.set("ML output", 0);
  parameters.set("PDE equations", int(matrix.partition().n_components()));
  parameters.set("aggregation: type", "Uncoupled");
  parameters.set("aggregation: threshold", 0.);
  parameters.set("smoother: type", "Chebyshev");
  parameters.set("smoother: sweeps", 2);
  parameters.set("smoother: Chebyshev alpha", 10.);
  parameters.set("coarse: max size", 2000);
  parameters.set("null space: type", "pre-computed");
  parameters.set("null space: dimension", int(n_modes));
  parameters.set("null space: vectors", hierarchy->modes.data());
  hierarchy->cycle = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*hierarchy->matrix, parameters);

  return [hierarchy](const double *x, double *result)
  {
    const Epetra_Vector given(View, hierarchy->matrix->RowMap(), const_cast<double *>(x));
    Epetra_Vector answer(View, hierarchy->matrix->RowMap(), result);
    hierarchy->cycle->ApplyInverse(given, answer);
  };
}
} // namespace dmlpg::internal
