#include "solver/coupled/coupled_inverse.h"

#include "solver/direct/direct.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_Vector.h>

namespace dmlpg::internal
{
namespace
{
/** The scaled matrix has entries of one, so an eigenvalue below the inverse of this is round-off. */
constexpr double singular_growth = 1e14;

/** Blocks that are coupled weakly take far fewer steps. */
constexpr unsigned int blockwise_iteration_limit = 80;

NodalVector divided(NodalVector x, const NodalVector &scales)
{
  std::transform(x.begin(), x.end(), scales.begin(), x.begin(), std::divides());
  return x;
}

NodalVector multiplied(NodalVector x, const NodalVector &scales)
{
  x.scale(scales);
  return x;
}
} // namespace

CoupledInverse::CoupledInverse(CoupledOperator given,
                               std::vector<std::shared_ptr<const ElementInverse>> inverses,
                               const SolverSettings &settings)
    : matrix(std::move(given)),
      space(*matrix.space),
      of_blocks(std::move(inverses)),
      settings(settings),
      row_scales(space.partition.vector()),
      column_scales(row_scales)
{
  if (of_blocks.empty())
    factorize();
  else
    scale_by_blocks();
}

void CoupledInverse::scale_by_blocks()
{
  const Partition &partition = space.block_partition;
  const unsigned int width = partition.n_components();
  for (unsigned int b = 0; b < of_blocks.size(); ++b)
  {
    const BlockMatrix &own = of_blocks[b]->matrix();
    NodalVector scales = partition.vector();
    for (Index node = partition.owned().begin; node < partition.owned().end; ++node)
      for (unsigned int c = 0; c < width; ++c)
        scales.begin()[partition.offset(node) + c] =
            1 / std::sqrt(own.row(node, c)[own.position(node, node) * width + c]);
    space.set_part(scales, b, row_scales);
  }
  column_scales = row_scales;
  if (!std::isfinite(row_scales.l1_norm()))
    factorize();
}

/** Ruiz's iteration brings the largest entry of each row and column to one. It has many solutions, so it
 * starts from the one that each unknown's own equation suggests. */
void CoupledInverse::equilibrate(Epetra_CrsMatrix &sparse)
{
  constexpr double far_too_small = 1e-40;
  constexpr unsigned int n_sweeps = 12;
  const unsigned int n = space.partition.n_components(), width = space.block_partition.n_components();
  Epetra_Vector by_row(sparse.RowMap()), by_column(sparse.RowMap());
  for (int i = 0; i < sparse.NumMyRows(); ++i)
  {
    int length = 0, *columns = nullptr;
    double *values = nullptr, largest = 0;
    sparse.ExtractMyRowView(i, length, values, columns);
    for (int k = 0; k < length; ++k)
      if (sparse.GCID(columns[k]) % n == i % n)
        largest = std::max(largest, std::abs(values[k]));
    by_row[i] = by_column[i] =
        largest > 0 && !space.blocks[i % n / width].is_multiplier ? 1 / std::sqrt(largest) : far_too_small;
  }

  row_scales = 1;
  column_scales = 1;
  for (unsigned int sweep = 0; sweep < n_sweeps; ++sweep)
  {
    sparse.LeftScale(by_row);
    sparse.RightScale(by_column);
    for (int i = 0; i < sparse.NumMyRows(); ++i)
    {
      row_scales.begin()[i] *= by_row[i];
      column_scales.begin()[i] *= by_column[i];
    }
    sparse.InvRowMaxs(by_row);
    sparse.InvColMaxs(by_column);
    for (Epetra_Vector *scales : {&by_row, &by_column})
      for (double &scale : std::span(scales->Values(), scales->MyLength()))
        scale = scale < 1e300 ? std::sqrt(scale) : 1; // The other is a row or column of zeros.
  }
}

void CoupledInverse::factorize()
{
  of_blocks.clear();
  const std::shared_ptr<Epetra_CrsMatrix> sparse = matrix.sparse_part();
  equilibrate(*sparse);
  try
  {
    factors = invert_by_lu(sparse);
  }
  catch (const SolveError &)
  {
    // With a small shift the factors exist, and show what is free.
    Epetra_Vector diagonal(sparse->RowMap());
    sparse->ExtractDiagonalCopy(diagonal);
    for (double &entry : std::span(diagonal.Values(), diagonal.MyLength()))
      entry += 10 / singular_growth;
    sparse->ReplaceDiagonalValues(diagonal);
    factors = invert_by_lu(sparse);
    fail_singular(weakest_mode());
  }
  if (const NodalVector mode = weakest_mode(); !(growth < singular_growth))
    fail_singular(mode);
}

NodalVector CoupledInverse::weakest_mode()
{
  NodalVector mode = noise(space.partition);
  mode /= mode.l2_norm();
  for (unsigned int step = 0; step < 3; ++step)
  {
    const NodalVector next = factors * mode;
    growth = next.l2_norm();
    if (!std::isfinite(growth))
      break;
    mode.equ(1 / growth, next);
  }
  return mode;
}

void CoupledInverse::fail_singular(const NodalVector &scaled_mode) const
{
  const std::vector<double> sizes = space.sizes(scaled_mode);
  const unsigned int unknown = std::ranges::max_element(sizes) - sizes.begin(),
                     width = space.block_partition.n_components();

  const NodalVector values = space.values(multiplied(scaled_mode, column_scales), unknown / width);
  double low = INFINITY, high = -INFINITY;
  for (std::size_t i = unknown % width; i < space.block_partition.n_owned_unknowns(); i += width)
  {
    low = std::min(low, values.begin()[i]);
    high = std::max(high, values.begin()[i]);
  }
  low = -space.partition.ranks().max(-low);
  high = space.partition.ranks().max(high);
  throw SingularEquations(unknown, high - low < 1e-3 * std::abs(high));
}

void CoupledInverse::precondition(NodalVector &result, const NodalVector &forces) const
{
  if (is_factorized())
    return factors.vmult(result, multiplied(forces, row_scales));

  // One sweep of Gauss and Seidel over the blocks.

  result = 0;
  for (unsigned int c = 0; c < of_blocks.size(); ++c)
  {
    NodalVector rest = space.block_partition.vector();
    for (unsigned int d = 0; d < c; ++d)
      if (const std::optional<Operator> &tangent = matrix.tangents[c][d])
        rest -= product_with(tangent->parts().matrix) * space.values(result, d);
    space.blocks[c].constraints.condense(rest);
    NodalVector own = product_with(*of_blocks[c]) * (rest += space.part(forces, c));
    space.blocks[c].constraints.keep_free(own);
    space.set_part(own, c, result);
  }
  result = divided(result, column_scales);
}

void CoupledInverse::balance(const NodalVector &w)
{
  if (space.partition.n_components() > 1)
    term_sizes = matrix.term_sizes(w);
}

NodalVector CoupledInverse::residual_weights() const
{
  NodalVector weights = row_scales;
  if (term_sizes.empty())
    return weights;
  std::vector<double> scaled = space.sizes(space.free_part(row_scales));
  std::ranges::transform(scaled, term_sizes, scaled.begin(), std::multiplies());
  const double largest = std::ranges::max(scaled);
  for (std::size_t i = 0; double &weight : weights)
    if (const double size = scaled[i++ % scaled.size()]; size > 0)
      weight *= largest / size;
  return weights;
}

Iterated CoupledInverse::solve(const NodalVector &right_hand_side, const double tolerance)
{
  NodalVector known = right_hand_side, rest = right_hand_side;
  known -= space.free_part(right_hand_side);
  if (!known.all_zero())
    rest = space.free_part(rest -= product_with(matrix) * known);

  const NodalVector weights = residual_weights();
  const KrylovSystem system{
      false,
      {[&](NodalVector &result, const NodalVector &x)
       {
         matrix.vmult(result, multiplied(x, column_scales));
         result.scale(weights);
       }},
      {[&](NodalVector &result, const NodalVector &x) { precondition(result, divided(x, weights)); }}};
  const bool may_factorize = !is_factorized() && of_blocks.front()->may_factorize();
  const unsigned int limit = may_factorize     ? blockwise_iteration_limit
                             : is_factorized() ? multigrid_iteration_limit
                                               : settings.max_iterations;
  Iterated found{rest, 0, 1, false};
  try
  {
    found = iterate(system, multiplied(rest, weights), tolerance, std::min(limit, settings.max_iterations));
  }
  catch (const SolveError &)
  {
    if (!may_factorize)
      throw;
  }

  if (!found.has_converged && (may_factorize || !term_sizes.empty()))
  {
    if (may_factorize)
      factorize();
    else
      term_sizes.clear(); // This solve may bring terms far larger than those, and their round-off.
    Iterated again = solve(right_hand_side, tolerance);
    again.iterations += found.iterations;
    return again;
  }
  found.values = space.free_part(multiplied(found.values, column_scales));
  found.values += known;
  return found;
}

double CoupledInverse::norm(NodalVector w) const
{
  return divided(space.free_part(std::move(w)), column_scales).l2_norm();
}
} // namespace dmlpg::internal
