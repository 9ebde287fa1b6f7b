#pragma once

#include "discretization/corrected/correction_kernel.h"
#include "discretization/solution.h"
#include "gmls/factored_fits.h"
#include "space/nodal_space.h"

namespace dmlpg::internal
{
/** Those whose lowest vertex it owns. */
template <int dim>
IndexRange cells_of_rank(const Mesh<dim> &mesh, const Ranks &ranks);

/**
 * One fit for each site, over the nodes of the elements: the factor Φ. Where a site has none, its share of
 * each cell stays a finite element.
 *
 * A rank works on its cells_of_rank(), and fits all the sites of these.
 */
template <int dim>
class VertexFits
{
public:
  using CellNodes = std::function<std::span<const Index>(Index cell)>;

  /** The rule's items are sites, and its indices the nodes of the partition. Communicates. */
  VertexFits(const SiteGraph<dim> &graph, const Partition &partition, const CellNodes &cell_nodes,
             unsigned int degree, const StencilRuleFactory<dim> &make_rule, const FitLimits &limits);

  VertexFits(const NodalSpace<dim> &space, const unsigned int degree,
             const StencilRuleFactory<dim> &make_rule, const FitLimits &limits)
      : VertexFits(
            *space.sites(), space.partition(),
            [&](const Index cell) { return space.layout()->cell_nodes(cell); }, degree, make_rule, limits)
  {
  }

  /** The nodes of this rank's cells and fits. A fit has their local indices. */
  const Ghosts &ghosts() const { return *needed; }

  const Monomials<dim> &basis() const { return fits->basis(); }
  IndexRange cells() const { return own_cells; }

  /** This rank's own, and then those that it needs of other ranks. */
  const std::vector<Index> &sites() const { return site_list; }
  IndexRange own_sites() const { return owned; }

  const FactoredFit<dim> &operator[](const Index site) const { return (*fits)[positions[site]]; }
  bool has_fit(const Index site) const { return positions[site] != no_index && !(*this)[site].nodes.empty(); }
  bool has_fit_in(Index cell) const;

  /** Of this rank's own sites. */
  std::size_t n_own_fits() const;
  std::vector<FitState> states() const;

  /** Leaves the site's share to the elements. All ranks drop the same sites. */
  void drop(Index site);
  bool has_dropped(const Index site) const { return is_dropped[site]; }
  std::size_t n_dropped() const { return std::ranges::count(is_dropped, true); }

  /** Fits the local values of n components: at all sites, or at those with some positions in sites(). */
  void fit(unsigned int n, const double *values, const std::vector<Index> *chosen = nullptr) const;

  /** How the polynomials of a cell's vertices give the derivatives of their mean at one point. */
  struct CellMean
  {
    std::array<Index, 1U << dim> positions; // Of its sites in sites().
    unsigned int lowest_degree;
    const double *weights;
  };

  /** For the derivatives from the lowest degree on, each of order |α| times length^|α|. */
  CellMean cell_mean(Index cell, const Point<dim> &x, double length, unsigned int lowest_degree,
                     Arena::Cursor &cursor) const;

  /** As cell_derivatives(), if the polynomial of the cell's vertex a is monomial t in component d, and the
   * others are zero. */
  void cell_derivatives_of_term(const CellMean &mean, unsigned int n, unsigned int a, unsigned int t,
                                unsigned int d, double *result) const;

  /** After fit(): those derivatives, by α and then component. `result` has room for one number more. */
  void cell_derivatives(const CellMean &mean, unsigned int n, double *result) const;

private:
  struct ShiftTable
  {
    std::vector<unsigned int> starts{0};
    std::vector<correction_kernel::Shift::Term> terms;
    unsigned int n_weights = 0;
  };

  using Sources = std::array<const double *, 1U << dim>;
  void sum_shifted(const CellMean &mean, unsigned int n, const Sources &sources, double *result) const;
  void list_sites();
  void tabulate_shifts();

  const SiteGraph<dim> &graph;
  IndexRange own_cells, owned;
  std::vector<Index> site_list;
  std::vector<Index> positions; // Of each site in that list.
  std::optional<FactoredFits<dim>> fits;
  std::optional<Ghosts> needed;
  std::vector<bool> is_dropped; // For each site.
  std::vector<double> factorials;
  std::vector<ShiftTable> shifts;          // For each lowest degree.
  mutable std::vector<double> derivatives; // At the sites, by position, monomial and padded component.
};
} // namespace dmlpg::internal
