#include "discretization/corrected/node_fits.h"

#include "space/node_stencils.h"

namespace dmlpg::internal
{
/** A wall of one cell has three layers of nodes. Only the terms that are cubic across it cannot be fitted,
 * so these are damped. */
template <int dim>
std::unique_ptr<VertexFits<dim>> fit_quadratic_nodes(const NodalSpace<dim> &space, const unsigned int degree,
                                                     const std::optional<SupportWeights> &weights)
{
  // Far less is unstable. Four times as much or a third does nearly as well.
  constexpr double thin_wall_damping = 0.05 * 0.05;
  constexpr double harmless_contrast = 25; // Poisson's ratio 0.48 in plane strain.
  const bool is_cautious = space.contrast() > harmless_contrast;
  const FitSettings fitting{degree, weights, is_cautious, !is_cautious};
  const NodeStencils<dim> &stencils = space.stencils();
  const auto amplification = [&](const unsigned int fit_degree)
  { return fitting.largest_amplification(fit_degree); };
  return std::make_unique<VertexFits<dim>>(
      space, degree, [&] { return stencils.rule(fitting); },
      FitLimits{fitting.lowest_whole_degree(), amplification, thin_wall_damping});
}

template <int dim>
double fitted_share(const NodalSpace<dim> &space, const VertexFits<dim> &fits)
{
  return space.problem().ranks.sum(double(fits.n_own_fits())) / space.sites()->size();
}

template <int dim>
FittedPolynomials<dim> fitted_polynomials(const NodalSpace<dim> &space, const VertexFits<dim> &fits,
                                          const NodalVector &values)
{
  FittedPolynomials<dim> fitted{
      {space.problem().mesh, space.sites(), fits.basis().degree(), space.problem().n_components(), true},
      std::vector<double>(space.sites()->size())};
  const auto fit_piece = [&, local = fits.ghosts().read(values.begin())](const IndexRange sites)
  {
    for (Index site = sites.begin; site < sites.end; ++site)
      if (fits.has_fit(site))
      {
        fitted.polynomials.set(site, fits[site], local);
        fitted.shares[site] = 1;
      }
  };
  for_each_piece(fits.own_sites(), 128, fit_piece);
  return fitted;
}

template std::unique_ptr<VertexFits<2>> fit_quadratic_nodes(const NodalSpace<2> &, unsigned int,
                                                            const std::optional<SupportWeights> &);
template std::unique_ptr<VertexFits<3>> fit_quadratic_nodes(const NodalSpace<3> &, unsigned int,
                                                            const std::optional<SupportWeights> &);
template double fitted_share(const NodalSpace<2> &, const VertexFits<2> &);
template double fitted_share(const NodalSpace<3> &, const VertexFits<3> &);
template FittedPolynomials<2> fitted_polynomials(const NodalSpace<2> &, const VertexFits<2> &,
                                                 const NodalVector &);
template FittedPolynomials<3> fitted_polynomials(const NodalSpace<3> &, const VertexFits<3> &,
                                                 const NodalVector &);
} // namespace dmlpg::internal
