#pragma once

#include <dmlpg/base/error.h>
#include <dmlpg/base/types.h>

#include <array>
#include <functional>
#include <memory>
#include <vector>

namespace dmlpg
{
/** The monomial ((x - centre) / length)^α. A functional is defined by what it does to these. */
template <int dim>
class BasisPolynomial
{
public:
  using Orders = std::array<unsigned int, dim>;

  BasisPolynomial(const Point<dim> &centre, double length, const Orders &exponents);

  double value(const Point<dim> &x) const;
  Tensor<1, dim> gradient(const Point<dim> &x) const;
  Tensor<2, dim> hessian(const Point<dim> &x) const;

  /** The derivative of order `orders[i]` in each coordinate i. */
  double derivative(const Point<dim> &x, const Orders &orders) const;

private:
  Point<dim> centre;
  double length;
  Orders exponents;
};

template <int dim>
class GMLS;

/** The polynomial fit around one centre. It is made once, and serves any number of functionals. */
template <int dim>
class LocalFit
{
public:
  using Functional = std::function<double(const BasisPolynomial<dim> &)>;

  /** The points that the fit uses, as sorted positions in the cloud. */
  const std::vector<unsigned int> &indices() const { return neighbors; }

  /** The a_j in λ(u) ≈ Σ_j a_j u(x_j), one for each of indices(). The functional λ must be linear. */
  std::vector<double> weights(const Functional &functional) const;

private:
  friend class GMLS<dim>;

  std::vector<unsigned int> neighbors;
  std::vector<BasisPolynomial<dim>> basis;
  std::vector<double> coefficients; // For each polynomial, the weight of each neighbour.
};

/**
 * Generalized moving least squares on a cloud of points in 2D or 3D. Around a centre, a polynomial is fitted
 * to the nearest points, and a functional of u is approximated by that of the polynomial. With P the basis
 * at the points and W their weights, λ(u) ≈ λ(basis) (PᵀWP)⁻¹PᵀW u. This is exact if u has the fit's degree.
 *
 * It needs no mesh and no MPI, and it knows no boundary: neighbours are found across slots and cracks.
 */
template <int dim>
class GMLS
{
public:
  struct Options
  {
    /** The fit reaches as far as this many points. Zero: three times the number of basis polynomials. */
    unsigned int n_neighbors = 0;

    /** Of the distance over that reach, from 0 to 1. Empty: (1 - r)⁴. Many threads call it at once. */
    std::function<double(double)> weight;
  };

  /** The degree is at most 8. Throws an InputError if there are too few points for it. */
  GMLS(std::vector<Point<dim>> points, unsigned int degree, Options options = Options());

  const std::vector<Point<dim>> &points() const;

  /**
   * The centre need not be one of the points. An unstable fit is tried with up to 32 times the neighbours.
   * If none is stable, as on points along a line, this throws an InputError: the degree is never lowered.
   */
  LocalFit<dim> fit(const Point<dim> &centre) const;

  /** Faster for many centres, which are fitted in SIMD lanes and on all threads. */
  std::vector<LocalFit<dim>> fit(const std::vector<Point<dim>> &centres) const;

private:
  struct Implementation;
  std::shared_ptr<const Implementation> implementation;
};
} // namespace dmlpg
