#include "solver/coupled/coupled_operator.h"

#include "solver/linear_operator.h"
#include "solver/projection.h"

#include <dmlpg/base/error.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>

namespace dmlpg::internal
{
namespace
{
/** (1 - Π) x */
NodalVector constrained_part(const Constraints &constraints, NodalVector x)
{
  NodalVector free = x;
  constraints.keep_free(free);
  return x -= free;
}

/** The entry of a node in a scalar's vector, or null on the ranks that do not own it. */
double *entry_of(NodalVector &values, const Partition &partition, const Index node)
{
  return partition.owned().contains(node) ? values.begin() + partition.offset(node) : nullptr;
}

/** Gathers this rank's rows of J, node by node. */
class SparseRows
{
public:
  explicit SparseRows(const CoupledSpace &space)
      : space(space), width(space.block_partition.n_components()), rows(space.partition.n_owned_unknowns())
  {
    for (const CoupledBlock &block : space.blocks)
      for (auto &own = projectors.emplace_back(space.partition.n_nodes());
           const Constraints::Projector &projector : block.constraints.projectors())
        own[projector.node] = &projector;
  }

  /** Adds the rows of block c in the free directions, or else those in the others. */
  void add(const unsigned int c, const unsigned int d, const BlockMatrix &matrix,
           const bool in_free_directions)
  {
    for (Index node = space.partition.owned().begin; node < space.partition.owned().end; ++node)
      for (unsigned int k = 0; const Index column : matrix.columns(node))
      {
        Tensor<2, 3> block;
        for (unsigned int i = 0; i < width; ++i)
          std::copy_n(matrix.row(node, i) + k * width, width, &block[i][0]);
        ++k;
        if (const Constraints::Projector *own = projectors[c][node]; own != nullptr)
          block = in_free_directions ? block - own->fixed * block : own->fixed * block;
        else if (!in_free_directions)
          break;
        if (const Constraints::Projector *other = projectors[d][column];
            other != nullptr && !space.blocks[d].collocation)
          block -= block * other->fixed;
        if (!space.blocks[d].gauge || space.blocks[d].gauge->node != column)
          add(c, node, d, column, block);
      }
  }

  void add(const unsigned int c, const Index node, const unsigned int d, const Index column,
           const Tensor<2, 3> &block)
  {
    for (unsigned int i = 0; i < width && space.partition.owned().contains(node); ++i)
      for (unsigned int j = 0; j < width; ++j)
        if (block[i][j] != 0)
        {
          Row &row = rows[space.partition.offset(node) + c * width + i];
          row.columns.push_back(column * space.partition.n_components() + d * width + j);
          row.values.push_back(block[i][j]);
        }
  }

  std::shared_ptr<Epetra_CrsMatrix> to_trilinos()
  {
    const Partition &partition = space.partition;
    std::vector<int> lengths;
    for (std::size_t i = 0; i < rows.size(); ++i)
    {
      rows[i].columns.push_back(partition.first_unknown() + i); // Every row has its diagonal entry.
      rows[i].values.push_back(0);
      lengths.push_back(rows[i].columns.size());
    }
    refuse_too_many_entries(partition.ranks().max(std::reduce(lengths.begin(), lengths.end(), 0.)));
    auto matrix = std::make_shared<Epetra_CrsMatrix>(
        Copy, partition.owned_unknowns().make_trilinos_map(partition.ranks().communicator()), lengths.data(),
        true);
    int status = 0;
    for (std::size_t i = 0; i < rows.size(); ++i)
    {
      const Row row = std::move(rows[i]);
      status |= matrix->InsertGlobalValues(int(partition.first_unknown() + i), lengths[i], row.values.data(),
                                           row.columns.data());
    }
    status |= matrix->FillComplete();
    if (partition.ranks().max(status < 0 ? 1 : 0) > 0)
      throw SolveError("Trilinos could not store a matrix. Use a coarser mesh, or more ranks.");
    return matrix;
  }

private:
  struct Row
  {
    std::vector<int> columns;
    std::vector<double> values;
  };

  const CoupledSpace &space;
  unsigned int width;
  std::vector<std::vector<const Constraints::Projector *>> projectors; // By block and node.
  std::vector<Row> rows;
};

/** 1 + T of the test functions. */
Transfer with_test_ties(const Constraints &constraints, const Partition &partition)
{
  return constraints.test_ties() != nullptr
             ? constraints.test_ties()->plus_identity()
             : Transfer(partition, partition,
                        [](const Index node, std::vector<Transfer::Link> &links) {
                          links.push_back({node, 1});
                        });
}
} // namespace

CoupledSpace::CoupledSpace(const Partition &of_block, std::vector<CoupledBlock> given)
    : block_partition(of_block),
      partition(of_block.ranks(), of_block.n_nodes(), of_block.owned(),
                of_block.n_components() * given.size()),
      blocks(std::move(given))
{
}

NodalVector CoupledSpace::part(const NodalVector &w, const unsigned int block) const
{
  AssertIndexRange(block, blocks.size());
  const std::size_t width = block_partition.n_components();
  NodalVector result = block_partition.vector();
  const double *from = w.begin();
  double *to = result.begin();
  for (std::size_t k = 0; k < partition.owned().size(); ++k)
    std::copy_n(from + (k * blocks.size() + block) * width, width, to + k * width);
  return result;
}

void CoupledSpace::set_part(const NodalVector &part, const unsigned int block, NodalVector &w) const
{
  AssertIndexRange(block, blocks.size());
  const std::size_t width = block_partition.n_components();
  const double *from = part.begin();
  double *to = w.begin();
  for (std::size_t k = 0; k < partition.owned().size(); ++k)
    std::copy_n(from + k * width, width, to + (k * blocks.size() + block) * width);
}

NodalVector CoupledSpace::values(const NodalVector &w, const unsigned int block) const
{
  NodalVector result = part(w, block);
  if (const std::optional<CoupledBlock::Gauge> &gauge = blocks[block].gauge)
    if (double *entry = entry_of(result, block_partition, gauge->node))
      *entry = 0;
  blocks[block].constraints.distribute(result);
  return result;
}

NodalVector CoupledSpace::free_part(NodalVector w) const
{
  for (unsigned int c = 0; c < blocks.size(); ++c)
    if (!blocks[c].collocation)
    {
      NodalVector own = part(w, c);
      blocks[c].constraints.keep_free(own);
      set_part(own, c, w);
    }
  return w;
}

std::vector<double> CoupledSpace::sizes(const NodalVector &w) const
{
  std::vector<double> squares(partition.n_components());
  for (std::size_t i = 0; const double entry : w)
    squares[i++ % squares.size()] += entry * entry;
  partition.ranks().sum(squares);
  for (double &square : squares)
    square = std::sqrt(square / partition.n_nodes());
  return squares;
}

NodalVector CoupledSpace::centered(NodalVector w) const
{
  std::vector<double> sums(partition.n_components());
  for (std::size_t i = 0; const double entry : w)
    sums[i++ % sums.size()] += entry;
  partition.ranks().sum(sums);
  for (std::size_t i = 0; double &entry : w)
    entry -= sums[i++ % sums.size()] / partition.n_nodes();
  return w;
}

namespace
{
NodalVector sum_of_products(const std::vector<std::optional<Operator>> &row,
                            const std::vector<NodalVector> &values)
{
  NodalVector sum = values.front();
  sum = 0;
  for (std::size_t d = 0; d < row.size(); ++d)
    if (const std::optional<Operator> &tangent = row[d])
      sum += *tangent * values[d];
  return sum;
}

std::vector<NodalVector> all_values(const CoupledSpace &space, const NodalVector &w)
{
  std::vector<NodalVector> values;
  for (unsigned int d = 0; d < space.blocks.size(); ++d)
    values.push_back(space.values(w, d));
  return values;
}
} // namespace

NodalVector CoupledOperator::forces(const NodalVector &w, const unsigned int block) const
{
  return sum_of_products(tangents[block], all_values(*space, w));
}

void CoupledOperator::vmult(NodalVector &result, const NodalVector &w) const
{
  const std::vector<NodalVector> values = all_values(*space, w);
  for (unsigned int c = 0; c < values.size(); ++c)
  {
    const CoupledBlock &block = space->blocks[c];
    NodalVector own = space->part(w, c), sum = sum_of_products(tangents[c], values);
    if (block.gauge)
    {
      const double *strength = entry_of(own, space->block_partition, block.gauge->node);
      sum.add(space->partition.ranks().sum(strength != nullptr ? *strength : 0), block.gauge->unit_source);
    }
    block.constraints.condense(sum);
    sum += constrained_part(block.constraints, block.collocation ? *block.collocation * own : own);
    space->set_part(sum, c, result);
  }
}

NodalVector CoupledOperator::defect(const NodalVector &w) const
{
  if (origin)
    return NodalVector(origin->defect) -= product_with(*this) * (NodalVector(w) -= origin->values);

  NodalVector result = space->partition.vector();
  for (unsigned int c = 0; c < loads.size(); ++c)
  {
    const CoupledBlock &block = space->blocks[c];
    NodalVector side = loads[c], prescribed = block.prescribed;
    block.constraints.condense(side);
    if (block.collocation)
      prescribed.scale(block.collocation->parts().collocation_weights.value());
    space->set_part(side += prescribed, c, result);
  }
  return result -= product_with(*this) * w;
}

std::vector<double> CoupledOperator::term_sizes(const NodalVector &w) const
{
  // With random signs nothing cancels.
  std::vector<NodalVector> values = all_values(*space, w);
  const NodalVector signs = noise(space->block_partition);
  for (NodalVector &one : values)
    one.scale(signs);
  NodalVector terms = space->partition.vector();
  for (unsigned int c = 0; c < values.size(); ++c)
  {
    NodalVector sum = loads[c];
    for (unsigned int d = 0; d < values.size(); ++d)
      if (const std::optional<Operator> &tangent = tangents[c][d])
        sum += product_with(tangent->parts().matrix) * values[d];
    space->blocks[c].constraints.condense(sum);
    space->set_part(sum, c, terms);
  }
  return space->sizes(terms);
}

bool CoupledOperator::has_corrections() const
{
  for (const std::vector<std::optional<Operator>> &row : tangents)
    for (const std::optional<Operator> &tangent : row)
      if (tangent && !tangent->parts().corrections.empty())
        return true;
  return false;
}

std::shared_ptr<Epetra_CrsMatrix> CoupledOperator::sparse_part() const
{
  SparseRows rows(*space);
  const Partition &partition = space->block_partition;
  for (unsigned int c = 0; c < tangents.size(); ++c)
  {
    const CoupledBlock &block = space->blocks[c];
    for (unsigned int d = 0; d < tangents.size(); ++d)
      if (const std::optional<Operator> &tangent = tangents[c][d])
      {
        const Constraints &other = space->blocks[d].constraints;
        const BlockMatrix matrix = tangent->parts().expanded().matrix;
        rows.add(c, d,
                 block.constraints.test_ties() == nullptr && other.test_ties() == nullptr
                     ? matrix
                     : galerkin_product(with_test_ties(block.constraints, partition), matrix,
                                        with_test_ties(other, partition)),
                 true);
      }

    if (block.collocation)
      rows.add(c, c, block.collocation->parts().matrix, false);
    else
      for (const Constraints::Projector &projector : block.constraints.projectors())
        rows.add(c, projector.node, c, projector.node, projector.fixed);
    if (block.gauge)
    {
      Tensor<2, 3> source;
      source[0][0] = block.gauge->unit_source.l1_norm();
      rows.add(c, block.gauge->node, c, block.gauge->node, source);
    }
  }
  return rows.to_trilinos();
}

NodalVector noise(const Partition &partition)
{
  NodalVector result = partition.vector();
  for (std::size_t i = partition.first_unknown(); double &entry : result)
    entry = 2 * std::fmod(std::abs(43758.5453 * std::sin(12.9898 * double(++i))), 1.) - 1;
  return result;
}
} // namespace dmlpg::internal
