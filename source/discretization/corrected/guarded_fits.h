#pragma once

#include "discretization/corrected/vertex_fits.h"
#include "solver/operator_parts.h"

namespace dmlpg::internal
{
/** The fits of a method as the guard sees them, through the correction of one form. */
template <int dim>
class GuardedFits final : public DroppableFits
{
public:
  /** The work of a field's correction on the field itself, for each cell and on every rank. */
  using CellWorks = std::function<std::vector<double>(const NodalVector &)>;

  /** It tells of what it has dropped in `warning`. That, the space and the fits must outlive it. */
  GuardedFits(const NodalSpace<dim> &space, VertexFits<dim> &fits, CellWorks cell_works, std::string &warning)
      : graph(*space.sites()),
        ranks(space.problem().ranks),
        fits(fits),
        cell_works(std::move(cell_works)),
        warning(warning)
  {
  }

  void drop_culprits(const NodalVector &field, Fault fault) override;
  void drop_all(Cause cause) override;

private:
  void drop(const std::vector<Index> &culprits);

  const SiteGraph<dim> &graph;
  const Ranks &ranks;
  VertexFits<dim> &fits;
  CellWorks cell_works;
  std::string &warning;
  Point<dim> first_place;
  bool has_stalled = false;
};
} // namespace dmlpg::internal
