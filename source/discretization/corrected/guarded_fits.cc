#include "discretization/corrected/guarded_fits.h"

#include "physics/boundaries/entity_shape.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
template <int dim>
void GuardedFits<dim>::drop_culprits(const NodalVector &field, const Fault fault)
{
  std::vector<double> harms = cell_works(field);
  for (double &work : harms)
    work = fault == Fault::too_soft ? std::max(0., -work) : std::abs(work);
  std::vector<Index> cells;
  for (Index cell = 0; cell < harms.size(); ++cell)
    if (harms[cell] > 0)
      cells.push_back(cell);
  if (cells.empty())
    return;
  std::ranges::stable_sort(cells, std::greater(), [&](const Index cell) { return harms[cell]; });

  if (fits.n_dropped() == 0)
    first_place = vertex_mean(graph.mesh(), cells.front());
  double left = 0.9 * std::reduce(harms.begin(), harms.end());
  std::vector<Index> culprits;
  for (auto cell = cells.begin(); cell != cells.end() && left > 0; left -= harms[*cell++])
    for (const Index vertex : graph.mesh().cell_nodes(*cell))
      culprits.push_back(graph.site_in(*cell, vertex));
  drop(culprits);

  has_stalled = has_stalled || fault == Fault::stalls_solver;
  if (fits.n_dropped() == graph.size())
    return drop_all(Cause::fits);
  warning = fmt::format(
      "The fitted polynomials {}, so they were dropped at {} of {} vertices, first near {}. There the "
      "result is as accurate as quadratic FEM's. For more, use a finer or more even mesh there.",
      has_stalled ? "stalled the solver" : "led further from FEM's solution than its error explains",
      fits.n_dropped(), graph.size(), describe<dim>(first_place));
}

template <int dim>
void GuardedFits<dim>::drop_all(const Cause cause)
{
  for (Index site = 0; site < graph.size(); ++site)
    fits.drop(site);
  warning = "The fitted polynomials gave no result that can be trusted, so they were dropped: this is the "
            "solution of quadratic FEM. ";
  warning += cause == Cause::round_off ? "Round-off is the cause, and a finer mesh would not help."
             : cause == Cause::multigrid
                 ? "Multigrid stalled. For DMLPG's accuracy, set Solver/Type = direct."
                 : "For DMLPG's accuracy, use a finer or more even mesh.";
}

/** A thin shell that is corrected only in places bends where it should not, so damped fits all go together.
 */
template <int dim>
void GuardedFits<dim>::drop(const std::vector<Index> &culprits)
{
  std::vector<double> is_damped(graph.size());
  for (Index site = fits.own_sites().begin; site < fits.own_sites().end; ++site)
    is_damped[site] = fits[site].damping != nullptr ? 1 : 0;
  ranks.sum(is_damped);
  if (std::ranges::any_of(culprits, [&](const Index site) { return is_damped[site] > 0; }))
    for (Index site = 0; site < graph.size(); ++site)
      if (is_damped[site] > 0)
        fits.drop(site);
  for (const Index site : culprits)
    fits.drop(site);
}

template class GuardedFits<2>;
template class GuardedFits<3>;
} // namespace dmlpg::internal
