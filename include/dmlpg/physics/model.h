#pragma once

#include <dmlpg/base/registry.h>
#include <dmlpg/physics/material.h>

#include <string>
#include <vector>

namespace dmlpg
{
/** What a model's results are called in `results.json` and the VTU files. */
struct Vocabulary
{
  std::string value;     // "displacement"
  std::string strain;    // "strain": the symmetric gradient. Empty if the model reports none.
  std::string flux;      // "stress"
  std::string intensity; // "von_mises"
  double flux_sign = 1;  // The reported flux is this times F. Heat flows down the gradient, so it has -1.
};

/** A kind of physics: -div F = b for an unknown with 1 or `dim` components. See Material. */
template <int dim>
class Model : public Plugin
{
public:
  static constexpr const char *plugin_kind = "model";

  virtual unsigned int n_components() const = 0;
  virtual Vocabulary vocabulary() const = 0;

  /** The values at x of the fields that have no flux: the rigid-body motions, or the constant. */
  virtual std::vector<Tensor<1, dim>> zero_energy_modes(const Point<dim> &x) const = 0;
};
} // namespace dmlpg

/** Registers a class template that derives from Model<dim>. */
#define DMLPG_REGISTER_MODEL(Class, name, description)                                                       \
  DMLPG_INTERNAL_REGISTER(Class, Class<2>, Class<3>, name, description)
