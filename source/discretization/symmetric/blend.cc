#include "discretization/symmetric/blend.h"

#include "discretization/symmetric/fine_supports.h"

namespace dmlpg::internal
{
template <int dim>
Blend<dim>::Blend(const NodalSpace<dim> &coarse, std::unique_ptr<const VertexFits<dim>> fits)
    : vertex_fits(std::move(fits)),
      fine_space(coarse, vertex_fits->basis().degree(), vertex_fits->cells()),
      surplus(fine_space, *vertex_fits),
      supports(fine_supports<dim>(fine_space, coarse.problem().boundaries))
{
  first_nodes = build_graph(fine_space.cells(),
                            [&](const Index cell, std::vector<Index> &row)
                            {
                              for (unsigned int i = 0; i < fine_space.lattice().size(); ++i)
                                if (fine_space.nodes()->is_first(cell, i))
                                  row.push_back(i);
                            });
  coarse_nodes = build_graph(fine_space.cells(),
                             [&](const Index cell, std::vector<Index> &row)
                             {
                               for (const Index node : coarse.layout()->cell_nodes(cell))
                                 row.push_back(vertex_fits->ghosts().local(node));
                             });
}

template <int dim>
template <typename Use>
void Blend<dim>::for_each_share(const Use &use) const
{
  const Lattice<dim> &lattice = fine_space.lattice();
  const auto visit = [&]<std::size_t n>(const IndexRange cells)
  {
    for (Index cell = cells.begin; cell < cells.end; ++cell)
    {
      const Index position = cell - fine_space.cells().begin;
      const std::span<const Index> fine = fine_space.local_nodes(cell), coarse = coarse_nodes[position];
      for (const Index i : first_nodes[position])
        for (const typename Lattice<dim>::Share share : lattice.shares(i))
          for (std::size_t c = 0; c < n; ++c)
            use(fine[i] * n + c, coarse[share.k] * n + c, share.weight);
    }
  };
  fine_space.pieces().for_each(
      [&](const IndexRange cells)
      {
        fine_space.n_components() == 1 ? visit.template operator()<1>(cells)
                                       : visit.template operator()<dim>(cells);
      });
}

template <int dim>
void Blend<dim>::keep_free(FineVector &fine) const
{
  const unsigned int n = fine_space.n_components();
  for (const NodeSupport<dim> &support : supports)
  {
    double *entries = &fine[fine_space.partition().offset(support.node)];
    Tensor<1, dim> value;
    for (unsigned int c = 0; c < n; ++c)
      value[c] = entries[c];
    for (unsigned int c = 0; c < n; ++c)
      entries[c] -= support.fixed[c] * value;
  }
}

template <int dim>
FineVector Blend<dim>::interpolant_and_surplus(const NodalVector &values, const bool is_held) const
{
  AssertDimension(values.size(), fine_space.coarse().partition().n_unknowns());
  const double *local = vertex_fits->ghosts().read(values.begin());
  FineVector result = fine_space.zeros();
  fine_space.ghosts().add(result.data(), [&](double *fine) { surplus.add(local, fine); });
  if (is_held)
    keep_free(result);

  const auto interpolate = [&](double *fine)
  {
    for_each_share([fine, local](const std::size_t to, const std::size_t from, const double weight)
                   { fine[to] += weight * local[from]; });
  };
  fine_space.ghosts().add(result.data(), interpolate);
  return result;
}

template <int dim>
FineVector Blend<dim>::expand(const NodalVector &values) const
{
  return interpolant_and_surplus(values, true);
}

template <int dim>
FineVector Blend<dim>::expand_without_case(const NodalVector &values) const
{
  return interpolant_and_surplus(values, !has_values(supports));
}

template <int dim>
void Blend<dim>::add_transposed(NodalVector &forces, FineVector fine) const
{
  AssertDimension(fine.size(), fine_space.partition().n_owned_unknowns());
  const auto write = [&](double *sums)
  {
    const double *local = fine_space.ghosts().read(fine.data());
    for_each_share([sums, local](const std::size_t from, const std::size_t to, const double weight)
                   { sums[to] += weight * local[from]; });
    keep_free(fine);
    surplus.add_transposed(fine_space.ghosts().read(fine.data()), sums);
  };
  vertex_fits->ghosts().add(forces.begin(), write);
}

template <int dim>
bool Blend<dim>::has_values(const std::vector<NodeSupport<dim>> &some) const
{
  const bool has_any = std::ranges::any_of(some, [](const NodeSupport<dim> &support)
                                           { return support.value != Tensor<1, dim>(); });
  return fine_space.partition().ranks().max(has_any ? 1 : 0) > 0;
}

template <int dim>
std::optional<FineVector> Blend<dim>::offset(const std::span<const BoundaryPart<dim>> boundaries) const
{
  const std::vector<NodeSupport<dim>> of_case = fine_supports(fine_space, boundaries);
  if (!has_values(of_case))
    return std::nullopt;
  FineVector result = fine_space.zeros();
  for (const NodeSupport<dim> &support : of_case)
    for (unsigned int c = 0; c < fine_space.n_components(); ++c)
      result[fine_space.partition().offset(support.node) + c] = support.value[c];
  return result;
}

template class Blend<2>;
template class Blend<3>;
} // namespace dmlpg::internal
