#pragma once

#include "physics/given_constraints.h"
#include "physics/supports.h"
#include "space/node_cloud.h"
#include "space/rigid_faces.h"
#include "space/unknowns.h"

namespace dmlpg::internal
{
template <int dim>
class FactoredFits;
template <int dim>
class NodeStencils;
template <int dim>
class Roughness;

/** The unknowns of a problem at the nodes of one degree, with their owners and constraints. The problem must
 * outlive it. */
template <int dim>
class NodalSpace final : public Unknowns
{
public:
  /** Hanging nodes follow their neighbours to the trial degree. Communicates. */
  NodalSpace(const Problem<dim> &problem, unsigned int degree, unsigned int trial_degree = 0);

  const Problem<dim> &problem() const { return posed; }
  const std::shared_ptr<const NodeLayout<dim>> &layout() const { return nodes; }
  const Supports<dim> &supports() const { return held; }
  const std::vector<RigidFace<dim>> &rigid_faces() const { return rigid; }

  const Partition &partition() const override { return owners; }
  const Constraints &constraints() const override { return *all_constraints; }
  unsigned int dimension() const override { return dim; }
  unsigned int degree() const override { return nodes->degree(); }
  double contrast() const override { return largest_contrast; }
  bool is_thin() const override { return is_nearly_all_surface; }
  LinearElements linear_elements() const override;
  std::vector<std::vector<double>> smooth_fields() const override;
  std::vector<NodalVector> rigid_motions() const override;
  double roughness(const NodalVector &values) const override;
  /** With a pressure of its own, the displacement has no contrast to fear. */
  void relieve_of_volume() { largest_contrast = 1; }

  void drop_trial_ties() override { *all_constraints = all_constraints->of_elements(); }

  /** These four are made on first use, by the calling thread alone. The couplings are the nodes that share a
   * cell. */
  const std::shared_ptr<const Sparsity> &couplings() const;
  const std::shared_ptr<const SiteGraph<dim>> &sites() const;
  const NodeCloud<dim> &cloud() const;
  const NodeStencils<dim> &stencils() const;

  /** Those of recovery_fits() for these sites. All frames ask for the same, and so share them. */
  const FactoredFits<dim> &recovery(const std::vector<Index> &sites) const;

  /** The values of the supports and the offsets of the ties, in the problem or one of its load cases. */
  NodalVector prescribed_values(const Problem<dim> &load_case) const;

private:
  /** One after the other, each with the components at all points. */
  std::vector<std::vector<double>> smooth_fields_at(std::span<const Point<dim>> points) const;

  const Problem<dim> &posed;
  std::shared_ptr<const NodeLayout<dim>> nodes;
  Supports<dim> held;
  std::vector<RigidFace<dim>> rigid;
  Partition owners;
  unsigned int flux_order; // Of the best flux that the method offers.
  bool is_nearly_all_surface;
  double largest_contrast = 1;
  std::unique_ptr<Constraints> all_constraints;
  WeightedSum tie_offsets; // By unknown.
  mutable std::shared_ptr<const Sparsity> cell_couplings;
  mutable std::shared_ptr<const SiteGraph<dim>> graph;
  mutable std::unique_ptr<const NodeCloud<dim>> node_cloud;
  mutable std::shared_ptr<const NodeStencils<dim>> node_stencils;
  mutable std::shared_ptr<const Roughness<dim>> sampled_roughness;
  mutable std::shared_ptr<const FactoredFits<dim>> recovered;
  mutable std::vector<Index> recovered_sites;
};
} // namespace dmlpg::internal
