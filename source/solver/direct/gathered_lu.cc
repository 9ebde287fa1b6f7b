#include "solver/direct/gathered_lu.h"

#include <dmlpg/base/error.h>

#include <Epetra_Comm.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>
#include <Epetra_Util.h>
#include <Epetra_Vector.h>
#include <umfpack.h>

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

namespace dmlpg::internal
{
namespace
{
/** A matrix as UMFPACK takes its transpose: row after row, with ascending columns. */
struct CompressedRows
{
  explicit CompressedRows(const Epetra_CrsMatrix &matrix)
  {
    columns.reserve(matrix.NumMyNonzeros());
    values.reserve(matrix.NumMyNonzeros());
    for (int row = 0; row < matrix.NumMyRows(); ++row)
    {
      for (const auto &[column, value] : sorted_row(matrix, row))
      {
        columns.push_back(column);
        values.push_back(value);
      }
      starts.push_back(columns.size());
    }
  }

  static std::vector<std::pair<int, double>> sorted_row(const Epetra_CrsMatrix &matrix, const int row)
  {
    int length = 0, *local_columns = nullptr;
    double *numbers = nullptr;
    matrix.ExtractMyRowView(row, length, numbers, local_columns);
    std::vector<std::pair<int, double>> entries(length);
    for (int k = 0; k < length; ++k)
      entries[k] = {matrix.RowMap().LID(matrix.GCID64(local_columns[k])), numbers[k]};
    std::ranges::sort(entries);
    return entries;
  }

  std::vector<SuiteSparse_long> starts{0};
  std::vector<SuiteSparse_long> columns;
  std::vector<double> values;
};

class GatheredLu
{
public:
  explicit GatheredLu(const Epetra_Map &rows)
      : all_rows(Epetra_Util::Create_Root_Map(rows)), gather(all_rows, rows)
  {
    umfpack_dl_defaults(control.data());
    control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD; // Nested dissection, where that pays.
    control[UMFPACK_IRSTEP] = 0;                          // So the matrix need not be kept.
  }

  GatheredLu(const GatheredLu &) = delete;
  ~GatheredLu() { umfpack_dl_free_numeric(&factors); }

  void factorize(const Epetra_CrsMatrix &matrix)
  {
    const CompressedRows rows = gathered(matrix);
    check(is_first() ? factorize(rows) : UMFPACK_OK);
  }

  void solve(const double *right_hand_side, double *result)
  {
    Epetra_Vector given(all_rows), solution(all_rows);
    given.Import(Epetra_Vector(View, gather.SourceMap(), const_cast<double *>(right_hand_side)), gather,
                 Insert);
    check(is_first() ? umfpack_dl_solve(UMFPACK_At, nullptr, nullptr, nullptr, solution.Values(),
                                        given.Values(), factors, control.data(), nullptr)
                     : UMFPACK_OK);
    Epetra_Vector(View, gather.SourceMap(), result).Export(solution, gather, Insert);
  }

private:
  bool is_first() const { return all_rows.Comm().MyPID() == 0; }

  CompressedRows gathered(const Epetra_CrsMatrix &matrix) const
  {
    Epetra_CrsMatrix whole(Copy, all_rows, 0);
    whole.Import(matrix, gather, Insert);
    whole.FillComplete(false);
    return CompressedRows(whole);
  }

  int factorize(const CompressedRows &rows)
  {
    const int n = all_rows.NumMyElements();
    void *analysis = nullptr;
    int status = umfpack_dl_symbolic(n, n, rows.starts.data(), rows.columns.data(), rows.values.data(),
                                     &analysis, control.data(), nullptr);
    if (status == UMFPACK_OK)
      status = umfpack_dl_numeric(rows.starts.data(), rows.columns.data(), rows.values.data(), analysis,
                                  &factors, control.data(), nullptr);
    umfpack_dl_free_symbolic(&analysis);
    return status;
  }

  /** The first rank's status counts for all. */
  void check(int status) const
  {
    all_rows.Comm().Broadcast(&status, 1, 0);
    if (status == UMFPACK_WARNING_singular_matrix)
      throw SolveError("the direct solver found the matrix singular to within round-off.");
    if (status == UMFPACK_ERROR_out_of_memory)
      throw SolveError(
          "the memory ran out in the direct solver. Use a coarser mesh, or set Solver/Type = iterative.");
    if (status != UMFPACK_OK)
      throw SolveError("the direct solver failed with UMFPACK's status " + std::to_string(status) +
                       ". Set Solver/Type = iterative.");
  }

  Epetra_Map all_rows; // On the first rank.
  Epetra_Import gather;
  std::array<double, UMFPACK_CONTROL> control{};
  void *factors = nullptr;
};
} // namespace

LinearOperator invert_on_first_rank(const Epetra_CrsMatrix &matrix)
{
  const auto lu = std::make_shared<GatheredLu>(matrix.RowMap());
  lu->factorize(matrix);
  return {[lu](NodalVector &result, const NodalVector &x) { lu->solve(x.begin(), result.begin()); }};
}
} // namespace dmlpg::internal
