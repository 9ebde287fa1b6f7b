#include "discretization/corrected/vertex_fits.h"

namespace dmlpg::internal
{
template <int dim>
IndexRange cells_of_rank(const Mesh<dim> &mesh, const Ranks &ranks)
{
  const IndexRange vertices = ranks.share(mesh.n_nodes());
  const auto first_cell_from = [&](const Index vertex)
  {
    // The cells are sorted by their lowest vertices.
    IndexRange range{0, mesh.n_cells()};
    while (range.size() > 0)
      if (const Index middle = range.begin + range.size() / 2;
          std::ranges::min(mesh.cell_nodes(middle)) < vertex)
        range.begin = middle + 1;
      else
        range.end = middle;
    return range.begin;
  };
  return {first_cell_from(vertices.begin), first_cell_from(vertices.end)};
}

template <int dim>
VertexFits<dim>::VertexFits(const SiteGraph<dim> &graph, const Partition &partition,
                            const CellNodes &cell_nodes, const unsigned int degree,
                            const StencilRuleFactory<dim> &make_rule, const FitLimits &limits)
    : graph(graph),
      own_cells(cells_of_rank(graph.mesh(), partition.ranks())),
      owned(graph.sites_of(partition.ranks().share(graph.mesh().n_nodes()))),
      positions(graph.size(), no_index),
      is_dropped(graph.size())
{
  const Ranks &ranks = partition.ranks();
  list_sites();

  const auto make_listed_rule = [&]() -> StencilRule<dim>
  {
    return [this, rule = make_rule()](const Index position, const unsigned int attempt, Stencil<dim> &stencil)
    { return rule(site_list[position], attempt, stencil); };
  };
  ranks.all_or_none([&] { fits.emplace(site_list.size(), degree, make_listed_rule, limits); });
  tabulate_shifts();

  std::vector<Index> nodes;
  const auto add_ghosts = [&](const std::span<const Index> some)
  {
    std::ranges::copy_if(some, std::back_inserter(nodes),
                         [&](const Index node) { return !partition.owned().contains(node); });
  };
  for (Index cell = own_cells.begin; cell < own_cells.end && ranks.size() > 1; ++cell)
    add_ghosts(cell_nodes(cell));
  for (Index position = 0; position < site_list.size() && ranks.size() > 1; ++position)
    add_ghosts((*fits)[position].nodes);
  needed.emplace(partition, nodes);
  if (ranks.size() > 1)
    fits->renumber_nodes([&](const Index node) { return needed->local(node); });
}

template <int dim>
void VertexFits<dim>::list_sites()
{
  const auto add = [&](const Index site)
  {
    if (positions[site] != no_index)
      return;
    positions[site] = site_list.size();
    site_list.push_back(site);
  };
  for (Index site = owned.begin; site < owned.end; ++site)
    add(site);
  for (Index cell = own_cells.begin; cell < own_cells.end; ++cell)
    for (const Index vertex : graph.mesh().cell_nodes(cell))
      add(graph.site_in(cell, vertex));
}

template <int dim>
void VertexFits<dim>::tabulate_shifts()
{
  for (unsigned int t = 0; t < basis().size(); ++t)
    factorials.push_back(basis().factorial(t));

  shifts.resize(4);
  for (unsigned int lowest = 0; lowest < shifts.size(); ++lowest)
    for (unsigned int order = lowest; order <= basis().degree(); ++order)
    {
      ShiftTable &table = shifts[lowest];
      const unsigned int n_powers = n_monomials(dim, basis().degree() - order);
      for (unsigned int t = first_monomial(dim, order); t < n_monomials(dim, order); ++t)
      {
        for (unsigned int power = 0; power < n_powers; ++power)
        {
          typename Monomials<dim>::Exponents sum;
          std::ranges::transform(basis().exponents(t), basis().exponents(power), sum.begin(), std::plus());
          table.terms.push_back(
              {std::uint16_t(table.n_weights + power), std::uint16_t(Monomials<dim>::position(sum))});
        }
        table.starts.push_back(table.terms.size());
      }
      table.n_weights += n_powers;
    }
}

template <int dim>
bool VertexFits<dim>::has_fit_in(const Index cell) const
{
  return std::ranges::any_of(graph.mesh().cell_nodes(cell),
                             [&](const Index vertex) { return has_fit(graph.site_in(cell, vertex)); });
}

template <int dim>
std::size_t VertexFits<dim>::n_own_fits() const
{
  return std::count_if(site_list.begin(), site_list.begin() + owned.size(),
                       [&](const Index site) { return has_fit(site); });
}

template <int dim>
std::vector<FitState> VertexFits<dim>::states() const
{
  std::vector<FitState> all;
  for (Index site = owned.begin; site < owned.end; ++site)
    if (const FactoredFit<dim> &fit = (*this)[site]; has_fit(site))
    {
      std::vector<double> sums(dense::padded(fit.n_terms()));
      for (std::size_t k = 0; const double weight : fit.multiplied_out(basis()))
        sums[k++ % sums.size()] += std::abs(weight);
      all.push_back({site, fit.degree, unsigned(fit.nodes.size()),
                     std::ranges::max(std::span(sums).first(fit.n_terms()))});
    }
  return all;
}

template <int dim>
void VertexFits<dim>::drop(const Index site)
{
  is_dropped[site] = true;
  if (positions[site] != no_index)
    fits->remove(positions[site]);
  derivatives.clear();
}

template <int dim>
void VertexFits<dim>::fit(const unsigned int n, const double *values, const std::vector<Index> *chosen) const
{
  const unsigned int width = correction_kernel::padded_components(n);
  derivatives.resize(site_list.size() * basis().size() * width); // Those that no fit gives stay zero.

  const auto fit_piece = [&](const IndexRange piece)
  {
    FitCoefficients<dim> coefficients;
    for (Index k = piece.begin; k < piece.end; ++k)
    {
      const Index position = chosen != nullptr ? (*chosen)[k] : k;
      const FactoredFit<dim> &fit = (*fits)[position];
      if (fit.nodes.empty())
        continue;
      fit.fit(basis(), n, values, coefficients.data());

      // D^α p = α! c_α / spacing^|α|
      const unsigned int stride = dense::padded(fit.n_terms());
      double *result = &derivatives[std::size_t(position) * basis().size() * width];
      double scale = 1;
      for (unsigned int degree = 1; degree <= fit.degree; ++degree)
      {
        scale *= fit.frame.scale[0][0];
        for (unsigned int t = first_monomial(dim, degree); t < n_monomials(dim, degree); ++t)
          for (unsigned int c = 0; c < n; ++c)
            result[t * width + c] = scale * factorials[t] * coefficients[c * stride + t];
      }
    }
  };
  for_each_piece({0, chosen != nullptr ? Index(chosen->size()) : fits->size()}, 64, fit_piece);
}

template <int dim>
typename VertexFits<dim>::CellMean
VertexFits<dim>::cell_mean(const Index cell, const Point<dim> &x, const double length,
                           const unsigned int lowest_degree, Arena::Cursor &cursor) const
{
  AssertIndexRange(lowest_degree, shifts.size());
  const std::span<const Index> vertices = graph.mesh().cell_nodes(cell);
  auto *weights = cursor.allocate<double>(shifts[lowest_degree].n_weights * vertices.size());
  CellMean mean{{}, lowest_degree, weights};
  for (unsigned int a = 0; a < vertices.size(); ++a)
  {
    const Index site = graph.site_in(cell, vertices[a]);
    mean.positions[a] = positions[site];

    // length^|α| s^β / β!, over the number of vertices.
    std::array<double, n_monomials(dim, max_fit_degree)> powers;
    basis().taylor_terms(x - graph.point(site), 1. / vertices.size(),
                         {powers.data(), n_monomials(dim, basis().degree() - lowest_degree)});
    double scale = 1;
    for (unsigned int order = 0, position = 0; order <= basis().degree(); ++order, scale *= length)
      if (order >= lowest_degree)
        for (unsigned int power = 0; power < n_monomials(dim, basis().degree() - order); ++power)
          weights[position++ * vertices.size() + a] = scale * powers[power];
  }
  return mean;
}

template <int dim>
void VertexFits<dim>::cell_derivatives(const CellMean &mean, const unsigned int n, double *result) const
{
  const std::size_t stride = basis().size() * correction_kernel::padded_components(n);
  Sources sources;
  std::ranges::transform(mean.positions, sources.begin(),
                         [&](const Index position) { return &derivatives[position * stride]; });
  sum_shifted(mean, n, sources, result);
}

template <int dim>
void VertexFits<dim>::cell_derivatives_of_term(const CellMean &mean, const unsigned int n,
                                               const unsigned int a, const unsigned int t,
                                               const unsigned int d, double *result) const
{
  using Derivatives =
      std::array<double, n_monomials(dim, max_fit_degree) * correction_kernel::padded_components(dim)>;
  static constexpr Derivatives zeros{};
  Derivatives of_term;
  std::fill_n(of_term.begin(), basis().size() * correction_kernel::padded_components(n), 0.);
  of_term[t * correction_kernel::padded_components(n) + d] =
      factorials[t] * std::pow((*fits)[mean.positions[a]].frame.scale[0][0], basis().total_degree(t));
  Sources sources;
  sources.fill(zeros.data());
  sources[a] = of_term.data();
  sum_shifted(mean, n, sources, result);
}

template <int dim>
void VertexFits<dim>::sum_shifted(const CellMean &mean, const unsigned int n, const Sources &sources,
                                  double *result) const
{
  const ShiftTable &table = shifts[mean.lowest_degree];
  correction_kernel::sum_shifted({unsigned(table.starts.size() - 1), table.starts.data(), table.terms.data()},
                                 {graph.mesh().vertices_per_cell(), n, sources.data(), mean.weights}, result);
}

template IndexRange cells_of_rank(const Mesh<2> &, const Ranks &);
template IndexRange cells_of_rank(const Mesh<3> &, const Ranks &);
template class VertexFits<2>;
template class VertexFits<3>;
} // namespace dmlpg::internal
