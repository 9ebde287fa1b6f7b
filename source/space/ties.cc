#include "space/ties.h"

#include "gmls/fitter.h"
#include "space/node_stencils.h"

#include <deal.II/lac/affine_constraints.h>

namespace dmlpg::internal
{
template <int dim>
std::unique_ptr<const Constraints::Ties> close_ties(const GivenConstraints<dim> &given,
                                                    const HangingNodes &hanging, const unsigned int n)
{
  auto ties = std::make_unique<Constraints::Ties>();
  for (const auto &[unknown, constraint] : given.ties)
  {
    ties->add_line(unknown);
    ties->add_entries(unknown, {constraint.terms.begin(), constraint.terms.end()});
    ties->set_inhomogeneity(unknown, constraint.offset);
  }
  for (const auto &[node, sum] : hanging)
    for (unsigned int c = 0; c < n; ++c)
    {
      ties->add_line(node * n + c);
      for (const auto &[other, weight] : sum)
        ties->add_entry(node * n + c, other * n + c, weight);
    }
  ties->close();
  return ties;
}

template <int dim>
HangingNodes follow_polynomials(HangingNodes hanging, const NodeCloud<dim> &cloud, const unsigned int degree)
{
  const NodeLayout<dim> &layout = cloud.layout;
  std::vector<Index> nodes;
  std::vector<bool> hangs(layout.size());
  for (const auto &[node, sum] : hanging)
    hangs[nodes.emplace_back(node)] = true;

  const Monomials<dim> basis(degree);
  const auto follow = [&](const Index k, const Fit<dim> &fit)
  {
    // A node at the very place of its master, as in the middle of a coarse edge, needs no more.
    WeightedSum &sum = hanging.at(nodes[k]);
    if (sum.size() == 1)
      return;

    // p(x_h) - Σ w_a p(x_a) for each monomial.
    std::vector<double> defects(basis.size()), values(basis.size());
    basis.values(fit.frame.local(layout.node(nodes[k])), defects.data());
    for (const auto &[node, weight] : sum)
    {
      basis.values(fit.frame.local(layout.node(node)), values.data());
      dense::add_multiple(basis.size(), -weight, values.data(), defects.data());
    }

    std::map<Index, double> weights(sum.begin(), sum.end());
    for (unsigned int t = 0; t < basis.size(); ++t)
      for (std::size_t j = 0; j < fit.indices.size(); ++j)
        weights[fit.indices[j]] += defects[t] * fit.row(t)[j];
    sum.assign(weights.begin(), weights.end());
  };

  const NodeStencils<dim> stencils(cloud);
  const auto make_worker = [&]
  {
    const StencilRule<dim> rule =
        [&, nearest = stencils.rule({.degree = degree, .is_cautious = true, .left_out = &hangs})](
            const Index k, const unsigned int attempt, Stencil<dim> &stencil)
    {
      return nearest(cloud.graph.site_in(layout.place(nodes[k]).cell, layout.vertex_of(nodes[k])), attempt,
                     stencil);
    };
    return [&, rule, fitter = std::make_shared<Fitter<dim>>(degree)](const IndexRange piece)
    { fitter->fit(piece, rule, follow); };
  };
  for_each_piece_with_worker({0, Index(nodes.size())}, 64, make_worker);
  return hanging;
}

template std::unique_ptr<const Constraints::Ties> close_ties(const GivenConstraints<2> &,
                                                             const HangingNodes &, unsigned int);
template std::unique_ptr<const Constraints::Ties> close_ties(const GivenConstraints<3> &,
                                                             const HangingNodes &, unsigned int);
template HangingNodes follow_polynomials(HangingNodes, const NodeCloud<2> &, unsigned int);
template HangingNodes follow_polynomials(HangingNodes, const NodeCloud<3> &, unsigned int);
} // namespace dmlpg::internal
