#include "physics/laws/coefficient.h"

#include "base/text.h"
#include "mesh/mesh.h"
#include "parameters/section_data.h"
#include "parameters/state_formula.h"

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
Coefficient<dim> to_coefficient(const Section &section, const std::string &key, const std::string &text)
{
  if (depends_on_temperature(section, key, text))
    return {[formula = StateFormula(section, key, text, {StateFormula::temperature})](
                const MaterialPoint<dim> &x) { return formula(StateFormula::at<dim>(x, x.temperature)); },
            false, section.location(key), true};

  const Expression field = section.formula(key, text);
  if (field.is_constant())
    return {[number = field.value(Point<dim>())](const MaterialPoint<dim> &) { return number; }, true,
            section.location(key)};
  return {[field](const MaterialPoint<dim> &x) { return field.value<dim>(x); }, false, section.location(key)};
}
} // namespace

template <int dim>
double Coefficient<dim>::checked(const MaterialPoint<dim> &x, const char *name, const char *requirement,
                                 const double lowest, const double highest) const
{
  const double found = value(x);
  if (!(found > lowest && found < highest))
    throw InputError(location,
                     fmt::format("{} is {:.10g}{}{}. It must be {}.", name, found,
                                 is_constant ? "" : " at " + describe<dim>(x),
                                 has_temperature ? fmt::format(", where T is {:.6g}", x.temperature) : "",
                                 requirement));
  return found;
}

template <int dim>
Coefficient<dim> read_coefficient(const Section &section, const std::string &key)
{
  require_key(section, key);
  return to_coefficient<dim>(section, key, section.text(key));
}

template <int dim>
std::vector<Coefficient<dim>> read_coefficients(const Section &section, const std::string &key,
                                                const unsigned int fewest, const unsigned int most)
{
  require_key(section, key);
  const unsigned int given = std::ranges::count(section.text(key), ';') + 1;
  std::vector<Coefficient<dim>> list;
  for (const std::string &part : section.components(key, given >= most ? most : fewest))
    list.push_back(to_coefficient<dim>(section, key, part));
  return list;
}

bool follows_temperature(const Section &section, const std::vector<std::string> &keys)
{
  for (const std::string &key : keys)
    for (const std::string &part : split(SectionData::of(section).value_of(key), ';'))
      if (!part.empty() && depends_on_temperature(section, key, part))
        return true;
  return false;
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
