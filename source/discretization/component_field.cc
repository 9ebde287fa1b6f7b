#include "discretization/component_field.h"

namespace dmlpg::internal
{
namespace
{
/** It is also the material whose flux is the gradient of that component alone. */
template <int dim>
class ComponentSampler : public FieldSampler<dim>, private Material<dim>
{
public:
  ComponentSampler(std::unique_ptr<FieldSampler<dim>> whole, const unsigned int component)
      : whole(std::move(whole)), component(component)
  {
  }

  std::span<const FieldValue<dim>> evaluate(const CellPoints<dim> &points, const Gradient gradient) override
  {
    std::vector<FieldValue<dim>> &values = gradient == Gradient::own ? own : recovered;
    values.resize(points.size());
    for (auto value = values.begin(); const FieldValue<dim> &all : whole->evaluate(points, gradient))
    {
      value->value[0] = all.value[component];
      (value++)->gradient[0] = all.gradient[component];
    }
    return values;
  }

  double squared_flux_error(const CellPoints<dim> &points, const Material<dim> &) override
  {
    return whole->squared_flux_error(points, *this);
  }

private:
  Tensor<4, dim> tangent(const Point<dim> &) const override
  {
    Tensor<4, dim> selector;
    for (unsigned int i = 0; i < dim; ++i)
      selector[component][i][component][i] = 1;
    return selector;
  }

  bool is_uniform() const override { return true; }

  std::unique_ptr<FieldSampler<dim>> whole;
  unsigned int component;
  std::vector<FieldValue<dim>> own, recovered;
};

template <int dim>
class ComponentField : public Field<dim>
{
public:
  ComponentField(std::shared_ptr<const Field<dim>> whole, const unsigned int component, const bool is_only,
                 const bool may_estimate)
      : whole(std::move(whole)), component(component), is_only(is_only), may_estimate(may_estimate)
  {
  }

  std::unique_ptr<FieldSampler<dim>> sampler(const std::vector<Point<dim>> &reference_points) const override
  {
    return std::make_unique<ComponentSampler<dim>>(whole->sampler(reference_points), component);
  }

  unsigned int degree() const override { return whole->degree(); }

  /** Polynomials always have their spread. */
  bool has_estimate() const override
  {
    return may_estimate && (whole->has_estimate() || whole->site_polynomials() != nullptr);
  }
  const PolynomialField<dim> *site_polynomials() const override
  {
    return is_only ? whole->site_polynomials() : nullptr;
  }
  bool has_recovered_gradient() const override { return whole->has_recovered_gradient(); }

private:
  std::shared_ptr<const Field<dim>> whole;
  unsigned int component;
  bool is_only, may_estimate;
};
} // namespace

template <int dim>
std::shared_ptr<const Field<dim>> component_of(std::shared_ptr<const Field<dim>> field,
                                               const unsigned int component, const unsigned int n_components,
                                               const bool may_estimate)
{
  AssertIndexRange(component, n_components);
  return std::make_shared<ComponentField<dim>>(std::move(field), component, n_components == 1, may_estimate);
}

template std::shared_ptr<const Field<2>> component_of(std::shared_ptr<const Field<2>>, unsigned int,
                                                      unsigned int, bool);
template std::shared_ptr<const Field<3>> component_of(std::shared_ptr<const Field<3>>, unsigned int,
                                                      unsigned int, bool);
} // namespace dmlpg::internal
