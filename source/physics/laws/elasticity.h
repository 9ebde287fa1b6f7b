#pragma once

#include "physics/solid.h"

#include <dmlpg/physics/model.h>

namespace dmlpg::internal
{
/** The translations, then the rotations. */
template <int dim>
std::vector<Tensor<1, dim>> rigid_motions(const Point<dim> &x);

/** Elasticity: u is the displacement and F the stress. Its materials are Solids, and may have a
 * density. */
template <int dim>
class Elasticity : public Model<dim>
{
public:
  static std::vector<ModelKey> keys();

  explicit Elasticity(const Section &physics);

  unsigned int n_components() const override { return dim; }
  Vocabulary vocabulary() const override { return {"displacement", "strain", "stress", "von_mises"}; }
  std::vector<Tensor<1, dim>> zero_energy_modes(const Point<dim> &x) const override;

  std::shared_ptr<const Material<dim>> read_material(const Section &material) const override;
  void read_boundary(const BoundarySection<dim> &boundary, BoundaryCondition<dim> &condition) const override;

  std::vector<Expression> read_source(const Section &physics) const override
  {
    return this->read_components(physics, "Body force");
  }
  std::vector<Expression> read_gravity(const Section &physics) const
  {
    return this->read_components(physics, "Gravity");
  }
  std::vector<Expression> read_exact_solution(const Section &exact_solution) const override
  {
    return this->read_components(exact_solution, "Displacement");
  }

  std::string support_advice() const override
  {
    return "Add a boundary with a \"Displacement\" or \"Symmetry\" that prevents this.";
  }

  /** Free of stress, and of thermal strain. */
  double reference_temperature = 0;

protected:
  bool needs_expansion = false;

private:
  bool is_plane_stress = false;
  bool is_ring = false;
  std::optional<Expression> temperature;
};

/** Elasticity at the temperature that the model `heat` finds for the same sections. */
template <int dim>
class Thermoelasticity : public Elasticity<dim>
{
public:
  static std::vector<ModelKey> keys();

  explicit Thermoelasticity(const Section &physics) : Elasticity<dim>(physics)
  {
    this->needs_expansion = true;
    if (physics.is_set("Reference temperature"))
      this->reference_temperature = physics.number("Reference temperature");
  }
};
} // namespace dmlpg::internal
