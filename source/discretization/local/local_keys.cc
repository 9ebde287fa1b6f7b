#include "discretization/local/local_keys.h"

#include "discretization/method_keys.h"
#include "gmls/monomials.h"

namespace dmlpg::internal
{
namespace
{
std::optional<double> read_subdomain_size(const Section &section, const std::string &key)
{
  if (!section.is_set(key))
    return std::nullopt;
  const double size = section.positive_number(key);
  if (size < 1e-3 || size > 10)
    section.fail(key, fmt::format("a size of {:g} is out of range. It counts local spacings: take a value "
                                  "between 0.001 and 10, or leave the key out.",
                                  size));
  return size;
}

template <int dim>
void read_boundary_subdomain(const Section &section, LocalFormSettings<dim> &settings)
{
  const auto shape = read_shape(section, "Boundary subdomain", *settings.form);
  if (shape->is_patch())
    section.fail("Boundary subdomain",
                 "patch cannot be mixed with other subdomains, since its test functions "
                 "must sum to one. Take ball or cube here, or set Subdomain = patch.");
  settings.boundary_subdomain = {shape, read_subdomain_size(section, "Boundary subdomain size")};
  if (section.is_set("Boundary subdomain on"))
    settings.boundary_names = section.list("Boundary subdomain on");
  settings.boundary_names_location = section.location("Boundary subdomain on");
}

} // namespace

template <int dim>
std::unique_ptr<Method<dim>> read_local_form(const Section &section, LocalFormSettings<dim> settings)
{
  settings.degree = read_degree<2>(section, max_fit_degree, "its fits lose all their digits to rounding");
  if (settings.degree == 1 && !settings.is_classical)
    section.fail("Degree",
                 "DMLPG does not work with degree 1: a linear polynomial has a constant flux, so the "
                 "equation of every inner node reads 0 = 0. Take degree 2 or more.");
  if (settings.is_classical && settings.form->contraction() != 1)
    section.fail("Weak form",
                 fmt::format("the weak form {} makes no sense with mlpg, because it would need the second "
                             "derivatives of the MLS shape functions. Set Type = dmlpg.",
                             section.text("Weak form")));

  settings.subdomain.size = read_subdomain_size(section, "Subdomain size");
  if (section.is_set("Boundary subdomain"))
    read_boundary_subdomain(section, settings);
  settings.weights = read_weights(section);
  settings.weights.is_balanced =
      !settings.is_classical && section.choice("Node weights", {"balanced", "equal"}) == "balanced";
  settings.is_mirrored = section.flag("Mirror stencils");
  settings.quadrature_points = read_quadrature_points(section);
  settings.location = section.location();

  settings.description =
      (settings.is_classical ? "classical MLPG, " : "") + describe_weak_form(section, settings.degree);
  return make_local_form(std::move(settings));
}

template std::unique_ptr<Method<2>> read_local_form(const Section &, LocalFormSettings<2>);
template std::unique_ptr<Method<3>> read_local_form(const Section &, LocalFormSettings<3>);
} // namespace dmlpg::internal
