#include "solver/projection.h"

#include "solver/matrix_rows.h"

namespace dmlpg::internal
{
namespace
{
using Link = Transfer::Link;

/** An owned node, and the position of one of its links. */
using NodeLink = std::pair<Index, Index>;

/** Adds a row of Lᵀ A to the sum, from the links of L that end on its node. */
template <unsigned int n>
void add_linked_rows(const std::vector<NodeLink> &links, const Transfer &left, const BlockMatrix &matrix,
                     RowSum &sum)
{
  for (const auto &[node, position] : links)
  {
    const Link link = left[node][position];
    const std::span<const Index> columns = matrix.columns(node);
    const double *entries = matrix.row(node, 0);
    for (std::size_t k = 0; k < columns.size(); ++k)
    {
      double *target = sum.block(columns[k]);
      if (link.to != Transfer::all_components)
        for (unsigned int d = 0; d < n; ++d)
          target[link.from * n + d] += link.weight * entries[(link.to * columns.size() + k) * n + d];
      else
        for (unsigned int c = 0; c < n; ++c)
          for (unsigned int d = 0; d < n; ++d)
            target[c * n + d] += link.weight * entries[(c * columns.size() + k) * n + d];
    }
  }
}

/** Adds a block of that row times R to the sum, through the links of its column. */
template <unsigned int n>
void add_linked_columns(const double *block, const std::span<const Link> links, RowSum &sum)
{
  for (const Link link : links)
  {
    double *target = sum.block(link.source);
    if (link.to != Transfer::all_components)
      for (unsigned int c = 0; c < n; ++c)
        target[c * n + link.from] += link.weight * block[c * n + link.to];
    else
      for (unsigned int i = 0; i < n * n; ++i)
        target[i] += link.weight * block[i];
  }
}

template <unsigned int n>
RowWriter product_writer(const std::vector<std::vector<NodeLink>> &transposed, const Transfer &left,
                         const BlockMatrix &matrix, const Transfer &right)
{
  return [&, half = RowSum(matrix.partition())](const Index source, RowSum &row) mutable
  {
    add_linked_rows<n>(transposed[source], left, matrix, half);
    half.drain([&](const Index column, const double *block)
               { add_linked_columns<n>(block, right[column], row); });
  };
}

/** Turns a node's rows into those of Π A Π + s (1 - Π). */
void project_rows(const Index node, const std::vector<const Constraints::Projector *> &projectors,
                  std::optional<double> scale, const BlockMatrix &matrix)
{
  const unsigned int n = matrix.block_size();
  const std::span<const Index> columns = matrix.columns(node);
  const Constraints::Projector *own = projectors[node];
  const auto diagonal = [&](const unsigned int c, const unsigned int d) -> double &
  { return matrix.row(node, c)[matrix.position(node, node) * n + d]; };
  if (own != nullptr && !scale)
  {
    scale = 0;
    for (unsigned int c = 0; c < n; ++c)
      *scale += std::abs(diagonal(c, c)) / n;
  }

  for (std::size_t k = 0; k < columns.size(); ++k)
    for (unsigned int c = 0; c < n && projectors[columns[k]] != nullptr; ++c)
      projectors[columns[k]]->keep_free(n, matrix.row(node, c) + k * n);
  if (own == nullptr)
    return;

  for (std::size_t j = 0; j < columns.size() * n; ++j)
    own->keep_free(n, matrix.row(node, 0) + j, columns.size() * n);
  for (unsigned int c = 0; c < n; ++c)
    for (unsigned int d = 0; d < n; ++d)
      diagonal(c, d) += *scale * own->fixed[c][d];
}
} // namespace

BlockMatrix galerkin_product(const Transfer &left, const BlockMatrix &matrix, const Transfer &right)
{
  AssertDimension(matrix.block_size(), matrix.partition().n_components());
  const Partition &sources = left.sources();

  // The owned nodes that each source reaches, and by which of their links.
  std::vector<std::vector<NodeLink>> transposed(sources.n_nodes());
  for (Index node = matrix.partition().owned().begin; node < matrix.partition().owned().end; ++node)
    for (Index k = 0; k < left[node].size(); ++k)
      transposed[left[node][k].source].emplace_back(node, k);

  const auto make_writer =
      std::array{product_writer<1>, product_writer<2>, product_writer<3>}.at(matrix.block_size() - 1);
  return collect_rows(sources, {0, sources.n_nodes()},
                      [&] { return make_writer(transposed, left, matrix, right); });
}

BlockMatrix constrained(const BlockMatrix &matrix, const Constraints &constraints,
                        const std::optional<double> scale)
{
  AssertDimension(matrix.block_size(), matrix.partition().n_components());
  const BlockMatrix tied = constraints.test_ties() == nullptr
                               ? matrix
                               : galerkin_product(constraints.test_ties()->plus_identity(), matrix,
                                                  constraints.trial_ties()->plus_identity());

  std::vector<const Constraints::Projector *> projectors(matrix.partition().n_nodes());
  for (const Constraints::Projector &projector : constraints.projectors())
    projectors[projector.node] = &projector;
  std::vector<Index> touched;
  for (Index node = matrix.partition().owned().begin; node < matrix.partition().owned().end; ++node)
    if (std::ranges::any_of(tied.columns(node),
                            [&](const Index column) { return projectors[column] != nullptr; }))
      touched.push_back(node);

  BlockMatrix result = tied.with_own_rows(touched);
  for_each_piece({0, Index(touched.size())}, 256,
                 [&](const IndexRange piece)
                 {
                   for (Index k = piece.begin; k < piece.end; ++k)
                     project_rows(touched[k], projectors, scale, result);
                 });
  return result;
}
} // namespace dmlpg::internal
