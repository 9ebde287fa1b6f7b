#pragma once

#include "discretization/corrected/vertex_fits.h"

namespace dmlpg::internal
{
/**
 * The unknowns of a solid in one vector: this rank's displacements, and after them any pressures.
 *
 * The pressure is Taylor and Hood's, linear between the sites, so it may jump where materials meet. Its
 * unknowns are p h / μ. All unknowns are then lengths, and all equations forces.
 */
template <int dim>
class SolidUnknowns
{
public:
  /** The space must outlive it. Communicates. */
  SolidUnknowns(const NodalSpace<dim> &nodes, bool has_pressure);

  const NodalSpace<dim> &nodes() const { return space; }
  bool has_pressure() const { return of_pressure.has_value(); }
  const Partition &partition() const { return *joint; }
  const Partition &pressures() const { return of_pressure.value(); }
  std::size_t n_displacements() const { return space.partition().n_owned_unknowns(); }

  std::span<const Index> cell_sites(const Index cell) const
  {
    const std::size_t count = space.problem().mesh->vertices_per_cell();
    return std::span(sites).subspan(cell * count, count);
  }

  /** The pressure for one unit of its unknown. */
  double scale(const Index site) const { return scales[site]; }

  /** Positions in the whole vector. */
  std::size_t index_of_node(Index node) const;
  std::size_t index_of_site(Index site) const;

  NodalVector displacement(const NodalVector &values) const;

  /** Times the scales, for this rank's sites. */
  NodalVector pressure(const NodalVector &values) const;

  /** Takes out what the supports hold. */
  void keep_free(NodalVector &values) const;

  /** a · b with the opposite sign for the pressures, which makes the saddle of a mixed form a minimum. */
  double work(const NodalVector &a, const NodalVector &b) const;

  /** Cubic ones to the pressures at the sites, where the mesh has enough of these. Made on first use.
   * Communicates. */
  VertexFits<dim> &pressure_fits() const;

private:
  const NodalSpace<dim> &space;
  std::optional<Partition> of_pressure, joint;
  std::vector<Index> sites;
  std::vector<double> scales;
  std::vector<Index> node_ends, site_ends; // Of each rank, after a zero.
  mutable std::optional<VertexFits<dim>> fits;
};
} // namespace dmlpg::internal
