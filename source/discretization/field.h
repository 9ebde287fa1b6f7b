#pragma once

#include "mesh/cell_points.h"

#include <dmlpg/physics/material.h>

namespace dmlpg::internal
{
template <int dim>
struct FieldValue
{
  Tensor<1, dim> value;
  Tensor<2, dim> gradient; // ∂u_c / ∂x_i
};

enum class Gradient
{
  own,      // The one that the method computes. Error norms use it.
  recovered // The best that the method can offer. Probes and pictures use it.
};

/** Evaluates a field at fixed reference points in one cell after another. One per thread. */
template <int dim>
class FieldSampler
{
public:
  virtual ~FieldSampler() = default;

  /** `points` has the sampler's reference points and is on the wanted cell. Holds until the next call. */
  virtual std::span<const FieldValue<dim>> evaluate(const CellPoints<dim> &points, Gradient gradient) = 0;

  /** An estimate of ∫ |F - F_exact|² over the cell, for the flux of Gradient::own. Needs has_estimate(). */
  virtual double squared_flux_error(const CellPoints<dim> &points, const Material<dim> &material) = 0;
};

template <int dim>
class PolynomialField;

/** A solution on the whole mesh of its problem, on every rank. It keeps alive all that it needs. */
template <int dim>
class Field
{
public:
  virtual ~Field() = default;

  virtual std::unique_ptr<FieldSampler<dim>>
  sampler(const std::vector<Point<dim>> &reference_points) const = 0;

  /** The polynomial degree in a cell. */
  virtual unsigned int degree() const = 0;

  virtual bool has_estimate() const = 0;

  /** Those that give its recovered gradient, or null. */
  virtual const PolynomialField<dim> *site_polynomials() const { return nullptr; }

  /** Whether the two kinds of Gradient differ. */
  virtual bool has_recovered_gradient() const { return false; }
};
} // namespace dmlpg::internal
