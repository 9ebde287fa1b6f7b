#include "solver/multigrid/local_preconditioners.h"

#include <dmlpg/base/error.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>
#include <Ifpack_AdditiveSchwarz.h>
#include <Ifpack_ILU.h>

namespace dmlpg::internal
{
LinearOperator with_block_jacobi(const LinearOperator &inverse_of_elements, const BlockMatrix &matrix)
{
  const unsigned int n = matrix.block_size();
  const IndexRange owned = matrix.partition().owned();
  std::vector<double> steps(std::size_t(owned.size()) * n * n); // Zero where a block is singular.
  for (Index node = owned.begin; node < owned.end; ++node)
  {
    if (!std::ranges::binary_search(matrix.columns(node), node))
      continue;
    Tensor<2, 3> block;
    for (unsigned int c = 0; c < n; ++c)
      std::copy_n(matrix.row(node, c) + matrix.position(node, node) * n, n, &block[c][0]);
    const double size = block.norm();
    for (unsigned int c = n; c < 3; ++c)
      block[c][c] = size;
    if (!(size > 0 && std::abs(dealii::determinant(block / size)) > 1e-10))
      continue;
    Tensor<2, 3> step = 2 / (3 * size) * dealii::invert(block / size);
    for (unsigned int c = 0; c < n; ++c)
      std::copy_n(&step[c][0], n, &steps[(matrix.partition().offset(node) + c) * n]);
  }

  return {[inverse_of_elements, n, steps = std::move(steps)](NodalVector &result, const NodalVector &x)
          {
            inverse_of_elements.vmult(result, x);
            double *sums = result.begin();
            const double *given = x.begin();
            for (std::size_t first = 0; first < steps.size() / n; first += n)
              for (std::size_t row = first; row < first + n; ++row)
                sums[row] += std::inner_product(given + first, given + first + n, &steps[row * n], 0.);
          }};
}

LinearOperator incomplete_lu(const BlockMatrix &block_matrix)
{
  const std::shared_ptr<Epetra_CrsMatrix> matrix = block_matrix.to_trilinos();
  const auto factors = std::make_shared<Ifpack_AdditiveSchwarz<Ifpack_ILU>>(matrix.get(), 1);
  Teuchos::ParameterList parameters;
  parameters.set("fact: level-of-fill", 1);
  if (factors->SetParameters(parameters) != 0 || factors->Initialize() != 0 || factors->Compute() != 0)
    throw SolveError("the incomplete factorization failed. Set Solver/Type = direct.");

  return {[matrix, factors](NodalVector &result, const NodalVector &x)
          {
            const Epetra_Vector given(View, matrix->RowMap(), const_cast<double *>(x.begin()));
            Epetra_Vector answer(View, matrix->RowMap(), result.begin());
            if (factors->ApplyInverse(given, answer) != 0)
              throw SolveError("the incomplete factors could not be applied. Set Solver/Type = direct.");
          }};
}
} // namespace dmlpg::internal
