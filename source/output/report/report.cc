#include "output/report/report.h"

#include "base/text.h"
#include "output/escape.h"
#include "output/joint_tables.h"
#include "output/load_table.h"
#include "output/report/result_plots.h"
#include "output/report/series_plots.h"
#include "output/series_tables.h"
#include "output/summary.h"
#include "output/sweep_table.h"
#include "output/verdict.h"

#include <fmt/format.h>

#include "output/answer.h"
#include "output/report/page.h"
#include <algorithm>

namespace dmlpg::internal
{
namespace
{
using ListItems = std::vector<std::pair<std::string, std::string>>;

/** The failures, and each warning once, with the runs that gave it unless all did. */
ListItems warning_items(const Results &results)
{
  std::vector<std::string> seen;
  ListItems items;
  for (const FailedRun &run : results.failures)
    items.emplace_back(fmt::format("{} failed on level {}", run.method, run.level), run.message);
  for (const RunRecord &run : results.runs)
    for (const std::string &warning : run.warnings)
    {
      if (std::ranges::count(seen, warning) > 0)
        continue;
      seen.push_back(warning);
      std::vector<std::string> sources;
      for (const RunRecord &other : results.runs)
        if (std::ranges::count(other.warnings, warning) > 0)
          sources.push_back(other.method +
                            (results.is_study() ? fmt::format(" on level {}", other.level) : ""));
      items.emplace_back(
          sources.size() == results.runs.size() ? "Warning" : "Warning for " + join(sources, ", "), warning);
    }

  // Those of no run, such as of the parameter file. The terminal puts a method or a level before the others.
  for (const std::string &shown : results.warnings)
    if (std::ranges::none_of(seen, [&](const std::string &warning) { return shown.ends_with(warning); }))
      items.emplace_back("Warning", shown);
  return items;
}

ListItems notice_items(const Results &results)
{
  ListItems items;
  for (const std::string &notice : results.notices)
    items.emplace_back("Notice", notice);
  return items;
}

std::string id_in_frame(const std::string &name, const std::size_t frame)
{
  return frame == 0 ? name : fmt::format("{}-{}", name, frame);
}

void add_answer(Page &page, const Results &results, const Pictures &pictures)
{
  page.paragraph("answer", finding(results));
  page.paragraph("trust", trust_in_finding(results));
  page.list("warnings", warning_items(results));
  page.add_view(pictures.scene);
  page.add_stills(
      [&]
      {
        page.add(results.is_at_rest ? pictures.modes
                                    : std::vector{pictures.answers.at(governing_frame(results))});
      });
  page.paragraph("singular", singular_note(results));
  page.list("notices", notice_items(results));
}

void add_frame(Page &page, const Results &frame, const std::size_t k)
{
  page.add(k == 0 ? "results" : id_in_frame("case", k), result_table(frame, k == 0));
  if (const std::string note = singular_note(frame); k > 0 && !note.empty())
    page.note(note);
  if (frame.is_at_rest && k == 0)
    return;
  if (const std::optional<Table> joints = joint_table(frame))
  {
    page.add(id_in_frame("joints", k), joints);
    page.note("What the first side of each joint gives to the second. A contact's area is where it presses.");
  }
  if (const std::optional<Table> linearized = linearized_table(frame))
  {
    page.add(id_in_frame("linearized", k), linearized);
    page.note("Von Mises values of the mean stress along each line, and of that with its linear part at the "
              "worse end.");
  }
  if (!frame.finest().front()->lines.empty())
    page.add(plot_lines(frame));
  if (frame.runs.front().cracks.empty() || k > 0)
    return;
  page.note("K are a crack's stress intensity factors, and J its energy release rate. An error bar "
            "is the spread over three domains of integration, plus the disagreement of K with J and an "
            "allowance for the cells at the front. The stress there has no finite value.");
  if (frame.dim == 3)
    page.add(plot_fronts(frame));
}

void add_series(Page &page, const Results &results)
{
  const RunRecord &run = *results.finest().front();
  if (run.history)
  {
    page.subheading(results.is_in_time ? "History" : "Load and displacement");
    if (results.is_nonlinear_solid)
      page.add(plot_load_curves(results));
    if (results.is_in_time)
      page.add(plot_histories(results));
  }
  if (!run.harmonic.empty())
  {
    page.subheading("Harmonic response");
    page.note("The steady answer to loads and supports that swing as cos(2π f t). The view has the largest "
              "response. The table above and the fixed pictures are static.");
    page.add("harmonic", harmonic_table(results));
    page.add(plot_responses(results));
  }
  std::string links;
  for (const RunRecord *one : results.finest())
    for (const auto &file : one->series_files)
      links += fmt::format(" <a href=\"./{0}\">{0}</a>", escape_xml(file.second));
  if (!links.empty())
    page.add_markup("<p class=\"note\">All numbers, and the fields for ParaView:" + links + "</p>\n");
}

void add_passes(Page &page, const Results &results)
{
  page.note("Each method refines its own mesh, and each pass is a level. The seconds are summed over the "
            "passes, and include meshing and the estimate.");
  page.add("convergence", convergence_table(results));
  page.add(plot_passes(results));
  if (results.runs.front().probes.empty())
    return;
  page.subheading("Probes");
  page.add(plot_probes(results));
}

void add_study(Page &page, const Results &results)
{
  page.note(
      "The spacing is the edge of a regular cell of the mean volume. An order is the slope of the error "
      "against the spacing since the level before.");
  page.add("convergence", convergence_table(results));
  page.add(plot_errors(results));
  if (results.runs.front().probes.empty() || results.is_at_rest)
    return;
  page.subheading("Probes");
  page.note(
      "A dotted line is the limit at zero spacing, extrapolated from the last three levels. There is none "
      "unless they approach it steadily.");
  page.add(plot_probes(results));
}

void add_modes(Page &page, const Results &results, const Pictures &pictures)
{
  if (!pictures.modes.empty())
  {
    page.subheading("Modes");
    page.note("Frequencies are in cycles per unit time, and those of rigid modes are round-off. A shape's "
              "size and sign are "
              "arbitrary. A mode's effective mass is the part of the body's mass that it moves when the "
              "supports are shaken along an axis.");
    if (!results.is_at_rest)
      page.add_stills([&] { page.add(pictures.modes); });
    page.add("effective-masses", effective_mass_table(results));
  }
  if (!pictures.buckling_modes.empty())
  {
    page.subheading("Buckling");
    page.note("The perfect body buckles at these factors on all its loads. A real one, and above all a thin "
              "shell, buckles sooner.");
    page.add_stills([&] { page.add(pictures.buckling_modes); });
  }
}

void add_results(Page &page, const Results &results, const Pictures &pictures)
{
  page.heading(results.is_study() ? "Results on the last level" : "Results");
  if (results.has_envelope())
  {
    page.add("envelope", envelope_table(results));
    page.note(
        results.is_in_time
            ? "The extremes over all steps in time. The next table and the fixed pictures are of the end."
            : "The extremes over all load cases and combinations.");
  }
  for (std::size_t k = 0; k < results.n_frames(); ++k)
  {
    const Results frame = results.of_frame(k);
    if (const RunRecord &first = *frame.finest().front(); !first.frame.empty())
      page.subheading((first.is_static ? "Case " : "Frame ") + first.frame);
    add_frame(page, frame, k);
    page.add_stills(
        [&]
        {
          if (k != governing_frame(results))
            page.add({pictures.answers.at(k)});
          if (k == 0)
            page.add(pictures.fields);
        });
  }
  add_series(page, results);
  add_modes(page, results, pictures);
}

void add_loads_and_reactions(Page &page, const Results &results, const Pictures &pictures)
{
  page.heading("Loads and reactions");
  page.add({pictures.model});
  if (!results.is_at_rest && (load_table(results) || !results.runs.front().reactions.empty()))
    page.note("What each load and each support gives to the body. A size is the area, volume or length that "
              "a load acts on, and a "
              "moment is about its centroid. The equilibrium defect is the size of the sum of all, relative "
              "to the sum of their sizes.");
  for (std::size_t k = results.is_at_rest ? 1 : 0; k < results.n_frames(); ++k)
  {
    const Results frame = results.of_frame(k);
    page.add(id_in_frame("loads", k), load_table(frame));
    if (!frame.runs.front().reactions.empty())
      page.add(id_in_frame("reactions", k), reaction_table(frame));
  }
}

void add_comparison(Page &page, const Results &results, const Pictures &pictures)
{
  page.heading(results.finest().size() > 1 ? "How the methods compare" : "Errors");
  page.paragraph("verdict", verdict(results));
  page.add("comparison", comparison_table(results));
  std::vector<std::string> methods;
  for (const RunRecord *run : results.finest())
    methods.push_back(run->method + " (" + run->description + ')');
  page.note("Methods: " + join(methods, ", ") + ". Seconds are those of setup, assembly and solution.");
  if (results.is_at_rest)
    return;
  page.note("Errors and differences are relative L2 norms over the body. An estimate needs no exact "
            "solution, and gives the "
            "order of magnitude. " +
            note_on_missing_fits(results));
  page.add("differences", difference_table(results));
  page.add(pictures.errors);
}
} // namespace

void write_report(const Results &results, const Pictures &pictures, OutputDirectory &directory)
{
  Page page(results.title.empty() ? "Results" : results.title, directory);
  add_answer(page, results, pictures);
  add_results(page, results, pictures);
  add_loads_and_reactions(page, results, pictures);
  add_comparison(page, results, pictures);
  page.heading(results.is_study() ? "Convergence and cost" : "Cost");
  if (results.is_study())
    (results.is_adaptive() ? add_passes : add_study)(page, results);
  page.add(plot_cost(results));
  page.add(plot_spectra(results));
  page.finish("report");
  directory.write(directory.claim({"convergence"}, ".tex"), convergence_table(results).latex());
}

void write_report(const Sweep &sweep, OutputDirectory &directory)
{
  Page page(sweep.summary.title.empty() ? "Results" : sweep.summary.title, directory);
  std::string links;
  ListItems faults;
  for (const Sweep::Member &member : sweep.members)
  {
    const std::string name = sweep.key + " = " + member.value;
    if (!member.results.runs.empty())
      links += fmt::format("<li><a href=\"./{}/report.html\">{}</a></li>\n", escape_xml(member.folder),
                           escape_xml(name));
    for (const FailedRun &run : member.results.failures)
      faults.emplace_back(fmt::format("{} failed for {}", run.method, name), run.message);
    for (const RunRecord &run : member.results.runs)
      for (const std::string &warning : run.warnings)
        faults.emplace_back(fmt::format("Warning for {} with {}", run.method, name), warning);
  }
  page.list("warnings", faults);
  page.list("notices", notice_items(sweep.summary));

  page.heading("Results against " + sweep.key);
  page.note("Each row is a method's last run for that value. Peaks are over all load cases, and the rest is "
            "of the first.");
  for (unsigned int k = 0; const Table &table : sweep_tables(sweep))
    page.add(fmt::format("sweep-{}", k++), table);
  page.add(plot_sweep(sweep));
  page.heading("The report of each value");
  page.add_markup("<ul>\n" + links + "</ul>\n");
  page.finish("report");
}
} // namespace dmlpg::internal
