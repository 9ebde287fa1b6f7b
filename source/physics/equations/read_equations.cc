#include "physics/equations/read_equations.h"

#include "base/log.h"
#include "base/text.h"
#include "parameters/section_data.h"
#include "physics/boundaries/read_boundaries.h"
#include "physics/boundaries/selection.h"
#include "physics/equations/definite.h"
#include "physics/equations/model.h"
#include "physics/equations/rates.h"
#include "physics/equations/typed_law.h"
#include "physics/read_problem.h"
#include "physics/read_timeline.h"
#include "physics/supports.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
void refuse_what_equations_lack(const ParameterFile &file)
{
  const auto refuse =
      [](const Section &section, const std::string &key, const std::string &what, const std::string &cure)
  { section.fail(key, fmt::format("{} does not work with \"Model = equations\". {}", what, cure)); };
  for (const Section &load : file.sections("Load"))
    refuse(load, "", "the section \"Load\"", "Write it into a Source.");
  const std::string for_cases = "For several loads, use \"Vary\" in the section \"Study\".";
  for (const Section &combination : file.sections("Combination"))
    refuse(combination, "", "the section \"Combination\"", for_cases);
  for (const Section &boundary : file.sections("Boundary"))
  {
    if (boundary.is_set("Cases"))
      refuse(boundary, "Cases", "\"Cases\"", for_cases);
    if (boundary.flag("Symmetry"))
      refuse(boundary, "Symmetry", "\"Symmetry\"",
             "Give the Value 0 to the unknowns that change their sign there, and leave the others free.");
  }
}

/** The entry of each unknown. All are `free` if the key is not set. */
std::vector<std::string> entries_of(const Section &boundary, const std::string &key, const unsigned int n)
{
  if (!boundary.is_set(key) || boundary.equals(key, "exact"))
    return std::vector<std::string>(
        n, boundary.is_set(key) ? "exact" : "free"); // NOLINT(modernize-return-braced-init-list)
  std::vector<std::string> entries = boundary.components(key, n);
  for (std::string &entry : entries)
    if (fold(entry) == "exact" || fold(entry) == "free")
      entry = fold(entry);
  return entries;
}

template <int dim>
class EquationsReader
{
public:
  EquationsReader(const ParameterFile &file, Problem<dim> &whole)
      : file(file), whole(whole), sections(file.sections("Unknown")), n(sections.size())
  {
  }

  void read(const double step_refinement)
  {
    read_unknowns();
    read_materials();
    read_law();
    read_rates();
    for (const Section &boundary : file.sections("Boundary"))
      read_inflow(boundary);
    const auto timeline = file.clock() ? std::make_shared<Timeline<dim>>() : nullptr;
    whole.timeline = timeline;

    const unsigned int width = is_one_block() ? dim : 1;
    for (unsigned int c = 0; c < n; c += width)
      equations.blocks.push_back({{c, c + width}, read_block({c, c + width})});
    for (const typename Equations<dim>::Block &block : equations.blocks)
      for (unsigned int c = block.unknowns.begin; c < block.unknowns.end; ++c)
        equations.unknowns[c].problem = problem_of_unknown(c, block);
    show_boundaries();
    if (timeline)
      *timeline = *complete_timeline<dim>(
          file, *whole.mesh, step_refinement,
          {.order = std::ranges::max(equations.unknowns, {}, &Equations<dim>::Unknown::order).order});

    try
    {
      find_definite_blocks(equations);
      refuse_backward_time(equations);
    }
    catch (const SolveError &error)
    {
      throw InputError(sections.front().location(), error.what());
    }
    whole.equations = std::make_shared<const Equations<dim>>(std::move(equations));
  }

private:
  void read_unknowns()
  {
    if (sections.empty())
      file.section("Physics").fail("Model", "the file has no unknown. Add a section such as \"subsection "
                                            "Unknown u\", with its Flux and Source.");
    for (const Section &section : sections)
      equations.unknowns.push_back(
          {section.name(), section.location(), section.choice("Space", {"full", "lower"}) == "lower",
           section.is_set("Initial value") ? section.field("Initial value") : Expression(),
           section.is_set("Mean") ? std::optional(section.number("Mean")) : std::nullopt});
    if (std::ranges::all_of(equations.unknowns, &Equations<dim>::Unknown::is_lower))
      sections.front().fail("Space", "\"lower\" is one degree below the other unknowns, but there are none. "
                                     "Remove the key, and set the method's Degree.");

    if (const Section exact = file.section("Exact solution"); exact.is_set("Value"))
      for (const std::string &part : exact.components("Value", n))
        equations.exact.push_back(exact.formula("Value", part));
  }

  void read_materials()
  {
    const std::vector<Section> materials = file.sections("Material");
    const Definitions &of_file = *SectionData::of(sections.front()).definitions;
    for (const Section &material : materials)
      definitions.push_back(
          material.is_set("Definitions")
              ? replace_definitions(of_file, material.text("Definitions"), material.location("Definitions"))
              : of_file);
    if (materials.empty())
      definitions.push_back(of_file);
    whole.cell_materials = materials.empty() ? std::vector<std::uint16_t>(whole.mesh->n_cells())
                                             : assign_materials(materials, *whole.mesh);
    whole.materials.assign(definitions.size(), EquationsModel<dim>().material());
    whole.is_coupled = true;
  }

  void read_law()
  {
    if (const Section physics = file.section("Physics"); physics.is_set("Form"))
      return read_form(physics);

    std::vector<TypedTerm> terms;
    for (unsigned int c = 0; const Section &section : sections)
    {
      if (!section.is_set("Flux") && !section.is_set("Source"))
        section.fail("", fmt::format("the unknown {} has no equation. Give it a Flux, a Source or both.",
                                     section.name()));
      if (section.is_set("Flux"))
        for (unsigned int i = 0; const std::string &part : section.components("Flux", dim))
          terms.push_back({NonlinearForm<dim>::channel(c, i++), 1, "Flux", part, section.location("Flux")});
      if (section.is_set("Source"))
        terms.push_back({NonlinearForm<dim>::channel(c, dim), -1, "Source",
                         section.components("Source", 1)[0], section.location("Source")});
      ++c;
    }
    equations.law = make_typed_law<dim>(terms, n, definitions, false);

    std::vector<VolumeFields> fields(definitions.size());
    for (unsigned int m = 0; m < fields.size(); ++m)
    {
      fields[m] = equations.law->fields(m);
      for (const Section &section : file.clock() ? sections : std::vector<Section>())
        std::ranges::copy(fields_of(section), std::back_inserter(fields[m].laws)); // The initial values.
    }
    survey_volume(fields, whole);
  }

  void read_rates()
  {
    for (unsigned int c = 0; c < n && file.clock(); ++c)
      equations.unknowns[c].order = order_in_time(*equations.law, definitions.size(), n, c);
    for (unsigned int c = 0; c < n; ++c)
      if (sections[c].is_set("Initial rate"))
      {
        if (equations.unknowns[c].order < 2)
          sections[c].fail(
              "Initial rate",
              fmt::format("\"Initial rate\" needs the section \"Time\", and {}_tt in an equation. Remove it.",
                          sections[c].name()));
        equations.unknowns[c].initial_rate = sections[c].field("Initial rate");
      }
    if (file.clock() && std::ranges::count(equations.unknowns, 0, &Equations<dim>::Unknown::order) == n)
      log::notice("no equation has a rate such as u_t, so each time is a steady problem of its own.");
  }

  void read_form(const Section &physics)
  {
    const std::shared_ptr<const NonlinearForm<dim>> form =
        create_plugin<NonlinearForm<dim>, dim>(physics.text("Form"), physics, physics.location("Form"));
    if (form->n_unknowns() != n)
      physics.fail("Form", fmt::format("the form has {} unknown(s) in {}D, but the file names {}. Give each "
                                       "a section \"Unknown NAME\".",
                                       form->n_unknowns(), dim, n));
    for (const Section &section : sections)
      for (const char *key : {"Flux", "Source"})
        if (section.is_set(key))
          section.fail(
              key,
              fmt::format("the Form of the section \"Physics\" gives the {}. Remove one of the two.", key));
    std::vector<unsigned int> positions(definitions.size());
    std::iota(positions.begin(), positions.end(), 0U);
    equations.law = law_of_form(form, positions);
  }

  void read_inflow(const Section &boundary)
  {
    typename Equations<dim>::Inflow &inflow = equations.inflows.emplace_back();
    std::vector<TypedTerm> terms;
    for (unsigned int c = 0; const std::string &entry : entries_of(boundary, "Inflow", n))
    {
      inflow.is_exact.push_back(entry == "exact" && entries_of(boundary, "Value", n)[c] == "free");
      if (inflow.is_exact.back() && file.clock() &&
          has_rate_in_flux(*equations.law, definitions.size(), n, c))
        boundary.fail("Inflow",
                      "\"Inflow = exact\" does not work with a Flux that has a rate. Give it as a formula.");
      if (entry == "exact")
        require_exact(boundary, "Inflow");
      else if (entry != "free")
        terms.push_back(
            {NonlinearForm<dim>::channel(c, dim), 1, "Inflow", entry, boundary.location("Inflow")});
      ++c;
    }
    uses_normal.push_back(std::ranges::count(inflow.is_exact, true) > 0);
    inflow.law = make_typed_law<dim>(terms, n, definitions, true, [&] { uses_normal.back() = true; });

    std::vector<FieldOfKey> fields;
    for (unsigned int m = 0; m < definitions.size(); ++m)
      for (const std::vector<FieldOfKey> &some : {inflow.law->fields(m).laws, inflow.law->fields(m).loads})
        std::ranges::copy(some, std::back_inserter(fields));
    set_fields(boundary, fields);
  }

  void require_exact(const Section &boundary, const std::string &key) const
  {
    if (equations.exact.empty())
      boundary.fail(key, fmt::format("\"{}\" is \"exact\", but the file has no exact solution. Add the "
                                     "section \"Exact solution\", or give the values here.",
                                     key));
  }

  /** Whether a boundary's inflow has any of these entries. */
  bool has_inflow(const std::size_t boundary, const std::vector<LawEntry> &entries) const
  {
    for (unsigned int m = 0; m < definitions.size(); ++m)
      if (!equations.inflows[boundary].law->part(m, entries).entries.empty())
        return true;
    return false;
  }

  /** `dim` unknowns share their fits and kernels, as those of a displacement do. */
  bool is_one_block() const
  {
    for (std::size_t b = 0; b < equations.inflows.size(); ++b)
      if (has_inflow(b, tangent_entries<dim>({0, n}, {0, n})))
        return false;
    return n == dim && std::ranges::none_of(equations.unknowns, [](const auto &unknown)
                                            { return unknown.is_lower || unknown.mean; });
  }

  /** The loads and films are zero. They only tell what the boundary will have. */
  void read_condition(const IndexRange unknowns, const std::size_t b, const BoundarySection<dim> &boundary,
                      BoundaryCondition<dim> &condition) const
  {
    const std::vector<std::string> values = entries_of(boundary, "Value", n);
    bool has_load = has_inflow(b, row_entries<dim>(unknowns, {dim, dim + 1}, LawEntry::term));
    for (unsigned int c = unknowns.begin; c < unknowns.end; ++c)
    {
      has_load = has_load || equations.inflows[b].is_exact[c];
      if (values[c] == "free")
        continue;
      if (equations.unknowns[c].mean)
        boundary.fail("Value",
                      fmt::format("{} has both a Value and a Mean. Remove one.", equations.unknowns[c].name));
      if (values[c] == "exact")
        require_exact(boundary, "Value");
      const Expression value =
          values[c] == "exact"
              ? equations.exact[c]
              : boundary.formula("Value", values[c], Section::Variables::position_and_normal);
      if (const Formula &formula = value.definition().formula;
          formula.uses(3) || formula.uses(4) || formula.uses(5))
        boundary.require_normal("Value");
      condition.prescribed[c - unknowns.begin] = [value](const Point<dim> &x, const Tensor<1, dim> &normal)
      { return value.value(x, normal); };
    }
    if (has_load && uses_normal[b])
      boundary.require_normal("Inflow");
    if (has_load)
      condition.loads.push_back([](const Point<dim> &, const Tensor<1, dim> &) { return Tensor<1, dim>(); });
    if (has_inflow(b, tangent_entries<dim>(unknowns, {0, n})))
      condition.film = [](const Point<dim> &, const Tensor<1, dim> &) { return 0.; };
  }

  std::shared_ptr<EquationsModel<dim>> make_model(const IndexRange unknowns) const
  {
    std::vector<std::string> names;
    for (unsigned int c = unknowns.begin; c < unknowns.end; ++c)
      names.push_back(equations.unknowns[c].name);
    const std::string name = join(names, ", ");
    auto model = std::make_shared<EquationsModel<dim>>();
    model->size = unknowns.size();
    model->words = {name, "", name + "_gradient", name + "_gradient_magnitude"};
    return model;
  }

  std::shared_ptr<const Problem<dim>> read_block(const IndexRange unknowns) const
  {
    const std::shared_ptr<EquationsModel<dim>> model = make_model(unknowns);
    Problem<dim> problem = whole;
    problem.model = model;
    problem.materials.assign(definitions.size(), model->material());
    model->read = [&](const BoundarySection<dim> &boundary, BoundaryCondition<dim> &condition)
    { read_condition(unknowns, problem.boundaries.size(), boundary, condition); };
    for (const Section &boundary : file.sections("Boundary"))
      add_boundary(boundary, problem);
    model->read = nullptr;
    return std::make_shared<const Problem<dim>>(std::move(problem));
  }

  std::shared_ptr<const Problem<dim>> problem_of_unknown(const unsigned int c,
                                                         const typename Equations<dim>::Block &block)
  {
    Problem<dim> problem = *block.problem;
    problem.model = make_model({c, c + 1});
    problem.is_unknown = true;
    problem.materials = whole.materials;
    for (BoundaryPart<dim> &part : problem.boundaries)
    {
      part.prescribed = {typename BoundaryPart<dim>::Scalar(part.prescribed[c - block.unknowns.begin])};
      part.load = nullptr;
      part.film = nullptr;
    }
    const Supports<dim> without_conflicts(problem, *problem.mesh->layout(1));

    if (!equations.exact.empty())
    {
      problem.exact_formulas = {equations.exact[c]};
      problem.exact = exact_solution<dim>(problem.exact_formulas);
    }
    for (const std::string &warning : std::exchange(problem.warnings, {}))
      if (std::ranges::count(whole.warnings, warning) == 0)
        whole.warnings.push_back(warning);
    return std::make_shared<const Problem<dim>>(std::move(problem));
  }

  /** For the picture of the model, and for `--check`. */
  void show_boundaries()
  {
    whole.boundaries = equations.any_problem().boundaries;
    for (const typename Equations<dim>::Block &block : equations.blocks)
    {
      whole.unresolved.insert(whole.unresolved.end(), block.problem->unresolved.begin(),
                              block.problem->unresolved.end());
      for (auto shown = whole.boundaries.begin(); const BoundaryPart<dim> &part : block.problem->boundaries)
      {
        for (const typename BoundaryPart<dim>::Scalar &value : part.prescribed)
          if (value)
            shown->prescribed = {value};
        if (part.load)
          shown->load = part.load;
        ++shown;
      }
    }
  }

  const ParameterFile &file;
  Problem<dim> &whole;
  const std::vector<Section> sections;
  const unsigned int n;
  std::vector<Definitions> definitions; // For each material.
  std::vector<bool> uses_normal;        // For each boundary, whether its inflow does.
  Equations<dim> equations;
};
} // namespace

template <int dim>
void read_equations(const ParameterFile &file, Problem<dim> &problem, const double step_refinement)
{
  refuse_what_equations_lack(file);
  EquationsReader<dim>(file, problem).read(step_refinement);
}

template void read_equations(const ParameterFile &, Problem<2> &, double);
template void read_equations(const ParameterFile &, Problem<3> &, double);
} // namespace dmlpg::internal
