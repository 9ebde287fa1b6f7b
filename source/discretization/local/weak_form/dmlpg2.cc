#include <dmlpg/weak_form/weak_form.h>

namespace dmlpg::internal
{
/**
 * DMLPG2: collocation. The test function is a delta at the node, so the equation there is div F + b = 0. A
 * node on the boundary has F n - t = ρ (div F + b), where ρ is its subdomain's volume over its boundary area.
 * Both sides vanish for the true solution; with ρ = 0, as a small `Subdomain size` gives, the system is less
 * stable.
 */
template <int dim>
class Collocation : public WeakForm<dim>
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

  /** A point for all purposes, yet large enough to tell which faces meet there. */
  double contraction() const override { return 1e-4; }

  std::string objection(const SubdomainShape<dim> &shape) const override
  {
    return shape.is_patch() ? "collocation tests at the node alone and integrates over no cell" : "";
  }
};

DMLPG_REGISTER_WEAK_FORM(Collocation, "dmlpg2", "Collocation of the differential equation at each node.")
} // namespace dmlpg::internal
