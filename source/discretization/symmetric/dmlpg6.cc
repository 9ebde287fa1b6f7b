#include "discretization/symmetric/dmlpg6.h"

#include "discretization/method_keys.h"
#include "discretization/symmetric/lattice.h"
#include "discretization/symmetric/symmetric.h"

namespace dmlpg::internal
{
namespace
{
/** DMLPG6: the trial functions are the test functions. It is a WeakForm only so that the key can name it. */
template <int dim>
class TrialsAsTests : public WeakForm<dim>
{
public:
  TestValue<dim> test(const Subdomain<dim> &, const Point<dim> &) const override
  {
    throw InputError(
        "the test functions of dmlpg6 come from its fits, so it has none for a single subdomain.");
  }

  std::optional<PatchTest> on_patch() const override { return PatchTest::hat; }

  std::string objection(const SubdomainShape<dim> &shape) const override
  {
    return shape.is_patch() ? "" : "it tests with its trial functions, which are blended over the cells";
  }
};

DMLPG_REGISTER_WEAK_FORM(TrialsAsTests, "dmlpg6",
                         "Symmetric: the trial functions are the test functions. On patch.")
} // namespace

template <int dim>
bool is_dmlpg6(const WeakForm<dim> &form)
{
  return dynamic_cast<const TrialsAsTests<dim> *>(&form) != nullptr;
}

template <int dim>
std::unique_ptr<Method<dim>> read_dmlpg6(const Section &section)
{
  SymmetricSettings settings;
  settings.degree =
      read_degree<4>(section, Lattice<dim>::max_degree,
                     fmt::format("on patch in {}D, its stencils grow too wide to be stable", dim));
  if (settings.degree < 3)
    section.fail(
        "Degree",
        "dmlpg6 corrects quadratic elements, so it needs a higher degree than theirs. Take degree 3 or "
        "more, or set Type = fem.");
  if (section.is_set("Test degree") && section.integer("Test degree", 1, 2) != 2)
    section.fail("Test degree",
                 "dmlpg6 has its unknowns on the nodes of quadratic elements. Set Test degree = 2, or "
                 "Weak form = dmlpg1.");
  if (has_own_weights(section))
    settings.weights = read_weights(section);
  settings.description = describe_weak_form(section, settings.degree);
  return make_symmetric<dim>(std::move(settings));
}

template bool is_dmlpg6(const WeakForm<2> &);
template bool is_dmlpg6(const WeakForm<3> &);
template std::unique_ptr<Method<2>> read_dmlpg6(const Section &);
template std::unique_ptr<Method<3>> read_dmlpg6(const Section &);
} // namespace dmlpg::internal
