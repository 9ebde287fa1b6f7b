#include "discretization/method_keys.h"

#include "base/text.h"

#include <dmlpg/base/patterns.h>
#include <dmlpg/discretization/discretization.h>

namespace dmlpg::internal
{
void declare_method(dealii::ParameterHandler &parameters)
{
  namespace Patterns = dealii::Patterns;
  const Patterns::Anything name, field;
  const auto declare = [&](const char *key, const char *value, const Patterns::PatternBase &pattern,
                           const char *meaning) { parameters.declare_entry(key, value, pattern, meaning); };

  declare("Type", "dmlpg", name, "dmlpg, fem, mlpg, or any other registered discretization.");
  declare("Degree", "", OrEmpty(Patterns::Integer(1)),
          "Of the polynomials. Default: 2 for fem, cube and ball; 4 for patch.");
  declare("Test degree", "", OrEmpty(Patterns::Integer(1, 2)),
          "On patch: 2 puts the unknowns on the nodes of quadratic FEM, and 1 on the vertices. Default: 2 "
          "for dmlpg6, and for dmlpg1 from degree 3; else 1.");
  declare("Weak form", "dmlpg1", name,
          "dmlpg1, dmlpg5, the symmetric dmlpg6, or any other registered weak form.");
  declare("Subdomain", "patch", name, "patch, cube, ball, or any other registered subdomain.");
  declare("Subdomain size", "", OrEmpty(Patterns::Double()),
          "The side of the cube or the radius of the ball, in local spacings. Default: automatic.");
  declare("Boundary subdomain", "", name,
          "Another subdomain for nodes on the boundary, such as ball among cubes.");
  declare("Boundary subdomain on", "", Patterns::List(name),
          "The boundaries or named sets that take the boundary subdomain. Default: the whole boundary.");
  declare("Boundary subdomain size", "", OrEmpty(Patterns::Double()),
          "As Subdomain size, for the boundary subdomain. Default: automatic.");
  declare("Weight function", "", name,
          "Of the least-squares fits: gaussian, or any other registered weight function. Default: gaussian.");
  declare("Support size", "", field,
          "The radius of the weight function, in local spacings; a field. Default: automatic.");
  declare("Node weights", "balanced", Patterns::Selection("balanced|equal"),
          "On cubes and balls: balanced makes each fit pass through its own node's value, and weights the "
          "other nodes by their volume; equal is the paper's. mlpg has equal ones.");
  declare("Mirror stencils", "true", Patterns::Bool(),
          "On cubes and balls: whether stencils continue beyond planes of symmetry.");
  declare("Quadrature points", "", OrEmpty(Patterns::Integer(1, 32)),
          "Per axis. Default: the fewest that are exact; 10 for mlpg.");
  declare("Refinements", "0", Patterns::Integer(0, 10), "Uniform refinements for this method alone.");

  for (const char *kind : {Discretization<2>::plugin_kind, WeightFunction::plugin_kind,
                           SubdomainShape<2>::plugin_kind, WeakForm<2>::plugin_kind})
    for (const PluginEntry &plugin : registered_plugins(kind))
      plugin.declare_parameters(parameters);
}

unsigned int read_quadrature_points(const Section &section)
{
  return section.is_set("Quadrature points") ? section.integer("Quadrature points", 1, 32) : 0;
}

bool has_own_weights(const Section &section)
{
  return section.is_set("Support size") || section.is_set("Shape parameter") ||
         section.is_set("Weight function");
}

SupportWeights read_weights(const Section &section)
{
  SupportWeights weights;
  weights.function = create_plugin<WeightFunction, 2>(
      section.is_set("Weight function") ? section.text("Weight function") : "gaussian", section,
      section.location("Weight function"));
  if (section.is_set("Support size"))
    weights.size = section.field("Support size");
  weights.location = section.location("Support size");
  return weights;
}

template <int dim>
std::shared_ptr<const SubdomainShape<dim>> read_shape(const Section &section, const std::string &key,
                                                      const WeakForm<dim> &form)
{
  auto shape = create_plugin<SubdomainShape<dim>, dim>(section.text(key), section, section.location(key));
  if (form.objection(*shape).empty())
    return shape;

  std::vector<std::string> others;
  for (const PluginEntry &other : registered_plugins(SubdomainShape<dim>::plugin_kind))
    if (form.objection(*create_plugin<SubdomainShape<dim>, dim>(other.name, section, section.location()))
            .empty())
      others.push_back(other.name);

  section.fail(section.is_set(key) ? key : "Weak form",
               fmt::format("the weak form {} makes no sense on the subdomain {}, because {}. Set {} to {}.",
                           section.text("Weak form"), section.text(key), form.objection(*shape), key,
                           join(others, " or ")));
}

template std::shared_ptr<const SubdomainShape<2>> read_shape(const Section &, const std::string &,
                                                             const WeakForm<2> &);
template std::shared_ptr<const SubdomainShape<3>> read_shape(const Section &, const std::string &,
                                                             const WeakForm<3> &);
} // namespace dmlpg::internal
