#pragma once

#include "discretization/discretization.h"
#include "geometry/site_graph.h"

namespace dmlpg::internal
{
/** The test function of a node on the cells around it. Either kind sums to one, so forces balance exactly. */
enum class PatchTest
{
  hat,      // DMLPG1
  dual_cell // DMLPG5: one on the node's part of the barycentric dual mesh.
};

template <int dim>
struct PatchSettings
{
  unsigned int degree = 4; // From 2; up to 6 in 2D and 4 in 3D.
  PatchTest test = PatchTest::hat;
  unsigned int quadrature_points = 0; // Per axis, where there is no closed form. Zero: the fewest that do.

  /** Replaces the automatic stencils. The items are sites, and the stencils' indices are nodes. */
  std::function<StencilRule<dim>(const SiteGraph<dim> &)> make_stencil_rule;
};

/** DMLPG on the cells around each node. */
template <int dim>
std::unique_ptr<MeshlessDiscretization<dim>> make_patch(const Problem<dim> &problem,
                                                        const PatchSettings<dim> &settings);
} // namespace dmlpg::internal
