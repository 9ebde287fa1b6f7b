#pragma once

#include "discretization/local/local_nodes.h"
#include "gmls/fit_store.h"

namespace dmlpg::internal
{
/** A term of a node's equations: for equation r, gradient[r][d][j] ∂u_d/∂x_j + value[r][d] u_d at x. */
template <int dim>
struct LocalSample
{
  Point<dim> x;
  Tensor<3, dim> gradient;
  Tensor<2, dim> value;
};

/** What a node's equations ask of the field in one material. */
template <int dim>
struct LocalFunctional
{
  Index site;
  std::vector<LocalSample<dim>> samples;

  /** DMLPG only: further terms, as their values [r][d] for each monomial in the frame of the site's fit. */
  std::vector<Tensor<2, dim>> on_monomials;
};

/** The coefficients of a node's equations: block[r][d] multiplies u_d at `index` in equation r. */
template <int dim>
struct Coupling
{
  Index index; // A node or its image.
  Tensor<2, dim> block;
};

/** Turns functionals into coefficients of the nodal values. DMLPG and MLPG differ in this. One per thread. */
template <int dim>
class TrialFunctions
{
public:
  virtual ~TrialFunctions() = default;

  /** Appends to the row. */
  virtual void apply(const LocalFunctional<dim> &functional, std::vector<Coupling<dim>> &row) = 0;
};

template <int dim>
std::unique_ptr<TrialFunctions<dim>>
make_trial_functions(const LocalFormSettings<dim> &settings, const LocalNodes<dim> &nodes,
                     const FitStore<dim> &fits, unsigned int n_components);
} // namespace dmlpg::internal
