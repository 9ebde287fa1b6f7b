#pragma once

#include "space/node_cloud.h"
#include "space/support_weights.h"

namespace dmlpg::internal
{
struct FitSettings
{
  unsigned int degree = 4;
  std::optional<SupportWeights> weights; // In place of the automatic stencils.
  bool is_cautious = false; // Wider stencils and stricter limits, for a law that magnifies errors.

  bool damps_thin_walls = false; // A site in a wall of one cell then has no stencil but that of a damped fit.

  const std::vector<bool> *left_out = nullptr; // For each node, whether the automatic stencils pass it over.

  /** A damped quartic serves as well as a whole cubic, unless the law magnifies errors. */
  unsigned int lowest_whole_degree() const { return is_cautious ? 3 : std::min(degree, 4U); }

  /** The most that a fit may amplify the nodal values, and still correct the elements. */
  double largest_amplification(unsigned int fit_degree) const;
};

/** Stencils of the nodes nearest to each site. The cloud must outlive them. */
template <int dim>
class NodeStencils
{
public:
  explicit NodeStencils(const NodeCloud<dim> &cloud);

  /** The rule for one thread. Its items are sites, and its indices nodes. It takes more nodes with each
   * attempt. */
  StencilRule<dim> rule(const FitSettings &settings) const;

private:
  class Rule;

  const NodeCloud<dim> &cloud;
  std::vector<double> inverse_spacings; // For each node.
  std::vector<std::uint8_t> heights;    // For each site: the edges to the nearest inner one, up to a few.
};

} // namespace dmlpg::internal
