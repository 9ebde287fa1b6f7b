#pragma once

#include "parameters/parameter_file.h"

#include <dmlpg/physics/model.h>

namespace dmlpg::internal
{
/** `Unknown NAME`. */
SectionKind unknown_section();

/** Stands for equations where a Problem needs a Model: for all of them, for a block, or for one unknown. */
template <int dim>
class EquationsModel : public Model<dim>
{
public:
  static std::vector<ModelKey> keys();
  static void declare_parameters(dealii::ParameterHandler &parameters);

  unsigned int n_components() const override { return size; }
  Vocabulary vocabulary() const override { return words; }
  std::vector<Tensor<1, dim>> zero_energy_modes(const Point<dim> &x) const override;

  /** One whose flux is the gradient. */
  std::shared_ptr<const Material<dim>> read_material(const Section &) const override { return material(); }
  std::shared_ptr<const Material<dim>> material() const;

  void read_boundary(const BoundarySection<dim> &boundary, BoundaryCondition<dim> &condition) const override
  {
    read(boundary, condition);
  }

  unsigned int size = 1;
  Vocabulary words{"value", "", "gradient", "gradient_magnitude"};
  bool turns_freely = false; // As a solid does.
  std::function<void(const BoundarySection<dim> &, BoundaryCondition<dim> &)> read;
};
} // namespace dmlpg::internal
