#include "solver/direct/direct.h"
#include "solver/direct/gathered_lu.h"

#include <dmlpg/base/error.h>

#include <gtest/gtest.h>

#include <dlfcn.h>

#include <filesystem>
#include <thread>

namespace dmlpg::internal
{
namespace
{
using Entry = std::function<double(Index, Index)>;

/** It stores the entries that are not zero, and the diagonal. */
BlockMatrix matrix_of(const Ranks &ranks, const Index size, const Entry &entry)
{
  const IndexRange owned = ranks.share(size);
  Graph pattern;
  for (Index i = owned.begin; i < owned.end; ++i)
  {
    std::vector<Index> columns;
    for (Index j = 0; j < size; ++j)
      if (i == j || entry(i, j) != 0)
        columns.push_back(j);
    pattern.append(columns);
  }
  BlockMatrix matrix(std::make_shared<Sparsity>(Partition(ranks, size, owned, 1), pattern), 1);
  for (Index i = owned.begin; i < owned.end; ++i)
    std::ranges::transform(matrix.columns(i), matrix.row(i, 0), [&](const Index j) { return entry(i, j); });
  return matrix;
}

LinearOperator invert_without_mumps(const BlockMatrix &matrix)
{
  return invert_on_first_rank(*matrix.to_trilinos());
}

/** (A x)ᵢ = 3 xᵢ₊₁ + xᵢ₊₂ around a ring: not symmetric, with zeros on the diagonal and a condition of 2. */
void expect_to_invert_a_ring(LinearOperator (*invert)(const BlockMatrix &), const Index size)
{
  const Ranks ranks = Ranks::world();
  const auto entry = [&](const Index i, const Index j)
  { return 3. * int(j == (i + 1) % size) + int(j == (i + 2) % size); };
  const BlockMatrix matrix = matrix_of(ranks, size, entry);
  const LinearOperator inverse = invert(matrix);

  const IndexRange owned = ranks.share(size);
  for (const double frequency : {1., 2.})
  {
    const auto exact = [&](const Index i) { return std::cos(frequency * (i % size)); };
    NodalVector given = matrix.partition().vector();
    for (Index i = owned.begin; i < owned.end; ++i)
      given.begin()[i - owned.begin] = 3 * exact(i + 1) + exact(i + 2);
    const NodalVector found = inverse * given;
    for (Index i = owned.begin; i < owned.end; ++i)
      EXPECT_NEAR(found.begin()[i - owned.begin], exact(i), 1e-12) << "row " << i;
  }
}

TEST(Lu, InvertsAMatrixThatNeedsPivoting)
{
  expect_to_invert_a_ring(invert_by_lu, 20);
  expect_to_invert_a_ring(invert_without_mumps, 20);
}

TEST(Lu, WithoutMumpsARankMayHaveNoRows)
{
  expect_to_invert_a_ring(invert_without_mumps, 2);
}

TEST(Lu, WithoutMumpsEveryRankLearnsOfASingularMatrix)
{
  EXPECT_THROW(invert_without_mumps(matrix_of(Ranks::world(), 4, [](Index, Index) { return 1.; })),
               SolveError);
}

/** Full, and so large that CHOLMOD enters its parallel regions. Its eigenvalues are d and d + 1200. */
BlockMatrix full_matrix(const double d)
{
  return matrix_of(Ranks(), 1200, [&](const Index i, const Index j) { return i == j ? 1 + d : 1; });
}

std::ptrdiff_t count_threads()
{
  return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

TEST(Cholesky, LeavesTheHostsOpenMPAsItWas)
{
  const auto levels = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_max_active_levels"));
  const auto set_levels = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "omp_set_max_active_levels"));
  if (levels == nullptr)
    GTEST_SKIP() << "No library here has OpenMP.";
  const int before = levels();
  set_levels(3);

  const BlockMatrix matrix = full_matrix(50);
  const LinearOperator inverse = invert_positive_definite(matrix);
  EXPECT_EQ(levels(), 3);
  NodalVector ones = matrix.partition().vector();
  ones = 1;
  EXPECT_NEAR(*(inverse * ones).begin(), 1. / 1250, 1e-14);
  EXPECT_EQ(levels(), 3);
  EXPECT_THROW(invert_positive_definite(full_matrix(-1)), SolveError);
  EXPECT_EQ(levels(), 3);
  set_levels(before);
}

TEST(Cholesky, StartsNoThreads)
{
  const BlockMatrix matrix = full_matrix(50);
  // OpenMP keeps a team for each thread that has had one, so only a new thread shows whether it makes one.
  std::thread(
      [&]
      {
        const std::ptrdiff_t before = count_threads();
        invert_positive_definite(matrix);
        EXPECT_EQ(count_threads(), before);
      })
      .join();
}
} // namespace
} // namespace dmlpg::internal
