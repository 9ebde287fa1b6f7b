#pragma once

#include "physics/equations/equations.h"

#include <dmlpg/forms/form.h>

namespace dmlpg::internal
{
/**
 * The equations of one block, linearized in the unknowns of another. About the state ũ their terms are
 *
 *     f(u) ≈ f(ũ) + f′(ũ) (u - ũ),
 *
 * so f′(ũ) is the tangent, and the offset f(ũ) - f′(ũ) ũ gives the loads. These belong to the form whose two
 * blocks are the same. A state that is off by δ changes the sum by δ² alone. So ũ need only be near a
 * method's trial function, and no method needs code of its own for Newton's steps.
 */
template <int dim>
class Linearized final : public Form<dim>
{
public:
  using Block = typename Equations<dim>::Block;

  /** The columns may be rates_of() a block. The equations must outlive it. */
  Linearized(const Equations<dim> &equations, const Block &rows, IndexRange columns, LawState<dim> state);

  /** The symmetric part of a block's terms in its own gradients, with those in its own values that are
   * positive. It has no loads. */
  static Linearized definite_part(const Equations<dim> &equations, const Block &block, LawState<dim> state);

  bool has_tangent() const;

  /** Whether the tangent is the same for every state and time. */
  bool has_fixed_tangent() const;

  void tangent(const FormPoints<dim> &points, const ArrayView<std::vector<FormTerm>> &terms) const override;
  void initial_flux(const FormPoints<dim> &points, const ArrayView<Tensor<2, dim>> &fluxes) const override;
  void source(const FormPoints<dim> &points, const ArrayView<Tensor<1, dim>> &sources) const override;

  bool has_initial_flux(const unsigned int cell) const override { return !in(cell).flux.entries.empty(); }
  bool has_source(const unsigned int cell) const override { return !in(cell).source.entries.empty(); }
  bool has_values() const override { return uses_values; }
  bool is_uniform(const unsigned int cell) const override
  {
    return in(cell).tangent.is_uniform && !has_initial_flux(cell);
  }
  const std::vector<BoundaryPart<dim>> *boundaries() const override { return &boundary_parts; }

private:
  struct Parts
  {
    LawPart<dim> tangent, flux, source;
  };

  const Parts &in(const Index cell) const { return parts[problem.cell_materials[cell]]; }

  /** Calls `use(entry, q, value)` for each value that is not zero. */
  template <typename Use>
  void evaluate(const LawPart<dim> &part, const FormPoints<dim> &points, const Use &use) const;

  const Problem<dim> &problem;
  unsigned int first_row, first_column;
  LawState<dim> state;
  std::vector<Parts> parts; // For each material.
  std::vector<BoundaryPart<dim>> boundary_parts;
  bool uses_values = false;
  bool has_fixed_inflows = true;
  bool is_definite_part = false;
};
} // namespace dmlpg::internal
