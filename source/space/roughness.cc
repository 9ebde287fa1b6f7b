#include "space/roughness.h"

#include "gmls/fitter.h"
#include "physics/boundaries/entity_shape.h"

namespace dmlpg::internal
{

namespace
{
template <int dim>
bool has_unlike_materials(const Problem<dim> &problem)
{
  constexpr double largest_ratio = 100;
  double softest = INFINITY, stiffest = 0;
  std::vector<bool> is_known(problem.materials.size());
  for (Index cell = 0; cell < problem.mesh->n_cells(); ++cell)
    if (!is_known[problem.cell_materials[cell]])
    {
      is_known[problem.cell_materials[cell]] = problem.material(cell).is_uniform();
      const Tensor<4, dim> tangent = problem.material(cell).tangent(vertex_mean(*problem.mesh, cell));

      // The shear moduli of a solid count, since rubber is stiff in its volume.
      for (unsigned int i = 0; i < dim; ++i)
      {
        const unsigned int c = problem.n_components() == 1 ? 0 : (i + 1) % dim;
        softest = std::min(softest, tangent[c][i][c][i]);
        stiffest = std::max(stiffest, tangent[c][i][c][i]);
      }
    }
  return stiffest > largest_ratio * softest;
}
} // namespace

template <int dim>
Roughness<dim>::Roughness(const Problem<dim> &problem, const NodeStencils<dim> &stencils,
                          const NodeCloud<dim> &cloud, const unsigned int degree)
{
  if (has_unlike_materials(problem))
    return;

  // Only the residual matters, so a wild fit will do, and in a thin wall a trace of damping.
  Fitter<dim> fitter(
      degree, {.lowest_degree = degree, .amplification = [](unsigned int) { return 1e6; }, .damping = 1e-7});
  const StencilRule<dim> nearest = stencils.rule({.degree = degree});

  // The sites follow a curve that fills the body, so these spread evenly.
  const std::size_t n_sites = cloud.graph.size(), count = std::min<std::size_t>(n_sites, 32);
  const auto first_stencil = [&](const Index k, const unsigned int attempt, Stencil<dim> &stencil)
  {
    return (attempt == 0 || attempt == damped_attempt) &&
           nearest((2 * k + 1) * n_sites / (2 * count), 0, stencil);
  };

  const auto keep = [&](Index, const Fit<dim> &fit)
  {
    // The polynomial's value at the first node, less that node's own.
    Sample sample{nodes.size(),
                  {fit.row(0), fit.row(0) + fit.indices.size()},
                  0,
                  std::pow(fit.frame.scale[0][0], 2 - dim)};
    sample.misfit[0] -= 1;
    const double length =
        std::sqrt(std::inner_product(sample.misfit.begin(), sample.misfit.end(), sample.misfit.begin(), 0.));
    if (length < 1e-6) // There are no more nodes than terms.
      return;
    for (std::size_t j = 0; j < fit.indices.size(); ++j)
    {
      sample.misfit[j] /= length;
      sample.squared_radii += fit.frame.local(cloud.layout.node(fit.indices[j])).norm_square();
      nodes.push_back(fit.indices[j]);
    }
    samples.push_back(std::move(sample));
  };
  fitter.fit({0, Index(count)}, first_stencil, keep);
}

template <int dim>
double Roughness<dim>::operator()(const Partition &partition, const NodalVector &values) const
{
  const unsigned int n = partition.n_components();
  std::vector<double> sampled(nodes.size() * n);
  for (std::size_t j = 0; j < nodes.size(); ++j)
    if (partition.owned().contains(nodes[j]))
      std::copy_n(values.begin() + partition.offset(nodes[j]), n, &sampled[j * n]);
  partition.ranks().sum(sampled);

  std::vector<double> misfits;
  double energy = 0;
  for (const Sample &sample : samples)
  {
    const double *own = &sampled[sample.first * n];
    Tensor<1, dim> misfit;
    for (std::size_t j = 0; j < sample.misfit.size(); ++j)
      for (unsigned int c = 0; c < n; ++c)
      {
        const double difference = own[j * n + c] - own[c];
        misfit[c] += sample.misfit[j] * difference;
        energy += sample.energy_of_difference * difference * difference / sample.squared_radii;
      }
    misfits.push_back(sample.energy_of_difference * misfit.norm_square());
  }
  if (!std::isnormal(energy))
    return 0;
  const auto median = misfits.begin() + (misfits.size() - 1) / 2;
  std::nth_element(misfits.begin(), median, misfits.end());
  return std::sqrt(*median * misfits.size() / energy);
}

template class Roughness<2>;
template class Roughness<3>;
} // namespace dmlpg::internal
