#pragma once

#include "base/parallel.h"
#include "base/split_matrix.h"
#include "discretization/polynomial_field.h"

namespace dmlpg::internal
{
/** The fits of this rank's sites, as a FitStore has them, in the form that is quickest to apply many times.
 */
template <int dim>
class PatchFits
{
public:
  struct SiteFit
  {
    Frame<dim> frame;
    std::span<const Index> nodes;
    unsigned int degree = 0;
    SplitMatrix rows; // Of Φ, up to that degree.
  };

  PatchFits(IndexRange sites, unsigned int degree, const StencilRuleFactory<dim> &make_rule);

  IndexRange sites() const { return range; }
  const Monomials<dim> &basis() const { return monomials; }
  const SiteFit &operator[](const Index site) const { return fits[site - range.begin]; }

  /** From a whole vector of n components: those of each coefficient, from `first_term` up to the site's
   * degree. */
  void fit(Index site, const double *values, unsigned int n, unsigned int first_term, Precision precision,
           double *coefficients) const;

  /** Gives the field on every rank all the polynomials of a whole vector. */
  void fit_all(std::span<const double> values, unsigned int n, const Ranks &ranks,
               PolynomialField<dim> &field) const;

  std::vector<std::string> warnings(const Ranks &ranks) const;

private:
  IndexRange range;
  Monomials<dim> monomials;
  std::vector<SiteFit> fits;
  Arena arena;
};
} // namespace dmlpg::internal
