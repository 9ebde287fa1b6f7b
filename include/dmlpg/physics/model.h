#pragma once

#include <dmlpg/base/registry.h>
#include <dmlpg/physics/boundary_condition.h>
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

/** A key that a model reads. It has no default, and other models may have a key of the same name. */
struct ModelKey
{
  enum Place
  {
    physics,
    material,
    boundary,
    exact_solution
  };

  Place section;
  std::string name;
  std::string description;
};

/**
 * A kind of physics: -div F = b for an unknown with 1 or `dim` components. See Material.
 *
 * A model lists its keys in `static std::vector<ModelKey> keys()`. Its constructor may take the `Physics`
 * section. A key that the user sets and the model never asks for is reported as an error.
 */
template <int dim>
class Model : public Plugin
{
public:
  static constexpr const char *plugin_kind = "model";

  virtual unsigned int n_components() const = 0;
  virtual Vocabulary vocabulary() const = 0;

  /**
   * The values at x of the fields that have no flux: the rigid-body motions, or the constant. They must span
   * the same fields in any origin and unit of x.
   */
  virtual std::vector<Tensor<1, dim>> zero_energy_modes(const Point<dim> &x) const = 0;

  virtual std::shared_ptr<const Material<dim>> read_material(const Section &material) const = 0;

  /** Fills in a condition that is empty. */
  virtual void read_boundary(const BoundarySection<dim> &boundary,
                             BoundaryCondition<dim> &condition) const = 0;

  /** The components of b, or none. */
  virtual std::vector<Expression> read_source(const Section & /*physics*/) const { return {}; }

  /** The components of u, or none. */
  virtual std::vector<Expression> read_exact_solution(const Section & /*exact_solution*/) const { return {}; }

  /** The cure for a body that has a free zero-energy mode, as a sentence. */
  virtual std::string support_advice() const
  {
    return "Prescribe the " + vocabulary().value + " on a boundary.";
  }

protected:
  /** A formula for each component, or none if the key is not set. */
  std::vector<Expression> read_components(const Section &section, const std::string &key) const
  {
    std::vector<Expression> formulas;
    if (section.is_set(key))
      for (const std::string &part : section.components(key, n_components()))
        formulas.push_back(section.formula(key, part));
    return formulas;
  }
};

namespace internal
{
bool register_model_keys(const char *model, std::vector<ModelKey> (*keys)()) noexcept;
}
} // namespace dmlpg

/** Registers a class template that derives from Model<dim>. */
#define DMLPG_REGISTER_MODEL(Class, name, description)                                                       \
  static const bool dmlpg_keys_of_##Class = ::dmlpg::internal::register_model_keys(name, &Class<3>::keys);   \
  DMLPG_INTERNAL_REGISTER(Class, Class<2>, Class<3>, name, description)
