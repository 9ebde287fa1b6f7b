#include "discretization/corrected/corrected_keys.h"

#include "discretization/corrected/corrected.h"
#include "discretization/method_keys.h"

namespace dmlpg::internal
{
namespace
{
unsigned int read_test_degree(const Section &section, const bool has_hats, const unsigned int degree)
{
  const auto one = [](dealii::ParameterHandler &prm) { prm.declare_entry("Test degree", "1"); };
  const auto two = [](dealii::ParameterHandler &prm) { prm.declare_entry("Test degree", "2"); };
  const unsigned int test_degree =
      section.with_defaults(has_hats && degree > 2 ? +two : +one).integer("Test degree", 1, 2);
  if (test_degree == 2 && !has_hats)
    section.fail(
        "Test degree",
        fmt::format(
            "the weak form {} has no test functions of degree 2. Set Test degree = 1, or Weak form = dmlpg1.",
            section.text("Weak form")));
  if (test_degree == 2 && degree == 2)
    section.fail("Test degree", "degree 2 with test degree 2 is the quadratic finite element method. Take "
                                "degree 3 or more, or set Type = fem.");
  return test_degree;
}

} // namespace

template <int dim>
std::unique_ptr<Method<dim>> read_corrected(const Section &section,
                                            const std::shared_ptr<const WeakForm<dim>> &form)
{
  CorrectedSettings<dim> settings;
  const std::optional<PatchTest> test = form->on_patch();
  if (test)
    settings.test = *test;
  else
    settings.own_form = {form, create_plugin<SubdomainShape<dim>, dim>("ball", section, {}),
                         section.location("Weak form")};
  settings.degree =
      read_degree<4>(section, dim == 2 ? 6 : 4,
                     fmt::format("on patch in {}D, its stencils grow too wide to be stable", dim));
  if (settings.degree == 1)
    section.fail("Degree", "degree 1 on patch is the linear finite element method. Take degree 2 or more, or "
                           "set Type = fem.");
  settings.quadrature_points = read_quadrature_points(section);
  if (const unsigned int needed = (settings.degree + 1) / 2;
      settings.quadrature_points > 0 && settings.quadrature_points < needed)
    section.fail("Quadrature points",
                 fmt::format("degree {} on patch needs at least {} points for its own polynomials. "
                             "Take that many, or leave the key out.",
                             settings.degree, needed));

  if (has_own_weights(section))
    settings.weights = read_weights(section);

  settings.test_degree = read_test_degree(section, test == PatchTest::hat, settings.degree);
  settings.description =
      fmt::format("{}, test degree {}", describe_weak_form(section, settings.degree), settings.test_degree);
  return make_corrected(std::move(settings));
}

template std::unique_ptr<Method<2>> read_corrected(const Section &,
                                                   const std::shared_ptr<const WeakForm<2>> &);
template std::unique_ptr<Method<3>> read_corrected(const Section &,
                                                   const std::shared_ptr<const WeakForm<3>> &);
} // namespace dmlpg::internal
