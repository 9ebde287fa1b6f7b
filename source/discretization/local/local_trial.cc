#include "discretization/local/local_trial.h"

#include "gmls/moving_least_squares.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** Adds what the sample makes of a function with this value and gradient, in each component. */
template <int dim>
void add_sampled(const LocalSample<dim> &sample, const unsigned int n_components, const double value,
                 const Tensor<1, dim> &gradient, Tensor<2, dim> &block)
{
  if (n_components == 1)
    block[0][0] += sample.gradient[0][0] * gradient + sample.value[0][0] * value;
  else
#pragma GCC unroll 3
    for (unsigned int r = 0; r < dim; ++r)
#pragma GCC unroll 3
      for (unsigned int d = 0; d < dim; ++d)
        block[r][d] += sample.gradient[r][d] * gradient + sample.value[r][d] * value;
}

/** DMLPG: λ(u) ≈ λ(basis) Φ u, with the one fit at the node. */
template <int dim>
class NodePolynomials : public TrialFunctions<dim>
{
public:
  NodePolynomials(const FitStore<dim> &fits, const unsigned int n_components)
      : fits(fits), n_components(n_components), monomials(fits.basis().size())
  {
  }

  void apply(const LocalFunctional<dim> &functional, std::vector<Coupling<dim>> &row) override
  {
    const Monomials<dim> &basis = fits.basis();
    const Fit<dim> &fit = fits[functional.site];
    Assert(functional.on_monomials.size() <= basis.size(), dealii::ExcInternalError());
    on_basis = functional.on_monomials;
    on_basis.resize(basis.size());
    for (const LocalSample<dim> &sample : functional.samples)
    {
      basis.values(fit.frame.local(sample.x), monomials.data());
      for (unsigned int n = 0; n < basis.size(); ++n)
        add_sampled(sample, n_components, monomials[n],
                    fit.frame.push_forward(basis.gradient(n, monomials.data())), on_basis[n]);
    }

    static_assert(sizeof(Tensor<2, dim>) == dim * dim * sizeof(double));
    double *entries = products.reserve(dim * dim * fit.stride);
    dense::multiply({dim * dim, basis.size(), fit.stride}, {&on_basis[0][0][0], 1, dim * dim},
                    {fit.rows, fit.stride}, {entries, fit.stride});
    for (unsigned int l = 0; l < fit.indices.size(); ++l)
    {
      Coupling<dim> &coupling = row.emplace_back(Coupling<dim>{fit.indices[l], {}});
      for (unsigned int r = 0; r < n_components; ++r)
        for (unsigned int d = 0; d < n_components; ++d)
          coupling.block[r][d] = entries[(r * dim + d) * fit.stride + l];
    }
  }

private:
  const FitStore<dim> &fits;
  unsigned int n_components;
  std::vector<double> monomials;
  std::vector<Tensor<2, dim>> on_basis;
  Scratch<double> products;
};

/** MLPG: a new fit at every quadrature point, with the support radius of the subdomain's node. */
template <int dim>
class MovingShapes : public TrialFunctions<dim>
{
public:
  MovingShapes(const LocalFormSettings<dim> &settings, const LocalNodes<dim> &nodes,
               const unsigned int n_components)
      : settings(settings),
        graph(*nodes.graph),
        mirrors(nodes.mirrors),
        n_components(n_components),
        search(graph),
        shapes(settings.degree, *settings.weights.function)
  {
  }

  void apply(const LocalFunctional<dim> &functional, std::vector<Coupling<dim>> &row) override
  {
    const Point<dim> &center = graph.point(functional.site);
    double extent = 0;
    points.clear();
    for (const LocalSample<dim> &sample : functional.samples)
    {
      points.push_back(sample.x);
      extent = std::max(extent, sample.x.distance(center));
    }

    for (unsigned int attempt = 0; attempt < SupportWeights::n_attempts; ++attempt)
      if (try_support(functional, settings.weights.radius(graph, functional.site, settings.degree, attempt),
                      extent))
      {
        std::ranges::copy_if(couplings, std::back_inserter(row),
                             [](const Coupling<dim> &coupling) { return coupling.block.norm_square() > 0; });
        return;
      }
    throw SolveError(
        fmt::format("the nodes near {} do not determine MLS shape functions of degree {}. Raise Support "
                    "size, or set Refinements = 1 if the part is thin there.",
                    describe<dim>(center), settings.degree));
  }

private:
  bool try_support(const LocalFunctional<dim> &functional, const double radius, const double extent)
  {
    nodes.clear();
    couplings.clear();
    members.clear();
    for (const auto &neighbor : search.within(functional.site, radius + extent))
      members.push_back({graph.node(neighbor.site), neighbor.site, graph.point(neighbor.site)});
    mirrors.add_images(radius + extent, members);
    for (const auto &member : members)
    {
      nodes.push_back(member.point);
      couplings.push_back({member.index, {}});
    }
    const auto add = [&](const Index q, const typename MovingLeastSquares<dim>::Shapes &found)
    {
      const LocalSample<dim> sample = functional.samples[q];
      for (unsigned int l = 0; l < found.nodes.size(); ++l)
      {
        Tensor<1, dim> gradient;
        for (unsigned int i = 0; i < dim; ++i)
          gradient[i] = found.derivatives[i][l];
        add_sampled(sample, n_components, found.values[l], gradient, couplings[found.nodes[l]].block);
      }
    };
    return shapes.evaluate(nodes, {radius, graph.spacing(functional.site)}, points, add);
  }

  const LocalFormSettings<dim> &settings;
  const SiteGraph<dim> &graph;
  const Mirrors<dim> &mirrors;
  unsigned int n_components;
  StencilSearch<dim> search;
  MovingLeastSquares<dim> shapes;
  std::vector<typename Mirrors<dim>::Member> members;
  std::vector<Point<dim>> points, nodes;
  std::vector<Coupling<dim>> couplings;
};
} // namespace

template <int dim>
std::unique_ptr<TrialFunctions<dim>>
make_trial_functions(const LocalFormSettings<dim> &settings, const LocalNodes<dim> &nodes,
                     const FitStore<dim> &fits, const unsigned int n_components)
{
  if (settings.is_classical)
    return std::make_unique<MovingShapes<dim>>(settings, nodes, n_components);
  return std::make_unique<NodePolynomials<dim>>(fits, n_components);
}

template std::unique_ptr<TrialFunctions<2>>
make_trial_functions(const LocalFormSettings<2> &, const LocalNodes<2> &, const FitStore<2> &, unsigned int);
template std::unique_ptr<TrialFunctions<3>>
make_trial_functions(const LocalFormSettings<3> &, const LocalNodes<3> &, const FitStore<3> &, unsigned int);
} // namespace dmlpg::internal
