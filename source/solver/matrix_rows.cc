#include "solver/matrix_rows.h"

#include <deal.II/base/mpi.h>

namespace dmlpg::internal
{
namespace
{
/** Sends the rows of other ranks' nodes to their owners, as a node, a length, the columns and the values. */
void send_to_owners(const Partition &partition, std::vector<RowSum::Row> &rows)
{
  std::vector<double> message;
  for (Index node = 0; node < rows.size(); ++node)
    if (const RowSum::Row &row = rows[node]; !partition.owned().contains(node) && !row.columns.empty())
    {
      message.insert(message.end(), {double(node), double(row.columns.size())});
      message.insert(message.end(), row.columns.begin(), row.columns.end());
      message.insert(message.end(), row.values.begin(), row.values.end());
    }

  const unsigned int n = partition.n_components();
  RowSum sum(partition);
  const auto add = [&](const auto *columns, const std::size_t length, const double *values)
  {
    for (unsigned int c = 0; c < n; ++c)
      for (std::size_t k = 0; k < length; ++k)
        for (unsigned int d = 0; d < n; ++d)
          sum.block(Index(columns[k]))[c * n + d] += *values++;
  };
  for (const std::vector<double> &received :
       dealii::Utilities::MPI::all_gather(partition.ranks().communicator(), message))
    for (std::size_t at = 0; at < received.size();)
    {
      const auto node = Index(received[at]), length = Index(received[at + 1]);
      if (RowSum::Row &row = rows[node]; partition.owned().contains(node))
      {
        add(row.columns.data(), row.columns.size(), row.values.data());
        add(&received[at + 2], length, &received[at + 2 + length]);
        row = sum.take();
      }
      at += 2 + std::size_t(length) * (1 + n * n);
    }
}
} // namespace

void RowSum::open(const Index column)
{
  positions[column] = columns.size();
  columns.push_back(column);
  if (sums.size() < columns.size() * n * n)
    sums.resize(2 * columns.size() * n * n);
}

void RowSum::add(const double factor, const BlockMatrix &matrix, const Index node)
{
  for (unsigned int k = 0; const Index column : matrix.columns(node))
  {
    double *sum = block(column);
    for (unsigned int c = 0; c < n; ++c)
      if (matrix.block_size() == 1)
        sum[c * n + c] += factor * matrix.row(node, 0)[k];
      else
        for (unsigned int d = 0; d < n; ++d)
          sum[c * n + d] += factor * matrix.row(node, c)[k * n + d];
    ++k;
  }
}

RowSum::Row RowSum::take()
{
  std::ranges::sort(columns);
  Row row{columns, std::vector<double>(columns.size() * n * n)};
  for (std::size_t k = 0; k < columns.size(); ++k)
  {
    double *sum = &sums[std::size_t(std::exchange(positions[columns[k]], no_index)) * n * n];
    for (unsigned int c = 0; c < n; ++c)
      for (unsigned int d = 0; d < n; ++d)
        row.values[(c * columns.size() + k) * n + d] = std::exchange(sum[c * n + d], 0);
  }
  columns.clear();
  return row;
}

BlockMatrix collect_rows(const Partition &partition, const IndexRange nodes,
                         const std::function<RowWriter()> &make_writer)
{
  std::vector<RowSum::Row> rows(partition.n_nodes());
  const auto make_worker = [&]
  {
    return [&, write = make_writer(), sum = RowSum(partition)](const IndexRange piece) mutable
    {
      for (Index node = piece.begin; node < piece.end; ++node)
      {
        write(node, sum);
        rows[node] = sum.take();
      }
    };
  };
  partition.ranks().all_or_none([&] { for_each_piece_with_worker(nodes, 32, make_worker); });
  if (partition.ranks().size() > 1)
    send_to_owners(partition, rows);

  const IndexRange owned = partition.owned();
  Graph columns;
  for (Index node = owned.begin; node < owned.end; ++node)
    columns.append(rows[node].columns);
  BlockMatrix matrix(std::make_shared<const Sparsity>(partition, std::move(columns)),
                     partition.n_components());
  for (Index node = owned.begin; node < owned.end; ++node)
    std::ranges::copy(rows[node].values, matrix.row(node, 0));
  return matrix;
}

BlockMatrix weighted_sum(const double a, const BlockMatrix &first, const double b, const BlockMatrix &second)
{
  const RowWriter write = [&](const Index node, RowSum &row)
  {
    row.add(a, first, node);
    if (b != 0)
      row.add(b, second, node);
  };
  return collect_rows(first.partition(), first.partition().owned(), [&] { return std::cref(write); });
}
} // namespace dmlpg::internal
