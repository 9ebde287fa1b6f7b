#include "physics/load_cases.h"

#include "base/log.h"
#include "base/text.h"
#include "mesh/node_layout.h"
#include "physics/supports.h"

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** The names of the load cases, in the order in which the file first has them. */
class CaseNames
{
public:
  explicit CaseNames(const ParameterFile &file)
  {
    std::vector<Section> sections = file.sections("Boundary");
    std::ranges::copy(file.sections("Load"), std::back_inserter(sections));
    std::ranges::stable_sort(sections, {},
                             [](const Section &section)
                             { return section.location().line - 1; }); // The line of --set is 0.
    for (const Section &section : sections)
      if (section.is_set("Cases"))
        for (const std::string &name : section.list("Cases"))
          if (!find(name))
            names.push_back(name);
  }

  std::optional<std::size_t> find(const std::string &name) const
  {
    const auto found =
        std::ranges::find(names, fold(name), [](const std::string &other) { return fold(other); });
    return found == names.end() ? std::nullopt : std::optional<std::size_t>(found - names.begin());
  }

  /** The factor on a section's loads, from those on the cases. */
  double factor_on(const Section &section, const std::vector<double> &factors) const
  {
    if (!section.is_set("Cases"))
      return std::reduce(factors.begin(), factors.end());
    std::set<std::size_t> own;
    for (const std::string &name : section.list("Cases"))
      own.insert(find(name).value());
    return std::transform_reduce(own.begin(), own.end(), 0., std::plus(),
                                 [&](const std::size_t k) { return factors[k]; });
  }

  /** `dead: 1.35; wind: 1.5` */
  std::vector<double> read_factors(const Section &combination) const
  {
    const std::string example = "Write each case with its factor, as in \"dead: 1.35; wind: 1.5\".";
    if (!combination.is_set("Factors"))
      combination.fail("Factors", fmt::format("the combination \"{}\" has no \"Factors\". {}",
                                              combination.name(), example));
    if (find(combination.name()))
      combination.fail("", fmt::format("\"{}\" is the name of a load case. Give the combination another.",
                                       combination.name()));

    std::vector<double> factors(names.size());
    std::vector<bool> is_named(names.size());
    for (const std::string &entry : split(combination.text("Factors"), ';'))
    {
      if (entry.empty())
        continue;
      const std::size_t colon = entry.find(':', entry.front() == '"' ? entry.find('"', 1) : 0);
      if (colon == std::string::npos)
        combination.fail("Factors", fmt::format("{} has no colon. {}", quote(entry), example));
      const std::string name(unquote(trim(entry.substr(0, colon))));
      const std::optional<std::size_t> k = find(name);
      if (!k)
        combination.fail("Factors",
                         fmt::format("no load acts in a case named {}.{} {}", quote(name),
                                     suggestion(name, names),
                                     names.empty() ? "Name it in the \"Cases\" of a Boundary or Load section."
                                                   : "The cases are: " + join(names, ", ") + '.'));
      if (is_named[*k])
        combination.fail("Factors", fmt::format("the case {} has two factors. Remove one.", quote(name)));
      is_named[*k] = true;
      factors[*k] =
          combination.formula("Factors", entry.substr(colon + 1), Section::Variables::none).value(Point<2>());
    }
    return factors;
  }

  std::vector<std::string> names;
};

template <int dim>
void scale_boundary(const double factor, const double value_at_rest, BoundaryPart<dim> &part)
{
  part.yields = factor == 0;
  if (factor == 1)
    return;

  const double rest = (1 - factor) * value_at_rest;
  for (typename BoundaryPart<dim>::Scalar &value : part.prescribed)
    if (value)
      value = [=, given = value](const Point<dim> &x, const Tensor<1, dim> &normal)
      { return factor * given(x, normal) + rest; };

  if (part.pressure)
    part.pressure = [factor, pressure = part.pressure](const Point<dim> &x, const Tensor<1, dim> &normal,
                                                       const Index cell)
    { return factor * pressure(x, normal, cell); };

  if (factor == 0 && !(part.film && rest != 0))
    part.load = nullptr;
  else if (part.load)
    part.load = [=, load = part.load, film = part.film](const Point<dim> &x, const Tensor<1, dim> &normal,
                                                        const Index cell)
    {
      return factor * load(x, normal, cell) +
             (film ? rest * film(x, normal, cell) : 0) * Point<dim>::unit_vector(0);
    };
}

/** The problem with a factor on the loads of each section. */
template <int dim>
std::shared_ptr<Problem<dim>> scale_loads(const ParameterFile &file, const VolumeLoads<dim> &volume_loads,
                                          const double value_at_rest, const Problem<dim> &whole,
                                          const double on_physics,
                                          const std::function<double(const Section &)> &factor_on)
{
  auto problem = std::make_shared<Problem<dim>>(whole);
  problem->cases.clear();
  problem->warnings.clear();

  std::vector<double> factors{on_physics};
  std::ranges::transform(file.sections("Load"), std::back_inserter(factors), factor_on);
  volume_loads.apply(factors, *problem);

  const std::vector<Section> sections = file.sections("Boundary");
  const std::span<BoundaryPart<dim>> parts = std::span(problem->boundaries).last(sections.size());
  for (std::size_t b = 0; b < sections.size(); ++b)
    scale_boundary(factor_on(sections[b]), value_at_rest, parts[b]);
  return problem;
}

/** A summer and a winter film on one face would seem to take turns. */
template <int dim>
void warn_of_shared_films(Problem<dim> &problem)
{
  for (const BoundaryPart<dim> &part : problem.boundaries)
    for (const BoundaryPart<dim> &other :
         std::span(problem.boundaries.data(), &part - problem.boundaries.data()))
      if (part.film && other.film && (part.yields || other.yields) &&
          std::ranges::any_of(part.entities,
                              [&](const Entity &face) {
                                return std::binary_search(other.entities.begin(), other.entities.end(), face);
                              }))
        problem.warnings.push_back(
            fmt::format("The films \"{}\" and \"{}\" share faces, and both act in every load case, so their "
                        "coefficients add up. "
                        "For one film with an ambient for each case, give it the ambient 0, and each case "
                        "the \"Heat flux\" coefficient × ambient.",
                        other.name, part.name));
}

/** What users may not expect of their cases. */
template <int dim>
void give_notices(const ParameterFile &file, const Problem<dim> &problem, const std::size_t n_cases)
{
  const std::vector<Section> sections = file.sections("Boundary");
  for (std::size_t b = 0; const BoundaryPart<dim> &part : std::span(problem.boundaries).last(sections.size()))
    if (sections[b++].is_set("Cases") && (part.is_support() || part.film))
      log::notice(fmt::format("the boundary \"{}\" acts on the body in every load case. Outside its own, "
                              "only what it prescribes is zero.",
                              part.name));

  for (std::size_t k = 0; k < n_cases && problem.cases.size() > n_cases; ++k)
    if (std::ranges::all_of(std::span(problem.cases).subspan(n_cases),
                            [&](const ProblemCase<dim> &combination) { return combination.factors[k] == 0; }))
      log::notice(fmt::format("the load case \"{}\" is in no combination.", problem.cases[k].name));
}
} // namespace

SectionKind combination_section()
{
  const auto declare = [](dealii::ParameterHandler &handler)
  {
    handler.declare_entry("Factors", "", dealii::Patterns::Anything(),
                          "Each load case with its factor, such as `dead: 1.35; wind: 1.5`.");
  };
  return {"Combination", true, "A sum of load cases. It takes no further solve.", declare};
}

template <int dim>
bool has_loads(const Problem<dim> &problem, const double value_at_rest)
{
  const Supports<dim> supports(problem, *problem.mesh->layout(2));
  const auto is_given = [](const auto &function) { return bool(function); };
  return std::ranges::any_of(problem.body_loads, is_given) || problem.has_initial_flux() ||
         std::ranges::any_of(problem.boundaries, is_given, &BoundaryPart<dim>::load) ||
         std::ranges::any_of(supports.nodes(), [&](const NodeSupport<dim> &support)
                             { return support.value != value_at_rest * support.fixed[0]; });
}

template <int dim>
std::shared_ptr<const Problem<dim>> without_loads(const Problem<dim> &problem)
{
  auto bare = std::make_shared<Problem<dim>>(problem);
  for (BoundaryPart<dim> &part : bare->boundaries)
    scale_boundary(0, 0, part);
  for (std::shared_ptr<const Material<dim>> &material : bare->materials)
    if (const auto *solid = dynamic_cast<const Solid<dim> *>(material.get()))
      material = solid->heated_by({});
  bare->body_loads.clear();
  bare->volume_resultants.clear();
  bare->heated_materials.clear();
  bare->temperature = nullptr;
  bare->conduction = nullptr;
  bare->may_warn_of_rotation = false;
  bare->exact.reset();
  bare->exact_formulas.clear();
  bare->cases.clear();
  bare->warnings.clear();
  bare->is_at_rest = false;
  return bare;
}

template <int dim>
std::shared_ptr<const Problem<dim>> with_share_of_loads(const Problem<dim> &problem, const double share)
{
  auto scaled = std::make_shared<Problem<dim>>(problem);
  for (BoundaryPart<dim> &part : scaled->boundaries)
    scale_boundary(share, 0, part);
  for (typename Problem<dim>::VectorField &load : scaled->body_loads)
    if (load)
      load = [share, whole = load](const Point<dim> &x) { return share * whole(x); };
  for (Resultant<dim> &sum : scaled->volume_resultants)
  {
    sum.force *= share;
    sum.moment *= share;
  }
  if (problem.temperature)
    scaled->temperature = [share, whole = problem.temperature,
                           zero = problem.reference_temperature](const Index cell, const Point<dim> &x)
    { return std::lerp(zero, whole(cell, x), share); };
  scaled->exact.reset();
  scaled->exact_formulas.clear();
  return scaled;
}

template <int dim>
void read_load_cases(const ParameterFile &file, const VolumeLoads<dim> &volume_loads,
                     const double value_at_rest, Problem<dim> &problem)
{
  const CaseNames cases(file);
  const std::size_t n_cases = cases.names.size();
  if (n_cases > 0 && problem.exact)
    throw InputError(file.section("Exact solution").location(),
                     "an \"Exact solution\" belongs to one set of loads, so it does not work with \"Cases\". "
                     "Remove one of them.");

  const auto with_factors = [&](const std::vector<double> &factors)
  {
    return scale_loads(file, volume_loads, value_at_rest, problem,
                       std::reduce(factors.begin(), factors.end()),
                       [&](const Section &section) { return cases.factor_on(section, factors); });
  };
  for (std::size_t k = 0; k < n_cases; ++k)
  {
    std::vector<double> factors(n_cases);
    factors[k] = 1;
    const std::shared_ptr<const Problem<dim>> one = with_factors(factors);
    const Supports<dim> checked(*one, *problem.mesh->layout(1)); // They may conflict in this case alone.
    problem.cases.push_back({cases.names[k], {}, one});
  }

  const auto has_common_loads = [&]
  {
    const std::shared_ptr<Problem<dim>> common =
        scale_loads(file, volume_loads, value_at_rest, problem, 1,
                    [](const Section &section) { return section.is_set("Cases") ? 0 : 1; });
    for (const Section &section : file.sections("Boundary"))
      if (section.is_set("Cases"))
        std::ranges::find(common->boundaries, section.name(), &BoundaryPart<dim>::name)->load =
            nullptr; // That of an idle film.
    return has_loads(*common, value_at_rest);
  };
  for (const Section &combination : file.sections("Combination"))
  {
    const std::vector<double> factors = cases.read_factors(combination);
    problem.cases.push_back({combination.name(), factors, with_factors(factors)});
    if (const double sum = std::reduce(factors.begin(), factors.end());
        std::abs(sum - 1) > 1e-12 && has_common_loads())
      problem.warnings.push_back(
          fmt::format("The loads without \"Cases\" act in every case, so the combination \"{}\" has them "
                      "{:g} times. To give them a factor of their own, give them a case of their own.",
                      combination.name(), sum));
  }
  warn_of_shared_films(problem);
  give_notices(file, problem, n_cases);

  // The first case stands for the run, and so has its warnings.
  if (n_cases > 0)
  {
    const auto first = std::make_shared<Problem<dim>>(*problem.cases[0].problem);
    first->warnings = problem.warnings;
    problem.cases[0].problem = first;
  }
}

template std::shared_ptr<const Problem<2>> without_loads(const Problem<2> &);
template std::shared_ptr<const Problem<3>> without_loads(const Problem<3> &);
template std::shared_ptr<const Problem<2>> with_share_of_loads(const Problem<2> &, double);
template std::shared_ptr<const Problem<3>> with_share_of_loads(const Problem<3> &, double);
template bool has_loads(const Problem<2> &, double);
template bool has_loads(const Problem<3> &, double);
template void read_load_cases(const ParameterFile &, const VolumeLoads<2> &, double, Problem<2> &);
template void read_load_cases(const ParameterFile &, const VolumeLoads<3> &, double, Problem<3> &);
} // namespace dmlpg::internal
