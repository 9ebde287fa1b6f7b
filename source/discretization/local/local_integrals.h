#pragma once

#include "discretization/local/local_form.h"
#include "discretization/local/subdomain/clipped_shape.h"
#include "gmls/monomials.h"

namespace dmlpg::internal
{
/** The integrals of a test function v over one clipped subdomain, in the coordinates y of its shape. */
template <int dim>
struct LocalIntegrals
{
  SubdomainRule<dim> rule;
  Tensor<2, dim> volume;    // ∫ v
  Tensor<2, dim> wall_area; // The same over the walls.

  Tensor<4, dim> tangent; // The material's, on which v may depend.
  Tensor<4, dim> law;     // The form's.

  /** For each monomial p, ∫ v div (A ∇(p e_d)) at [r][d], with the law A. Empty for MLPG. */
  std::vector<Tensor<2, dim>> divergences;
};

/** What a subdomain's rule must integrate besides the flux of a uniform law. */
struct SubdomainData
{
  bool has_varying_law = false; // Or an initial flux, or a wall whose conditions change.
  bool has_source = false;
  bool has_wall_load = false;
  bool has_film = false;
};

/**
 * The fewest Gauss points that are exact for DMLPG, unless the settings fix their number. Laws and films may
 * be parabolas, and loads of the degree of the fits, so that the rule's error is of higher order than theirs.
 */
template <int dim>
RuleSize rule_size(const LocalFormSettings<dim> &settings, const SubdomainShape<dim> &shape,
                   SubdomainData data);

/** Integrates over the subdomains of one shape. Equal ones share their integrals. One per thread. */
template <int dim>
class LocalIntegrator
{
public:
  LocalIntegrator(const LocalFormSettings<dim> &settings, const SubdomainShape<dim> &shape,
                  unsigned int n_components);

  const SubdomainShape<dim> &shape() const { return *own_shape; }
  const ShapeClipper<dim> &clipper() const { return own_clipper; }

  /** Holds until the next call. */
  const LocalIntegrals<dim> &integrals(const Clipping<dim> &clipping, RuleSize size,
                                       const Tensor<4, dim> &tangent, const Tensor<4, dim> &law);

private:
  struct Entry
  {
    std::vector<double> key;
    LocalIntegrals<dim> integrals;
  };

  void integrate(const Tensor<4, dim> &tangent, const Tensor<4, dim> &law,
                 LocalIntegrals<dim> &integrals) const;

  const LocalFormSettings<dim> *settings;
  const SubdomainShape<dim> *own_shape;
  ShapeClipper<dim> own_clipper;
  unsigned int n_components;
  Monomials<dim> basis;
  Monomials<dim> second_derivatives;
  std::vector<double> key;
  std::vector<Entry> recent; // The latest first.
};
} // namespace dmlpg::internal
