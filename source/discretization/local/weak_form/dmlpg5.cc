#include <dmlpg/weak_form/weak_form.h>

namespace dmlpg::internal
{
/** DMLPG5: the forces on each subdomain balance, since the test function is one. */
template <int dim>
class ForceBalance : public WeakForm<dim>
{
public:
  TestValue<dim> test(const Subdomain<dim> &, const Point<dim> &) const override
  {
    return TestValue<dim>::constant(1.);
  }

  std::optional<PolynomialDegree> degree(const SubdomainShape<dim> &) const override
  {
    return PolynomialDegree{0, 0};
  }

  std::optional<PatchTest> on_patch() const override { return PatchTest::dual_cell; }
};

DMLPG_REGISTER_WEAK_FORM(ForceBalance, "dmlpg5", "Force balance on each subdomain.")
} // namespace dmlpg::internal
