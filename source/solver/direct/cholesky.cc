#include "base/without_openmp.h"
#include "solver/direct/direct.h"
#include "solver/round_off.h"

#include <dmlpg/base/error.h>

#include <cholmod.h>

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
class Cholesky
{
public:
  Cholesky()
  {
    cholmod_l_start(&common);
    common.print = 0;
    common.final_ll = 1;
  }

  Cholesky(const Cholesky &) = delete;

  ~Cholesky()
  {
    for (cholmod_dense **vector : {&solution, &work, &more_work})
      cholmod_l_free_dense(vector, &common);
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_finish(&common);
  }

  void factorize(const BlockMatrix &matrix)
  {
    const WithoutOpenMP serial;
    std::vector<Long> order = order_unknowns(matrix);
    Triangle triangle(matrix, matrix.partition().n_components());
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_GIVEN;
    factor = cholmod_l_analyze_p(&triangle.view, order.data(), nullptr, 0, &common);
    check();
    cholmod_l_factorize(&triangle.view, factor, &common);
    check();
  }

  double count_products_worth_factors(const BlockMatrix &matrix)
  {
    const double n = matrix.partition().n_components();
    Triangle graph(matrix, 1);
    order_by_degree(graph);

    // In units of the time that a product takes for one entry. Dense operations are far faster, and ordering
    // and copying far slower.
    constexpr double for_operation = 0.08, for_entry_of_factor = 30, for_entry_of_matrix = 60;
    return (for_operation * common.fl * n * n * n + for_entry_of_factor * common.lnz * n * n) /
               double(matrix.n_entries()) +
           for_entry_of_matrix;
  }

  void solve(const double *right_hand_side, double *result)
  {
    const WithoutOpenMP serial;
    const std::size_t n = factor->n;
    cholmod_dense given{
        n, 1, n, n, const_cast<double *>(right_hand_side), nullptr, CHOLMOD_REAL, CHOLMOD_DOUBLE};
    cholmod_l_solve2(CHOLMOD_A, factor, &given, nullptr, &solution, nullptr, &work, &more_work, &common);
    check();
    std::copy_n(static_cast<const double *>(solution->x), n, result);
  }

private:
  using Long = SuiteSparse_long;

  /** The upper triangle by columns, which is the lower one by rows, of the first n components of each node.
   */
  struct Triangle
  {
    Triangle(const BlockMatrix &matrix, const unsigned int n)
    {
      const std::size_t size = std::size_t(matrix.partition().n_nodes()) * n;
      const std::size_t expected = matrix.n_entries() / 2 + size;
      rows.reserve(expected);
      values.reserve(expected);
      for (std::size_t i = 0; i < size; ++i)
      {
        const double *entry = matrix.row(i / n, i % n);
        for (const Index node : matrix.columns(i / n))
        {
          for (std::size_t j = std::size_t(node) * n, d = 0; d < n && j + d <= i; ++d)
          {
            rows.push_back(j + d);
            values.push_back(entry[d]);
          }
          entry += matrix.partition().n_components();
        }
        starts.push_back(rows.size());
      }
      view = {size,    size, rows.size(),  starts.data(), rows.data(),    nullptr, values.data(),
              nullptr, 1,    CHOLMOD_LONG, CHOLMOD_REAL,  CHOLMOD_DOUBLE, 1,       1};
    }

    std::vector<Long> starts{0};
    std::vector<Long> rows;
    std::vector<double> values;
    cholmod_sparse view{};
  };

  /** Leaves the factorization's operations and entries in `common`. */
  std::vector<Long> order_by_degree(Triangle &graph)
  {
    std::vector<Long> nodes(graph.view.nrow);
    cholmod_l_amd(&graph.view, nullptr, 0, nodes.data(), &common);
    check();
    return nodes;
  }

  /** Ordering the nodes is several times faster than ordering their unknowns, and as good. */
  std::vector<Long> order_unknowns(const BlockMatrix &matrix)
  {
    const unsigned int n = matrix.partition().n_components();
    Triangle graph(matrix, 1);
    std::vector<Long> nodes = order_by_degree(graph);

    // Nested dissection takes longer, and pays once the factorization is this much work for each coupling.
    constexpr double operations_worth_dissecting = 3e4;
    if (common.fl * n * n * n > operations_worth_dissecting * graph.rows.size())
      cholmod_l_metis(&graph.view, nullptr, 0, 0, nodes.data(), &common);
    check();

    std::vector<Long> unknowns;
    for (const Long node : nodes)
      for (unsigned int c = 0; c < n; ++c)
        unknowns.push_back(node * n + c);
    return unknowns;
  }

  void check() const
  {
    if (common.status == CHOLMOD_NOT_POSDEF)
      throw SolveError(std::string("the stiffness matrix is singular to within round-off. ") +
                       round_off_advice);
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE)
      throw SolveError(
          "the memory ran out in the direct solver. Use a coarser mesh, or set Solver/Type = iterative.");
    if (common.status < CHOLMOD_OK)
      throw SolveError("the direct solver failed with CHOLMOD's status " + std::to_string(common.status) +
                       ". Set Solver/Type = iterative.");
  }

  cholmod_common common{};
  cholmod_factor *factor = nullptr;
  cholmod_dense *solution = nullptr;
  cholmod_dense *work = nullptr;
  cholmod_dense *more_work = nullptr;
};
} // namespace

LinearOperator invert_positive_definite(const BlockMatrix &matrix)
{
  if (matrix.partition().ranks().size() > 1)
    return invert_by_lu(matrix);

  const auto cholesky = std::make_shared<Cholesky>();
  cholesky->factorize(matrix);
  return {[cholesky](NodalVector &result, const NodalVector &x)
          { cholesky->solve(x.begin(), result.begin()); }};
}

double products_worth_factors(const BlockMatrix &matrix)
{
  return matrix.partition().ranks().size() > 1 ? INFINITY : Cholesky().count_products_worth_factors(matrix);
}
} // namespace dmlpg::internal
