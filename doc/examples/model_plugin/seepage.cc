#include <dmlpg/physics/model.h>

using namespace dmlpg;

/** Darcy's law with a conductivity for each axis: F_i = k_i ∂h/∂x_i, which is minus the discharge. */
template <int dim>
class LayeredSoil : public Material<dim>
{
public:
  explicit LayeredSoil(const Section &material) : where(material.location("Hydraulic conductivity"))
  {
    for (const std::string &part : material.components("Hydraulic conductivity", dim))
      conductivities.push_back(material.formula("Hydraulic conductivity", part));
  }

  Tensor<4, dim> tangent(const Point<dim> &x) const override
  {
    Tensor<4, dim> tangent;
    for (unsigned int i = 0; i < dim; ++i)
    {
      tangent[0][i][0][i] = conductivities[i].value(x);
      if (tangent[0][i][0][i] <= 0)
        throw InputError(where, "the hydraulic conductivity must be positive along each axis.");
    }
    return tangent;
  }

private:
  Location where;
  std::vector<Expression> conductivities;
};

/** Steady flow of groundwater. The unknown is the hydraulic head h. */
template <int dim>
class Seepage : public Model<dim>
{
public:
  static std::vector<ModelKey> keys()
  {
    return {{ModelKey::material, "Hydraulic conductivity", "A positive field for each axis."},
            {ModelKey::boundary, "Head", "A field."},
            {ModelKey::boundary, "Inflow", "The discharge that enters, per unit area. A field."}};
  }

  unsigned int n_components() const override { return 1; }
  Vocabulary vocabulary() const override { return {"head", "", "discharge", "speed", -1}; }

  std::vector<Tensor<1, dim>> zero_energy_modes(const Point<dim> &) const override
  {
    return {Point<dim>::unit_vector(0)};
  }

  std::shared_ptr<const Material<dim>> read_material(const Section &material) const override
  {
    return std::make_shared<LayeredSoil<dim>>(material);
  }

  void read_boundary(const BoundarySection<dim> &boundary, BoundaryCondition<dim> &condition) const override
  {
    boundary.prescribe("Head", 1, condition);
    boundary.add_load("Inflow", 1, condition);
  }
};

DMLPG_REGISTER_MODEL(Seepage, "seepage", "Steady groundwater flow in layered soil.")
