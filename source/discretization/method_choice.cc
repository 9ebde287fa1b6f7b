#include "discretization/method_choice.h"

#include "base/log.h"
#include "base/text.h"
#include "discretization/corrected/corrected_keys.h"
#include "discretization/local/local_keys.h"
#include "discretization/method_keys.h"
#include "discretization/symmetric/dmlpg6.h"
#include "physics/read_timeline.h"

#include <dmlpg/discretization/discretization.h>

namespace dmlpg::internal
{
namespace
{
/** The subdomain decides which class is the method. */
template <int dim, bool is_classical>
std::unique_ptr<Plugin> read_meshless(const Section &section)
{
  LocalFormSettings<dim> settings{.is_classical = is_classical, .form = read_weak_form<dim>(section)};
  settings.subdomain.shape = read_shape(section, "Subdomain", *settings.form);
  if (!settings.subdomain.shape->is_patch())
    return read_local_form(section, settings);
  if (is_classical)
    section.fail("Subdomain", "mlpg makes no sense on the subdomain patch, because classical MLPG integrates "
                              "over no cell. Set Subdomain to cube or ball.");
  return is_dmlpg6(*settings.form) ? read_dmlpg6<dim>(section) : read_corrected(section, settings.form);
}

template <bool is_classical>
bool register_meshless(const char *name, const char *description)
{
  return register_plugin(plugin_interface_version,
                         {Method<2>::plugin_kind, name, description, &Plugin::declare_parameters,
                          &read_meshless<2, is_classical>, &read_meshless<3, is_classical>});
}

const bool has_dmlpg = register_meshless<false>(
    "dmlpg", "The direct meshless local Petrov-Galerkin method, with any weak form and subdomain.");
const bool has_mlpg = register_meshless<true>(
    "mlpg", "Classical MLPG on cubes or balls, with moving least squares at each quadrature point.");

/** A Discretization is told of the materials, the loads and the supports alone. */
template <int dim>
void refuse_further_terms(const Problem<dim> &problem, const std::string &type)
{
  const auto refuse = [&](const Location &where, const std::string &what)
  {
    throw InputError(where, fmt::format("{} does not work with the discretization \"{}\". Set Type = fem or "
                                        "dmlpg, or derive the plugin from Method.",
                                        what, type));
  };
  if (problem.mesh->is_axisymmetric())
    refuse({}, "\"Plane = axisymmetric\"");
  for (const auto &[is_wanted, kind] : {std::pair(problem.wanted.n_modes > 0, "Modes"),
                                        std::pair(problem.wanted.n_buckling_factors > 0, "Buckling"),
                                        std::pair(!problem.wanted.frequencies.empty(), "Harmonic"),
                                        std::pair(bool(problem.timeline), "Time")})
    if (is_wanted)
      refuse({}, fmt::format("the section \"{}\"", kind));
  for (const BoundaryPart<dim> &part : problem.boundaries)
    if (part.film)
      refuse(part.location, fmt::format("the film on the boundary \"{}\"", part.name));
}
} // namespace

template <int dim>
void MethodChoice<dim>::check(const Problem<dim> &problem) const
{
  if (problem.conduction)
    check(*problem.conduction);
  const bool takes_joints = make_method && make_method()->takes_joints();
  const auto refuse = [&](const Location &where, const std::string &what)
  {
    throw InputError(
        where,
        fmt::format(
            "{} does not work with the method \"{}\", which is {}. Take fem, or dmlpg with its defaults.",
            what, name, description));
  };
  if (!takes_joints && !problem.needs_joints.empty())
    refuse(problem.needs_joints_at, problem.needs_joints);
  for (const BoundaryPart<dim> &part : problem.boundaries)
    if (!takes_joints && part.is_sliding)
      refuse(part.location, "\"Slide\"");
  if (!make_method)
    return refuse_further_terms(problem, description);

  if (is_unsymmetric && problem.timeline && problem.timeline->order == 2)
    throw InputError(fmt::format(
        "inertia does not work with the method \"{}\", which is {}. Its matrices are not symmetric, so some "
        "of its modes would grow without bound. Take Type = fem, or dmlpg with Weak form = dmlpg6.",
        name, description));
  make_method()->check(problem);
  if (const unsigned int highest = problem.mesh->is_simplex() ? 2 : 4;
      node_degree < 1 || node_degree > highest)
    throw InputError(fmt::format("the method \"{}\" asks for the nodes of degree {}, but these cells have "
                                 "only those of degree 1 to {}.",
                                 name, node_degree, highest));
}

template <int dim>
double MethodChoice<dim>::bytes_per_vertex(const unsigned int n_components) const
{
  return make_method ? make_method()->bytes_per_vertex(n_components)
                     : n_components * n_components * (dim == 2 ? 350 : 900);
}

std::vector<SectionKind> method_sections()
{
  return {{"Method", true,
           "One way to solve the problem. With no such section the program runs two: fem and dmlpg, with all "
           "their defaults.",
           declare_method}};
}

template <int dim>
MethodChoice<dim> read_method(const Section &section)
{
  for (const std::string other : {"fem", "mlpg"})
    if (!section.is_set("Type") && fold(section.name()).starts_with(other))
      log::warning(fmt::format("the method {} runs DMLPG, since a name does not choose the type. Add \"set "
                               "Type = {}\" to its section.",
                               quote(section.name()), other));

  std::vector<std::string> types;
  for (const PluginEntry &plugin : registered_plugins(Discretization<dim>::plugin_kind))
    types.push_back(plugin.name);
  const std::string type = section.choice("Type", types);
  MethodChoice<dim> method{section.name(), type};
  const PluginEntry entry = find_plugin(Method<dim>::plugin_kind, type, section.location("Type"));
  const std::unique_ptr<Plugin> plugin = (dim == 2 ? entry.create_2d : entry.create_3d)(section);
  if (const auto *first = dynamic_cast<const Method<dim> *>(plugin.get()))
  {
    method.node_degree = first->node_degree();
    method.description = first->description().empty() ? type : first->description();
    method.make_method = [type, section] { return create_plugin<Method<dim>, dim>(type, section, {}); };
  }
  else
    method.make_self_solving = [type, section]
    { return create_plugin<Discretization<dim>, dim>(type, section, {}); };
  method.is_unsymmetric = type == "mlpg" || (type == "dmlpg" && !section.equals("Weak form", "dmlpg6"));
  method.refinements = section.integer("Refinements", 0, 10);

  if (const std::vector<std::string> unread = section.unread_keys(); !unread.empty())
    section.fail(
        unread.front(),
        fmt::format(
            "\"{}\" has no meaning for the method \"{}\", which is {}. Remove the key, or change the method.",
            unread.front(), method.name, method.description));
  return method;
}

Section symmetric_by_default(const Section &section)
{
  if (!section.equals("Type", "dmlpg") || section.is_set("Weak form") ||
      !section.equals("Subdomain", "patch"))
    return section;
  log::notice(
      "with inertia, dmlpg takes the symmetric weak form dmlpg6. Its usual one has modes that would grow.");
  return section.with_defaults([](dealii::ParameterHandler &prm)
                               { prm.declare_entry("Weak form", "dmlpg6"); });
}

template <int dim>
std::vector<MethodChoice<dim>> read_methods(const ParameterFile &file)
{
  std::vector<Section> sections = file.sections("Method");
  if (sections.empty())
    sections = {file.make_section("Method", "fem", {{"Type", "fem"}}), file.make_section("Method", "dmlpg")};

  std::vector<MethodChoice<dim>> methods;
  methods.reserve(sections.size());
  for (const Section &section : sections)
    methods.push_back(read_method<dim>(asks_for_inertia(file) ? symmetric_by_default(section) : section));
  return methods;
}

template struct MethodChoice<2>;
template struct MethodChoice<3>;
template MethodChoice<2> read_method(const Section &);
template MethodChoice<3> read_method(const Section &);
template std::vector<MethodChoice<2>> read_methods(const ParameterFile &);
template std::vector<MethodChoice<3>> read_methods(const ParameterFile &);
} // namespace dmlpg::internal
