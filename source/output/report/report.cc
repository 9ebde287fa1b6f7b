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

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { max-width: 900px; margin: 32px auto; padding: 0 16px; color: #1a1a1a; background: #fff;
       font: 15px/1.45 Helvetica, Arial, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 26px; line-height: 1.2; margin: 0 0 12px; }
h2 { font-size: 19px; margin: 36px 0 8px; padding-bottom: 4px; border-bottom: 1px solid #ccc; }
h1, h2, .note { break-after: avoid; }
#verdict { font-size: 17px; }
#warnings { margin: 16px 0; padding: 8px 12px 8px 32px; border-left: 4px solid #e69f00; background: #fdf5e3; }
#notices { margin: 16px 0; padding: 8px 12px 8px 32px; border-left: 4px solid #0072b2; background: #eef5fa; }
.note { margin: 8px 0; color: #555; font-size: 14px; }
.table { overflow-x: auto; margin: 14px 0; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 10px; text-align: right; }
td:not(.name) { white-space: nowrap; }
.name { text-align: left; white-space: pre; }
thead { border-top: 1.5px solid; border-bottom: 1px solid; vertical-align: bottom; }
tbody { border-bottom: 1px solid #ccc; break-inside: avoid; }
tbody:last-child { border-bottom: 1.5px solid; }
figure { display: inline-block; width: 100%; margin: 8px 0; vertical-align: top; break-inside: avoid; }
figure.half { width: 50%; }
figure svg { display: block; width: 100%; height: auto; }
figcaption { padding-right: 24px; font-size: 12px; text-align: right; }
a { color: #0072b2; }
@media screen and (max-width: 640px) { figure.half { width: 100%; } }
@media print { body { margin: 0; padding: 0; font-size: 10pt; } table, .note { font-size: 9pt; }
               th, td { padding: 1px 6px; } .name { white-space: pre-wrap; }
               .table { overflow: visible; } figcaption { display: none; } }
</style>
)";

/** The text of the report, as it grows. */
class Page
{
public:
  Page(const std::string &title, OutputDirectory &directory) : directory(directory)
  {
    html =
        fmt::format("{0}<title>{1}</title>\n</head>\n<body>\n<h1>{1}</h1>\n", page_head, escape_xml(title));
  }

  void add(const std::string &markup) { html += markup; }
  void heading(const std::string &words) { html += "<h2>" + escape_xml(words) + "</h2>\n"; }
  void note(const std::string &words) { html += "<p class=\"note\">" + escape_xml(words) + "</p>\n"; }

  void add(const std::vector<Figure> &figures)
  {
    for (const Figure &figure : figures)
    {
      std::string links = save(figure.name, "svg", figure.svg);
      if (!figure.csv.empty())
        links += ' ' + save(figure.name, "csv", figure.csv);
      if (html.size() + figure.svg.size() > max_size)
        html +=
            "<p class=\"note\">No room on this page for " + escape_xml(figure.name) + ": " + links + "</p>\n";
      else // White space between two figures would keep them from sharing a row.
        html += fmt::format("<figure{}>{}<figcaption>{}</figcaption></figure>",
                            figure.is_narrow ? " class=\"half\"" : "", figure.svg, links);
    }
  }

  void finish() { directory.write(directory.claim({"report"}, ".html"), html + "</body>\n</html>\n"); }

private:
  static constexpr std::size_t max_size = 9'000'000;

  /** Returns a link to the file. */
  std::string save(const std::string &name, const std::string &format, const std::string &content)
  {
    const std::string file = directory.claim({"plot", name}, '.' + format);
    directory.write(file, content);
    return fmt::format("<a href=\"./{}\">{}</a>", escape_xml(file), format);
  }

  OutputDirectory &directory;
  std::string html;
};

/** The failures, and each warning once, with the runs that gave it unless all did. */
std::string warning_list(const Results &results)
{
  std::vector<std::string> seen;
  std::string items;
  for (const FailedRun &run : results.failures)
    items += fmt::format("<li><b>{} failed on level {}:</b> {}</li>\n", escape_xml(run.method), run.level,
                         escape_xml(run.message));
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
      const std::string source = sources.size() == results.runs.size() ? "" : " for " + join(sources, ", ");
      items += fmt::format("<li><b>Warning{}:</b> {}</li>\n", escape_xml(source), escape_xml(warning));
    }

  // Those of no run, such as of the parameter file. The terminal puts a method or a level before the others.
  for (const std::string &shown : results.warnings)
    if (std::ranges::none_of(seen, [&](const std::string &warning) { return shown.ends_with(warning); }))
      items += fmt::format("<li><b>Warning:</b> {}</li>\n", escape_xml(shown));
  return items.empty() ? "" : "<ul id=\"warnings\">\n" + items + "</ul>\n";
}

std::string notice_list(const Results &results)
{
  std::string items;
  for (const std::string &notice : results.notices)
    items += fmt::format("<li><b>Notice:</b> {}</li>\n", escape_xml(notice));
  return items.empty() ? "" : "<ul id=\"notices\">\n" + items + "</ul>\n";
}

void add_summary(Page &page, const Results &results)
{
  page.add("<p id=\"verdict\">" + escape_xml(verdict(results)) + "</p>\n" + warning_list(results) +
           notice_list(results));
  if (const std::string note = singular_note(results); !note.empty())
    page.add("<p id=\"singular\">" + escape_xml(note) + "</p>\n");
  if (results.has_cases())
  {
    page.add(envelope_table(results).html("envelope"));
    page.note("The extremes over all load cases and combinations. The table and the sections below are of "
              "the first case, " +
              results.runs.front().frame + ", unless they name another.");
  }
  if (results.is_in_time)
  {
    page.add(envelope_table(results).html("envelope"));
    page.note("The extremes over all steps in time. The table and the fields below are those at the end.");
  }
  page.add(comparison_table(results).html("comparison"));
  std::vector<std::string> methods;
  for (const RunRecord *run : results.finest())
    methods.push_back(run->method + " (" + run->description + ')');
  page.note("Methods: " + join(methods, ", ") + '.');
  if (!results.runs.front().frequencies.empty())
    page.note("Frequencies are in cycles per unit time. Those of rigid modes are round-off.");
  if (!results.is_at_rest)
    page.note(
        "Errors are relative L2 norms over the body. An estimate needs no exact solution, and gives the "
        "order of magnitude. Seconds are those of setup, assembly and solution.");
}

void add_fields(Page &page, const Results &results, const Pictures &pictures)
{
  page.heading(results.is_study() ? "Fields on the last level" : "Fields");
  page.note(fmt::format("In the units of the input, and on the undeformed {} unless the title says "
                        "otherwise. The pictures of a row share one scale; "
                        "a pointed end stands for all values beyond it.",
                        results.dim == 2 ? "body" : "surface"));
  page.add(pictures.fields);
  if (results.differences.empty())
    return;
  page.heading("Differences between the methods");
  page.note("L2 norms over the body, relative to those of the two fields. " + note_on_missing_fits(results));
  page.add(difference_table(results).html("differences"));
}

void add_lines_and_reactions(Page &page, const Results &results)
{
  if (!results.finest().front()->lines.empty())
  {
    page.heading(results.is_study() ? "Lines on the last level" : "Lines");
    page.add(plot_lines(results));
  }
  if (const std::optional<Table> loads = load_table(results))
  {
    page.heading("Loads");
    page.note(
        "The area, volume or length that each load acts on, and what it gives to the body. A moment is about "
        "the centroid of that.");
    page.add(loads->html("loads"));
  }
  if (!results.runs.front().reactions.empty())
  {
    page.heading("Reactions");
    page.note(fmt::format(
        "What each support gives to the body{}. The equilibrium defect is the size of the sum of all loads "
        "and reactions, relative to the sum of their sizes.",
        results.runs.front().reaction_moments.empty() ? "" : ", with the moment about its centroid"));
    page.add(reaction_table(results).html("reactions"));
  }
  if (const std::optional<Table> joints = joint_table(results))
  {
    page.heading("Joints");
    page.note("What the first side of each gives to the second. A contact's area is where it presses.");
    page.add(joints->html("joints"));
  }
  if (const std::optional<Table> linearized = linearized_table(results))
  {
    page.heading("Linearized stress");
    page.note("Von Mises values of the mean stress along each line, and of that with its linear part at the "
              "worse end.");
    page.add(linearized->html("linearized"));
  }
}

void add_cracks(Page &page, const Results &results)
{
  page.heading("Cracks");
  page.note("The first table has the stress intensity factors K and the energy release rate J. An error bar "
            "is the spread over three domains of integration, plus the disagreement of K with J and an "
            "allowance for the cells at the front. The stress "
            "there has no finite value.");
  if (results.dim == 3)
    page.add(plot_fronts(results));
}

void add_further_frames(Page &page, const Results &results, const Pictures &pictures)
{
  for (std::size_t k = 1; k < results.n_frames(); ++k)
  {
    const Results frame = results.of_frame(k);
    const RunRecord &first = *frame.finest().front();
    page.heading((first.is_static ? "Case " : "Frame ") + first.frame);
    page.add(frame_table(frame).html(fmt::format("case-{}", k)));
    if (const std::string note = singular_note(frame); !note.empty())
      page.note(note);
    page.add(std::vector{pictures.further_frames.at(k - 1)});
    page.add(plot_lines(frame));
    if (const std::optional<Table> loads = load_table(frame))
      page.add(loads->html(fmt::format("loads-{}", k)));
    if (!first.reactions.empty())
      page.add(reaction_table(frame).html(fmt::format("reactions-{}", k)));
    if (const std::optional<Table> joints = joint_table(frame))
      page.add(joints->html(fmt::format("joints-{}", k)));
    if (const std::optional<Table> linearized = linearized_table(frame))
      page.add(linearized->html(fmt::format("linearized-{}", k)));
  }
}

void add_series(Page &page, const Results &results)
{
  const RunRecord &run = *results.finest().front();
  if (run.history)
  {
    page.heading(results.is_in_time ? "History" : "Load and displacement");
    if (results.is_nonlinear_solid)
      page.add(plot_load_curves(results));
    if (results.is_in_time)
      page.add(plot_histories(results));
  }
  if (!run.harmonic.empty())
  {
    page.heading("Harmonic response");
    page.note("The steady answer to loads and supports that swing as cos(2π f t). The fields further below "
              "are the static ones.");
    page.add(harmonic_table(results).html("harmonic"));
    page.add(plot_responses(results));
  }
  std::string links;
  for (const RunRecord *one : results.finest())
    for (const auto &file : one->series_files)
      links += fmt::format(" <a href=\"./{0}\">{0}</a>", escape_xml(file.second));
  if (!links.empty())
    page.add("<p class=\"note\">All numbers, and the fields for ParaView:" + links + "</p>\n");
}

void add_passes(Page &page, const Results &results)
{
  page.heading("Passes");
  page.note("Each method refines its own mesh, and each pass is a level. The seconds are summed over the "
            "passes, and include meshing and the estimate.");
  page.add(convergence_table(results).html("convergence"));
  page.add(plot_passes(results));
  if (results.runs.front().probes.empty())
    return;
  page.heading("Probes");
  page.add(plot_probes(results));
}

void add_study(Page &page, const Results &results)
{
  page.heading("Convergence");
  page.note(
      "The spacing is the edge of a regular cell of the mean volume. An order is the slope of the error "
      "against the spacing since the level before.");
  page.add(convergence_table(results).html("convergence"));
  page.add(plot_errors(results));
  if (results.runs.front().probes.empty() || results.is_at_rest)
    return;
  page.heading("Probes");
  page.note(
      "A dotted line is the limit at zero spacing, extrapolated from the last three levels. There is none "
      "unless they approach it steadily.");
  page.add(plot_probes(results));
}
} // namespace

void write_report(const Results &results, const Pictures &pictures, OutputDirectory &directory)
{
  Page page(results.title.empty() ? "Results" : results.title, directory);
  add_summary(page, results);
  add_series(page, results);
  page.heading(results.is_study() ? "Model on the first level" : "Model");
  page.add(std::vector{pictures.model});
  if (results.is_study())
    (results.is_adaptive() ? add_passes : add_study)(page, results);
  if (!results.is_at_rest)
  {
    add_fields(page, results, pictures);
    if (!results.runs.front().cracks.empty())
      add_cracks(page, results);
    add_lines_and_reactions(page, results);
  }
  add_further_frames(page, results, pictures);
  if (!pictures.modes.empty())
  {
    page.heading(results.is_study() ? "Modes on the last level" : "Modes");
    page.note("The lowest elastic modes, over the outline of the body at rest. Their size and sign are "
              "arbitrary. The VTU files have all modes of each method.");
    page.add(pictures.modes);
    page.add(effective_mass_table(results).html("effective-masses"));
    page.note("A mode's effective mass is the part of the body's mass that it moves when the supports are "
              "shaken along an axis.");
  }
  if (!pictures.buckling_modes.empty())
  {
    page.heading("Buckling");
    page.note("The shapes in which the perfect body buckles at these factors on all its loads. A real one, "
              "and above all a thin shell, buckles sooner.");
    page.add(pictures.buckling_modes);
  }
  if (const std::vector<Figure> spectra = plot_spectra(results); !spectra.empty())
  {
    page.heading("Spectra");
    page.add(spectra);
  }
  page.heading("Cost");
  page.add(plot_cost(results));
  page.finish();
  directory.write(directory.claim({"convergence"}, ".tex"), convergence_table(results).latex());
}

void write_report(const Sweep &sweep, OutputDirectory &directory)
{
  Page page(sweep.summary.title.empty() ? "Results" : sweep.summary.title, directory);
  std::string links, faults;
  for (const Sweep::Member &member : sweep.members)
  {
    const std::string name = escape_xml(sweep.key + " = " + member.value);
    if (!member.results.runs.empty())
      links += fmt::format("<li><a href=\"./{}/report.html\">{}</a></li>\n", escape_xml(member.folder), name);
    for (const FailedRun &run : member.results.failures)
      faults += fmt::format("<li><b>{} failed for {}:</b> {}</li>\n", escape_xml(run.method), name,
                            escape_xml(run.message));
    for (const RunRecord &run : member.results.runs)
      for (const std::string &warning : run.warnings)
        faults += fmt::format("<li><b>Warning for {} with {}:</b> {}</li>\n", escape_xml(run.method), name,
                              escape_xml(warning));
  }
  page.add((faults.empty() ? "" : "<ul id=\"warnings\">\n" + faults + "</ul>\n") +
           notice_list(sweep.summary));

  page.heading("Results against " + sweep.key);
  page.note("Each row is a method's last run for that value. Peaks are over all load cases, and the rest is "
            "of the first.");
  for (unsigned int k = 0; const Table &table : sweep_tables(sweep))
    page.add(table.html(fmt::format("sweep-{}", k++)));
  page.add(plot_sweep(sweep));
  page.heading("The report of each value");
  page.add("<ul>\n" + links + "</ul>\n");
  page.finish();
}
} // namespace dmlpg::internal
