#include "solver/direct/direct.h"
#include "solver/direct/gathered_lu.h"

#include <dmlpg/base/error.h>

#include <Amesos_ConfigDefs.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Vector.h>

#ifdef HAVE_AMESOS_MUMPS
#include <Amesos_Mumps.h>
#endif

namespace dmlpg::internal
{
#ifdef HAVE_AMESOS_MUMPS
namespace
{
struct Mumps
{
  explicit Mumps(std::shared_ptr<Epetra_CrsMatrix> rows)
      : matrix(std::move(rows)),
        solution(matrix->RowMap()),
        right_hand_side(matrix->RowMap()),
        problem(matrix.get(), &solution, &right_hand_side),
        solver(std::make_unique<Amesos_Mumps>(problem))
  {
  }

  std::shared_ptr<Epetra_CrsMatrix> matrix;
  Epetra_Vector solution;
  Epetra_Vector right_hand_side;
  Epetra_LinearProblem problem;
  std::unique_ptr<Amesos_Mumps> solver;

  bool factorize()
  {
    try
    {
      return solver->SymbolicFactorization() == 0 && solver->NumericFactorization() == 0;
    }
    catch (...)
    {
      // Its destructor would abort if MUMPS has not started yet, and wait for the other ranks if it has.
      [[maybe_unused]] const Amesos_Mumps *const abandoned = solver.release();
      throw;
    }
  }
};

/** Amesos prints its error codes, which we turn into a message of our own. */
class SilencedErrors
{
public:
  SilencedErrors() : buffer(std::cerr.rdbuf(nullptr)) {}
  ~SilencedErrors() { std::cerr.rdbuf(buffer); }

private:
  std::streambuf *buffer;
};

LinearOperator invert_by_mumps(std::shared_ptr<Epetra_CrsMatrix> matrix)
{
  const auto mumps = std::make_shared<Mumps>(std::move(matrix));
  const SilencedErrors silence;

  // MUMPS reserves its memory from an estimate, to which pivoting adds.
  constexpr int spare_memory_percent = 14;
  for (const int percent : {50, 400})
  {
    Teuchos::ParameterList parameters;
    parameters.set("MaxProcs", -3); // All ranks.
    mumps->solver->SetParameters(parameters);
    mumps->solver->SetICNTL(spare_memory_percent, percent);
    if (mumps->factorize())
      return {[mumps](NodalVector &result, const NodalVector &x)
              {
                std::copy_n(x.begin(), mumps->solution.MyLength(), mumps->right_hand_side.Values());
                if (mumps->solver->Solve() != 0)
                  throw SolveError("the direct solver failed.");
                std::copy_n(mumps->solution.Values(), mumps->solution.MyLength(), result.begin());
              }};
  }
  throw SolveError("the direct solver found the matrix singular to within round-off, or the memory ran out.");
}
} // namespace
#endif

LinearOperator invert_by_lu(const BlockMatrix &matrix)
{
  return invert_by_lu(matrix.to_trilinos());
}

LinearOperator invert_by_lu(std::shared_ptr<Epetra_CrsMatrix> matrix)
{
  // Both gather the matrix on one rank.
  refuse_too_many_entries(matrix->NumGlobalNonzeros64());
#ifdef HAVE_AMESOS_MUMPS
  return invert_by_mumps(std::move(matrix));
#else
  return invert_on_first_rank(*matrix);
#endif
}
} // namespace dmlpg::internal
