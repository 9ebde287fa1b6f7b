#pragma once

#include "base/parallel.h"
#include "base/scratch.h"
#include "discretization/field.h"
#include "gmls/fitter.h"
#include "gmls/monomials.h"
#include "mesh/site_graph.h"

namespace dmlpg::internal
{
template <int dim>
class VertexPolynomials;

/** A polynomial for each site. In a cell, the hats blend its sites' polynomials, and their gradients. */
template <int dim>
class PolynomialField : public Field<dim>
{
public:
  /** All zero. The graph must be of this mesh. */
  PolynomialField(std::shared_ptr<const Mesh<dim>> mesh, std::shared_ptr<const SiteGraph<dim>> graph,
                  unsigned int degree, unsigned int n_components, bool has_estimate);

  /** Gives a site the fit of a whole vector of nodal values. Threads may set different sites at once. */
  void set(Index site, const Fit<dim> &fit, std::span<const double> nodal_values);

  /** The same for a fit in factors. */
  void set(Index site, const FactoredFit<dim> &fit, const double *nodal_values);

  /** Once each site is set on exactly one rank, gives all sites to all ranks. */
  void share(const Ranks &ranks);

  /**
   * Gives the field of a local form its estimate, which has two parts. The spread of neighbouring polynomials
   * shows the error that is made on the spot. But these forms do not balance, so errors also travel, and
   * neighbours share those. The forces that the flux leaves over drive them, and the drift is the response of
   * linear elements to those forces: a whole vector of nodal values.
   */
  void set_drift(std::vector<double> nodal_values) { drift = std::move(nodal_values); }

  FieldValue<dim> evaluate(Index site, const Point<dim> &x) const;

  const SiteGraph<dim> &sites() const { return *graph; }

  std::unique_ptr<FieldSampler<dim>> sampler(const std::vector<Point<dim>> &reference_points) const override;
  unsigned int degree() const override { return basis.degree(); }
  const PolynomialField *site_polynomials() const override { return this; }
  bool has_estimate() const override { return estimates || !drift.empty(); }

private:
  class Sampler;
  friend class VertexPolynomials<dim>;

  std::shared_ptr<const Mesh<dim>> mesh;
  std::shared_ptr<const SiteGraph<dim>> graph;
  Monomials<dim> basis;
  unsigned int n_components;
  bool estimates;
  std::vector<Frame<dim>> frames;
  std::vector<double> coefficients; // By site, then monomial, then component.
  std::vector<double> drift;
};

/** Evaluates the polynomials of a cell's vertices at many points. One per thread. */
template <int dim>
class VertexPolynomials
{
public:
  explicit VertexPolynomials(const PolynomialField<dim> &field);

  /** Their values and gradients at the points, and after these their values alone at the further ones. */
  void evaluate(const CellPoints<dim> &points, std::span<const Point<dim>> further = {});

  /** Of vertex a at point q. */
  double value(const unsigned int a, const unsigned int c, const unsigned int q) const
  {
    return row(a, c, dim)[q];
  }

  Tensor<2, dim> gradient(const unsigned int a, const unsigned int q) const
  {
    Tensor<2, dim> result;
    for (unsigned int c = 0; c < field.n_components; ++c)
      for (unsigned int i = 0; i < dim; ++i)
        result[c][i] = row(a, c, i)[q];
    return result;
  }

  /** Σ_a λ_a p_a and Σ_a λ_a ∇p_a at the points, with the hats λ_a. */
  void blend(const CellPoints<dim> &points, std::vector<FieldValue<dim>> &values);

  /** After blend(): Σ_a ∫ w_a |A (∇p_a - Σ_b λ_b ∇p_b)|², where w_a is λ_a or one, and A the mean tangent. */
  double squared_spread(const CellPoints<dim> &points, const Material<dim> &material,
                        bool is_weighted_by_hats);

private:
  unsigned int n_rows() const { return field.n_components * (dim + 1); }
  unsigned int n_gradient_rows() const { return field.n_components * dim; }

  /** The derivatives come first, since they have fewer terms. */
  unsigned int position(const unsigned int c, const unsigned int i) const
  {
    return i < dim ? c * dim + i : n_gradient_rows() + c;
  }

  /** ∂p_c / ∂x_i of vertex a at all points; for i = dim, the value. */
  const double *row(const unsigned int a, const unsigned int c, const unsigned int i) const
  {
    return samples.data() + (a * n_rows() + position(c, i)) * length;
  }

  /** The coefficients of a site's polynomial and of its derivatives, a row for each. */
  const double *differentiate(Index site);

  // Cells come along the same curve as the sites, so a site is soon needed again.
  static constexpr unsigned int n_cached = 128;

  const PolynomialField<dim> &field;
  std::vector<std::array<unsigned int, dim>> raised; // Each monomial times each coordinate.
  std::vector<Index> cached_sites = std::vector<Index>(n_cached, no_index);
  unsigned int length = 0;
  Scratch<double> derivatives, coordinates, monomials, samples, hats, blended, differences, fluxes;
};
} // namespace dmlpg::internal
