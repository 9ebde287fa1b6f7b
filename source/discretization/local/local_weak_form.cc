#include "discretization/local/local_weak_form.h"

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
/** Samples whose terms cancel to this fraction are left out, as on a wall that is flat and free. */
constexpr double cancellation = 1e-9;

/** weight[r][c][i] A[c][i][d][j]. */
template <int dim>
Tensor<3, dim> through_tangent(const Tensor<3, dim> &weight, const Tensor<4, dim> &tangent)
{
  Tensor<3, dim> result;
  for (unsigned int r = 0; r < dim; ++r)
    for (unsigned int c = 0; c < dim; ++c)
      for (unsigned int i = 0; i < dim; ++i)
        if (weight[r][c][i] != 0)
          result[r] += weight[r][c][i] * tangent[c][i];
  return result;
}

template <int dim>
Tensor<1, dim> weighted_flux(const Tensor<3, dim> &weight, const Tensor<2, dim> &flux)
{
  Tensor<1, dim> result;
  for (unsigned int r = 0; r < dim; ++r)
    result[r] = dealii::scalar_product(weight[r], flux);
  return result;
}
} // namespace

template <int dim>
LocalWeakForm<dim>::LocalWeakForm(const Problem<dim> &problem, const Form<dim> &given,
                                  const LocalFormSettings<dim> &settings, const LocalNodes<dim> &nodes,
                                  const SubdomainChoice<dim> &choice)
    : problem(problem),
      form(given, problem),
      concentrated_loads(gather_concentrated_loads(*problem.mesh, form.boundaries())),
      settings(settings),
      nodes(nodes),
      graph(*nodes.graph),
      size(choice.size),
      n_components(problem.n_components()),
      contraction(settings.form->contraction()),
      finder(graph, nodes.facets),
      integrator(settings, *choice.shape, n_components)
{
}

/** All load cases share one matrix, so they must take one rule. The problem has the loads of them all, and
 * the form adds those that it brings itself. */
template <int dim>
SubdomainData LocalWeakForm<dim>::data_within(const Index cell, const std::vector<Wall<dim>> &walls) const
{
  SubdomainData data;
  data.has_varying_law = !form.is_uniform(cell) || form.form().has_initial_flux(cell) ||
                         problem.material(cell).has_initial_flux() || problem.conduction ||
                         problem.wanted.needs_mass() || problem.wanted.needs_stress() || problem.timeline ||
                         std::ranges::any_of(walls, &Wall<dim>::is_mixed);
  data.has_source = form.form().has_source(cell) || problem.has_body_load(problem.cell_materials[cell]);

  const auto add_part = [&](const BoundaryPart<dim> &part)
  {
    data.has_wall_load |= bool(part.load);
    data.has_film |= bool(part.film);
  };
  for (const Wall<dim> &wall : walls)
    for (const Facet<dim> *facet : wall.facets)
      for (const Index position : facet->parts)
      {
        add_part(problem.boundaries[position]);
        if (!form.boundaries().empty())
          add_part(form.boundaries()[position]);
      }
  return data;
}

template <int dim>
const LocalIntegrals<dim> &
LocalWeakForm<dim>::integrals(const Index site, const std::vector<Wall<dim>> &walls, const double extent)
{
  const Index cell = graph.cell_of(site);
  return integrator.integrals(clipping_by(walls, graph.point(site), extent, integrator.clipper()),
                              rule_size(settings, integrator.shape(), data_within(cell, walls)),
                              problem.material(cell).tangent(graph.point(site)),
                              gradient_tangent<dim>(form.tangent(cell, graph.point(site))));
}

template <int dim>
double LocalWeakForm<dim>::automatic_radius(const Index node)
{
  const IndexRange sites = graph.sites_of(node);
  const double outer_radius = integrator.clipper().outer_radius();
  if (nodes.areas[node] == 0)
  {
    // Inside, the size hardly matters, so the subdomain keeps clear of the walls.
    const double usual = (integrator.shape().is_ball() ? 0.7 : integrator.shape().radius_per_size()) *
                         graph.spacing(sites.begin);
    return finder.clearance(sites.begin, usual * outer_radius) / outer_radius;
  }

  // ∫_Ω v / ∫_Γ v must be the node's share of the volume over that of the area, or the boundary gets the
  // wrong stiffness. Walls through the node cut the same from a subdomain of any size.
  double volume = 0;
  double area = 0;
  for (Index site = sites.begin; site < sites.end; ++site)
  {
    const LocalIntegrals<dim> &cone = integrals(site, finder.walls(site, 0), 1);
    for (unsigned int c = 0; c < n_components; ++c)
    {
      volume += cone.volume[c][c];
      area += cone.wall_area[c][c];
    }
  }
  const double wanted = nodes.volumes[node] / nodes.areas[node] * area / volume;
  return std::clamp(wanted, 0.05 * graph.spacing(sites.begin), 5 * graph.spacing(sites.begin));
}

template <int dim>
LocalFunctional<dim> &LocalWeakForm<dim>::functional_of(const Index site)
{
  const Index position = site - current.functionals.front().site;
  AssertIndexRange(position, current.functionals.size());
  return current.functionals[position];
}

template <int dim>
void LocalWeakForm<dim>::add_sample(const Index site, const LocalSample<dim> &sample)
{
  if (sample.gradient == Tensor<3, dim>() && sample.value == Tensor<2, dim>())
    return;
  std::vector<LocalSample<dim>> &samples = functional_of(site).samples;
  if (samples.empty() || samples.back().x.distance(sample.x) > cancellation * contraction * radius)
  {
    samples.push_back(sample);
    return;
  }
  LocalSample<dim> &same = samples.back();
  same.gradient += sample.gradient;
  same.value += sample.value;
  if (same.gradient.norm() < cancellation * sample.gradient.norm() && same.value.norm() == 0)
    samples.pop_back();
}

/** weight : r F, without the initial flux. */
template <int dim>
LocalSample<dim> LocalWeakForm<dim>::flux_sample(const Index cell, const Point<dim> &x,
                                                 const Tensor<3, dim> &weight)
{
  // On the axis r F is its limit, since the hoop strain has the factor 1 / r.
  Point<dim> at = x;
  if (problem.mesh->measure(x) == 0)
    at[0] = 1e-30 * radius;

  LocalSample<dim> sample{x, {}, {}};
  const double measure = problem.mesh->measure(at);
  for (const auto &[c, i, d, j, value] : form.tangent(cell, at))
    for (unsigned int r = 0; r < n_components && i < dim; ++r)
      (j < dim ? sample.gradient[r][d][j] : sample.value[r][d]) += measure * value * weight[r][c][i];
  return sample;
}

template <int dim>
void LocalWeakForm<dim>::add_flux(const Index site, const Point<dim> &x, const Tensor<3, dim> &weight)
{
  const Index cell = graph.cell_of(site);
  add_sample(site, flux_sample(cell, x, weight));
  if (form.form().has_initial_flux(cell))
    current.known += problem.mesh->measure(x) * weighted_flux(weight, form.initial_flux(cell, x));
}

template <int dim>
void LocalWeakForm<dim>::add_by_parts(const Piece &piece, const Point<dim> &x, const Tensor<3, dim> &weight)
{
  if (weight.norm_square() < 1e-28)
    return;
  if (form.form().has_initial_flux(piece.cell))
    current.known += weighted_flux(weight, problem.mesh->measure(x) * form.initial_flux(piece.cell, x) -
                                               piece.initial_flux);
  if (!settings.is_classical && form.is_uniform(piece.cell))
    return;

  LocalSample<dim> sample = flux_sample(piece.cell, x, weight);
  if (!settings.is_classical)
    sample.gradient -= through_tangent(piece.measure * weight, piece.law);
  add_sample(piece.site, sample);
  parts_weight += weight;
}

/** The terms without a divergence: the source, and such as the mass and the hoop stress. */
template <int dim>
void LocalWeakForm<dim>::add_volume_point(const Piece &piece, const Point<dim> &x,
                                          const Tensor<2, dim> &weight)
{
  const double measure = problem.mesh->measure(x);
  if (!(measure > 0))
    return;
  if (form.form().has_source(piece.cell))
    current.known += weight * (measure * form.source(piece.cell, x));
  if (!form.form().has_values())
    return;

  LocalSample<dim> sample{x, {}, {}};
  for (const auto &[c, i, d, j, value] : form.tangent(piece.cell, x))
    for (unsigned int r = 0; r < n_components && i == dim; ++r)
      (j < dim ? sample.gradient[r][d][j] : sample.value[r][d]) -= measure * value * weight[r][c];
  add_sample(piece.site, sample);
}

template <int dim>
void LocalWeakForm<dim>::add_divergence(const Piece &piece, const LocalIntegrals<dim> &integrals)
{
  const double extent = contraction * radius;
  std::vector<Tensor<2, dim>> &terms = functional_of(piece.site).on_monomials;
  terms = integrals.divergences;
  double scale = piece.measure * radius / (extent * extent);
  for (unsigned int degree = 1; degree <= settings.degree && !terms.empty(); ++degree)
  {
    scale *= extent / graph.spacing(piece.site);
    for (unsigned int n = n_monomials(dim, degree - 1); n < n_monomials(dim, degree); ++n)
      terms[n] *= scale;
  }
}

template <int dim>
void LocalWeakForm<dim>::add_wall_point(const Piece &piece, const Wall<dim> &wall, const Point<dim> &x,
                                        const Tensor<2, dim> &weight)
{
  const auto [facet, on_facet] = wall.locate(x);
  const auto [point, normal] = facet->lift(*problem.mesh, on_facet);
  if (facet->other_material)
  {
    // Each side takes half of the jump in F n. A node off the interface knows no field beyond it.
    const IndexRange sites = graph.sites_of(graph.node(piece.site));
    for (Index other = sites.begin; other < sites.end; ++other)
      if (graph.material(other) == *facet->other_material)
      {
        add_flux(piece.site, point, dealii::outer_product(-0.5 * weight, normal));
        add_flux(other, point, dealii::outer_product(0.5 * weight, normal));
      }
    return;
  }

  const Tensor<2, dim> free_weight = weight * facet->free;
  add_flux(piece.site, point, dealii::outer_product(-free_weight, normal));
  const Tensor<2, dim> load_weight = problem.mesh->measure(point) * free_weight;
  if (form.boundaries().empty())
    return;
  for (const Index position : facet->parts)
  {
    const BoundaryPart<dim> *part = &form.boundaries()[position];
    if (part->load)
      current.known += load_weight * part->load(point, normal, facet->face.cell);
    if (part->film)
      add_sample(piece.site, {point, {}, -part->film(point, normal, facet->face.cell) * load_weight});
  }
}

template <int dim>
void LocalWeakForm<dim>::add_piece(const Index site)
{
  const Point<dim> &center = graph.point(site);
  const double extent = contraction * radius;
  const Index node = graph.node(site);
  const bool is_clear = !size && nodes.areas[node] == 0;
  const std::vector<Wall<dim>> walls =
      is_clear ? std::vector<Wall<dim>>() : finder.walls(site, extent * integrator.clipper().outer_radius());
  const LocalIntegrals<dim> &shared = integrals(site, walls, extent);

  const Index cell = graph.cell_of(site);
  const double measure = problem.mesh->measure(center);
  const bool has_initial_flux = form.form().has_initial_flux(cell);
  const Piece piece{
      site,       cell,    {integrator.shape(), n_components, shared.tangent},
      shared.law, measure, has_initial_flux ? measure * form.initial_flux(cell, center) : Tensor<2, dim>()};
  const bool is_by_parts = settings.is_classical || !form.is_uniform(cell) || has_initial_flux;
  parts_weight = 0;

  // The equation is divided by radius^(dim - 1), so that surface integrals keep the weights of the unit
  // shape.
  add_divergence(piece, shared);
  current.weight += (shared.wall_area + radius / graph.spacing(site) * shared.volume)[0][0];
  if (is_by_parts || form.form().has_source(cell))
    for (const auto &[y, weight] : shared.rule.inside)
    {
      const TestValue<dim> v = settings.form->test(piece.subdomain, y);
      add_volume_point(piece, center + extent * y, radius * weight * v.value);
      if (is_by_parts)
        add_by_parts(piece, center + extent * y, v.gradient * (-weight / contraction));
    }
  if (is_by_parts || !walls.empty())
    for (const auto &[y, weight, normal, wall] : shared.rule.surface)
    {
      const bool is_wall = wall != SubdomainRule<dim>::rim;
      if (!is_wall && !is_by_parts)
        continue;
      const Tensor<2, dim> v = weight * settings.form->test(piece.subdomain, y).value;
      if (is_by_parts)
        add_by_parts(piece, center + extent * y, dealii::outer_product(v, normal / contraction));
      if (is_wall)
      {
        AssertIndexRange(wall, walls.size());
        add_wall_point(piece, walls[wall], center + extent * y, v);
      }
    }

  // A constant flux has no divergence, but its quadrature error would count.
  if (form.form().has_values() && !settings.is_classical)
    add_sample(site, {center, {}, flux_sample(cell, center, -parts_weight).value});

  // The test functions do not sum to one, so a force counts as a density over its node's share.
  if (const auto load = concentrated_loads.find(node); load != concentrated_loads.end())
    current.known += (nodes.areas[node] > 0 ? shared.wall_area / nodes.areas[node]
                                            : radius * shared.volume / nodes.volumes[node]) *
                     load->second;
}

template <int dim>
const LocalResidual<dim> &LocalWeakForm<dim>::residual(const Index node)
{
  const IndexRange sites = graph.sites_of(node);
  radius = size ? *size * integrator.shape().radius_per_size() * graph.spacing(sites.begin)
                : automatic_radius(node);

  current.known = 0;
  current.weight = 0;
  current.functionals.resize(sites.size());
  for (Index site = sites.begin; site < sites.end; ++site)
  {
    current.functionals[site - sites.begin].site = site;
    current.functionals[site - sites.begin].samples.clear();
  }
  for (Index site = sites.begin; site < sites.end; ++site)
    add_piece(site);
  return current;
}

template class LocalWeakForm<2>;
template class LocalWeakForm<3>;
} // namespace dmlpg::internal
