#pragma once

#include "discretization/local/local_integrals.h"
#include "discretization/local/local_nodes.h"
#include "discretization/local/local_trial.h"
#include "discretization/local/local_walls.h"
#include "forms/form_values.h"

namespace dmlpg::internal
{
/** A node's weak form: the sum of the functionals and the known part is zero. */
template <int dim>
struct LocalResidual
{
  std::vector<LocalFunctional<dim>> functionals; // One for each of the node's sites.
  Tensor<1, dim> known;

  /** The weight that the form gives to F n - t, and to div F + b over one spacing. */
  double weight = 0;
};

/**
 * Sizes and clips the subdomains of one shape, and writes down their weak form, for DMLPG and MLPG alike:
 *
 *     ∫_Ω v (div F + b) - ∫_Γ v (F n - t) = 0.
 *
 * Ω is clipped by planes, but the second integral is sampled on the true surface, so the true solution
 * satisfies the equation wherever the planes lie. MLPG integrates v div F by parts. DMLPG does so only for
 * what F differs from the law at the node, since the rest is a polynomial.
 *
 * F and b are those of a Form, so both may depend on u. In a ring the integrands are v (div (r F) + r b) and
 * v r (F n - t). One per thread.
 */
template <int dim>
class LocalWeakForm
{
public:
  LocalWeakForm(const Problem<dim> &problem, const Form<dim> &form, const LocalFormSettings<dim> &settings,
                const LocalNodes<dim> &nodes, const SubdomainChoice<dim> &choice);

  /** Holds until the next call. */
  const LocalResidual<dim> &residual(Index node);

private:
  /** One material's part of the node's subdomain. */
  struct Piece
  {
    Index site;
    Index cell;
    Subdomain<dim> subdomain;
    const Tensor<4, dim> &law;   // The form's terms in gradients, at the node.
    double measure;              // At the node: r in a ring, and else 1.
    Tensor<2, dim> initial_flux; // At the node, times that.
  };

  double automatic_radius(Index node);
  SubdomainData data_within(Index cell, const std::vector<Wall<dim>> &walls) const;
  const LocalIntegrals<dim> &integrals(Index site, const std::vector<Wall<dim>> &walls, double extent);
  void add_piece(Index site);
  LocalFunctional<dim> &functional_of(Index site);

  void add_divergence(const Piece &piece, const LocalIntegrals<dim> &integrals);
  void add_by_parts(const Piece &piece, const Point<dim> &x, const Tensor<3, dim> &weight);
  void add_volume_point(const Piece &piece, const Point<dim> &x, const Tensor<2, dim> &weight);
  void add_wall_point(const Piece &piece, const Wall<dim> &wall, const Point<dim> &x,
                      const Tensor<2, dim> &weight);
  void add_flux(Index site, const Point<dim> &x, const Tensor<3, dim> &weight);
  LocalSample<dim> flux_sample(Index cell, const Point<dim> &x, const Tensor<3, dim> &weight);
  void add_sample(Index site, const LocalSample<dim> &sample);

  const Problem<dim> &problem;
  FormValues<dim> form;
  std::map<Index, Tensor<1, dim>> concentrated_loads;
  const LocalFormSettings<dim> &settings;
  const LocalNodes<dim> &nodes;
  const SiteGraph<dim> &graph;
  std::optional<double> size;
  unsigned int n_components;
  double contraction;
  WallFinder<dim> finder;
  LocalIntegrator<dim> integrator;

  Tensor<3, dim> parts_weight; // The sum of those that add_by_parts() got for the current piece.
  double radius = 0;           // Of the current subdomain.
  LocalResidual<dim> current;
};
} // namespace dmlpg::internal
