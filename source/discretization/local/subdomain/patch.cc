#include <dmlpg/subdomain/subdomain.h>

namespace dmlpg::internal
{
template <int dim>
class PatchShape : public SubdomainShape<dim>
{
public:
  std::vector<HalfSpace<dim>> sides() const override { return {}; }
  bool is_patch() const override { return true; }
};

DMLPG_REGISTER_SUBDOMAIN(PatchShape, "patch", "The cells around each node. Forces balance exactly.")
} // namespace dmlpg::internal
