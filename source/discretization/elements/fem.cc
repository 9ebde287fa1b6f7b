#include "discretization/method_keys.h"
#include "physics/problem.h"

#include <dmlpg/discretization/method.h>

namespace dmlpg::internal
{
namespace
{
/** Continuous Lagrange elements. */
template <int dim>
class Fem : public Method<dim>
{
public:
  explicit Fem(const Section &section)
      : degree(read_degree<2>(section, 4, "the finite elements go no further")),
        where(section.location("Degree"))
  {
  }

  unsigned int node_degree() const override { return degree; }
  std::string description() const override { return fmt::format("fem, degree {}", degree); }

  bool takes_solid_forms() const override { return true; }

  Linearization linearize(const Space<dim> &space, const Form<dim> &form) override
  {
    return {space.assemble(form), space.loads(form)};
  }

  void check(const Problem<dim> &problem) const override
  {
    if (degree > 2 && problem.mesh->is_simplex())
      throw InputError(where, fmt::format("deal.II has no elements of degree {} on triangles or tetrahedra. "
                                          "Take degree 1 or 2, or mesh with quadrilaterals or hexahedra.",
                                          degree));
  }

private:
  unsigned int degree;
  Location where;
};

DMLPG_REGISTER_METHOD(Fem, "fem", "The Lagrange elements of deal.II.")
} // namespace
} // namespace dmlpg::internal
