#include "library/user_equations.h"

#include "solver/matrix_rows.h"
#include "solver/projection.h"

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/vector.h>

namespace dmlpg::internal
{
template <int dim>
UserEquations<dim>::UserEquations(const UserMesh<dim> &user, Computation<dim> &computation)
    : user(user),
      computation(computation),
      partition(computation.nodes().partition()),
      constraints(computation.nodes().constraints()),
      solver(computation.stiffness(), computation.nodes(), {.type = SolverSettings::Type::direct}, false)
{
  const BlockMatrix &elements = solver.elements().matrix();
  for (Index node = partition.owned().begin; node < partition.owned().end; ++node)
    scale +=
        elements.row(node, 0)[elements.position(node, node) * elements.block_size()] / partition.n_nodes();
  scale = partition.ranks().sum(scale);
  update_right_hand_side();
}

template <int dim>
void UserEquations<dim>::update_right_hand_side()
{
  const RightHandSide &side = computation.cases().front().right_hand_side;
  NodalVector sum = solver.collocates() ? side.loads : solver.reduced_loads(side),
              supported = side.prescribed;
  if (solver.collocates())
    supported.scale(*computation.stiffness().parts().collocation_weights);
  sum.add(solver.collocates() ? 1 : scale, supported);
  user.to_user(partition.gather(sum), loads);
}

template <int dim>
NodalVector UserEquations<dim>::from_user(const NodalVector &x) const
{
  const dealii::Vector<double> whole(x);
  return partition.owned_part(user.from_user({whole.begin(), whole.end()}));
}

template <int dim>
std::pair<NodalVector, NodalVector> UserEquations<dim>::split(const NodalVector &x) const
{
  NodalVector free = x, constrained = x;
  if (!solver.collocates())
    constraints.keep_free(free);
  constrained -= free;
  return {std::move(free), std::move(constrained)};
}

template <int dim>
void UserEquations<dim>::multiply(NodalVector &result, const NodalVector &x) const
{
  const NodalVector values = from_user(x);
  const auto [free, constrained] = split(values);
  NodalVector product = product_with(solver) * free, tied = values;
  constraints.distribute(tied);
  tied -= values;
  product.add(scale, constrained, -scale, tied);
  user.to_user(partition.gather(product), result);
}

template <int dim>
void UserEquations<dim>::vmult(NodalVector &result, const NodalVector &residual) const
{
  const auto [free, constrained] = split(from_user(residual));
  NodalVector values = free;
  solver.precondition(values, free);
  values.add(1 / scale, constrained);
  constraints.distribute(values);
  user.to_user(partition.gather(values), result);
}

template <int dim>
BlockMatrix UserEquations<dim>::assemble_blocks() const
{
  const OperatorParts parts = computation.stiffness().parts().expanded();
  BlockMatrix blocks = parts.matrix;
  for (const auto &[weight, correction] : parts.corrections)
  {
    const auto *factored = dynamic_cast<const FactoredCorrection *>(correction.get());
    if (factored == nullptr || user.layout->degree() > 1)
      throw InputError("on quadratic elements DMLPG's matrix is kept in factors, since it would have some "
                       "fifteen times their entries. Give your solver the System itself, which has vmult().");
    blocks = weighted_sum(1, blocks, weight, factored->multiplied_out());
  }
  if (solver.collocates())
    return blocks;

  blocks = constrained(blocks, constraints, scale);
  if (constraints.trial_ties() == nullptr)
    return blocks;
  const RowWriter subtract_ties = [&](const Index node, RowSum &row)
  {
    row.add(1, blocks, node);
    for (const Transfer::Link &link : (*constraints.trial_ties())[node])
      row.block(link.source)[link.to * user.n_components + link.from] -= scale * link.weight;
  };
  return collect_rows(partition, partition.owned(), [&] { return std::cref(subtract_ties); });
}

template <int dim>
const dealii::TrilinosWrappers::SparseMatrix &UserEquations<dim>::matrix()
{
  if (assembled)
    return *assembled;

  const BlockMatrix blocks = assemble_blocks();
  refuse_too_many_entries(partition.ranks().max(double(blocks.n_entries())));
  const auto for_each_row = [&](const auto &use)
  {
    const unsigned int n = user.n_components;
    std::vector<dealii::types::global_dof_index> columns;
    for (Index node = partition.owned().begin; node < partition.owned().end; ++node)
    {
      columns.clear();
      for (const Index other : blocks.columns(node))
        std::copy_n(&user.dofs[other * n], n, std::back_inserter(columns));
      for (unsigned int c = 0; c < n; ++c)
        use(user.dofs[node * n + c], columns, blocks.row(node, c));
    }
  };

  dealii::DynamicSparsityPattern pattern(dealii::complete_index_set(user.dofs.size()));
  for_each_row(
      [&](const auto row, auto columns, const double *)
      {
        std::ranges::sort(columns);
        pattern.add_entries(row, columns.begin(), columns.end(), true);
      });
  assembled.emplace().reinit(user.owned_dofs, user.owned_dofs, pattern, user.ranks.communicator(),
                             user.ranks.size() > 1);
  for_each_row([&](const auto row, const auto &columns, const double *values)
               { assembled->add(row, columns.size(), columns.data(), values, false); });
  assembled->compress(dealii::VectorOperation::add);
  return *assembled;
}

template class UserEquations<2>;
template class UserEquations<3>;
} // namespace dmlpg::internal
