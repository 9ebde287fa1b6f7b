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

/** What the law of a solid has made of a field. */
template <int dim>
struct StressValue
{
  Tensor<2, dim> stress;
  double third_stress = 0, third_strain = 0; // Of a 2D body: along z, or around the axis.
  double plastic_strain = 0;
};

enum class Gradient
{
  own,      // The one that the method computes. Error norms use it.
  recovered // The best that the method can offer. Probes and pictures use it.
};

/** For hoop_strain(). Much nearer to the axis than a cell is wide, a field's small error in u_r would swamp
 * u_r / r. */
template <int dim>
double axis_core(const Mesh<dim> &mesh, const Index cell)
{
  const std::span<const Index> vertices = mesh.cell_nodes(cell);
  return 1e-3 * mesh.node(vertices[0]).distance(mesh.node(vertices[1]));
}

/** Evaluates a field at fixed reference points in one cell after another. One per thread. */
template <int dim>
class FieldSampler
{
public:
  virtual ~FieldSampler() = default;

  /** `points` has the sampler's reference points and is on the wanted cell. Holds until the next call. */
  virtual std::span<const FieldValue<dim>> evaluate(const CellPoints<dim> &points, Gradient gradient) = 0;

  /** Likewise. Empty if the problem's materials give the flux. */
  virtual std::span<const StressValue<dim>> stresses(const CellPoints<dim> &, Gradient) { return {}; }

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
