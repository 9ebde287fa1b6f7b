#include <dmlpg/weak_form/weak_form.h>

namespace dmlpg::internal
{
/** DMLPG1: virtual work, with a test function that vanishes on the rim of the subdomain. */
template <int dim>
class VirtualWork : public WeakForm<dim>
{
public:
  TestValue<dim> test(const Subdomain<dim> &subdomain, const Point<dim> &y) const override
  {
    const ScalarValue<dim> bubble = subdomain.shape.bubble(y);
    return TestValue<dim>::scalar(bubble.value, bubble.gradient);
  }

  std::optional<PolynomialDegree> degree(const SubdomainShape<dim> &shape) const override
  {
    return shape.bubble_degree();
  }

  std::optional<PatchTest> on_patch() const override { return PatchTest::hat; }
};

DMLPG_REGISTER_WEAK_FORM(VirtualWork, "dmlpg1", "Virtual work of a test function that vanishes on the rim.")
} // namespace dmlpg::internal
