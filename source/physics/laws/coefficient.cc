#include "physics/laws/coefficient.h"

#include "mesh/mesh.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
void require_key(const Section &section, const std::string &key)
{
  if (!section.is_set(key))
    section.fail(key, fmt::format("the material \"{}\" has no \"{}\". Add \"set {} = ...\".", section.name(),
                                  key, key));
}

template <int dim>
Coefficient<dim> to_coefficient(const Expression &field, const Location &where)
{
  return {[field](const Point<dim> &x) { return field.value(x); }, field.is_constant(), where};
}
} // namespace

template <int dim>
double Coefficient<dim>::checked(const Point<dim> &x, const char *name, const char *requirement,
                                 const double lowest, const double highest) const
{
  const double found = value(x);
  if (!(found > lowest && found < highest))
    throw InputError(location, fmt::format("{} is {:.10g}{}. It must be {}.", name, found,
                                           is_constant ? "" : " at " + describe<dim>(x), requirement));
  return found;
}

template <int dim>
Coefficient<dim> read_coefficient(const Section &section, const std::string &key)
{
  require_key(section, key);
  return to_coefficient<dim>(section.field(key), section.location(key));
}

template <int dim>
std::vector<Coefficient<dim>> read_coefficients(const Section &section, const std::string &key,
                                                const unsigned int fewest, const unsigned int most)
{
  require_key(section, key);
  const unsigned int given = std::ranges::count(section.text(key), ';') + 1;
  std::vector<Coefficient<dim>> list;
  for (const std::string &part : section.components(key, given >= most ? most : fewest))
    list.push_back(to_coefficient<dim>(section.formula(key, part), section.location(key)));
  return list;
}

bool has_list_instead(const Section &section, const std::string &key, const std::string &list_key)
{
  if (section.is_set(key) && section.is_set(list_key))
    section.fail(list_key, fmt::format("the material \"{}\" has both \"{}\" and \"{}\". Remove one.",
                                       section.name(), key, list_key));
  return section.is_set(list_key);
}

template struct Coefficient<2>;
template Coefficient<2> read_coefficient(const Section &, const std::string &);
template std::vector<Coefficient<2>> read_coefficients(const Section &, const std::string &, unsigned int,
                                                       unsigned int);
template struct Coefficient<3>;
template Coefficient<3> read_coefficient(const Section &, const std::string &);
template std::vector<Coefficient<3>> read_coefficients(const Section &, const std::string &, unsigned int,
                                                       unsigned int);
} // namespace dmlpg::internal
