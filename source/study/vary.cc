#include "study/vary.h"

#include "base/log.h"
#include "base/text.h"
#include "output/data_files.h"
#include "output/escape.h"
#include "output/report/report.h"
#include "output/sweep_table.h"
#include "parameters/formula_parser.h"
#include "study/failure.h"
#include "study/sections.h"

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

#include <sstream>

namespace dmlpg::internal
{
namespace
{
struct Variant
{
  std::string value, folder;
  ParameterFile file;
  StudyOptions options;
};

/** `--set` would add a section that is new, and so turn a misspelt name into another method or material. */
void refuse_unsuited_key(const ParameterText &text, const Section &study, const std::string &key)
{
  const std::size_t slash = key.rfind('/');
  const std::string heading = fold(slash == std::string::npos ? "" : key.substr(0, slash));
  if (key.find('=') != std::string::npos || fold(key) == "plugins" || fold(key) == "output directory" ||
      fold(key) == "study/vary" || fold(key) == "study/values")
    study.fail(
        "Vary",
        fmt::format(
            "{} cannot be varied. Name one key, as in \"Definitions/R\" or \"Method cube/Support size\".",
            quote(key)));

  std::vector<std::string> headings;
  std::ranges::transform(text.blocks, std::back_inserter(headings), &ParameterText::Block::heading);
  for (const SectionKind &kind : all_sections())
    if (kind.is_named && heading.starts_with(fold(kind.name) + ' ') &&
        std::ranges::count(headings, heading, fold) == 0)
      study.fail("Vary", fmt::format("the file has no section {}.{} Add it, or correct the name.",
                                     quote(key.substr(0, slash)), suggestion(heading, headings)));
}

std::vector<Variant> read_variants(const ParameterFile &file, const StudyOptions &options)
{
  const Section study = file.section("Study");
  const std::string key(unquote(study.text("Vary")));
  refuse_unsuited_key(file.text(), study, key);
  if (suggests_decimal_comma(study.text("Values")))
    study.fail(
        "Values",
        "\"Values\" may hold a decimal comma. Write decimals with a point, and a space after each comma.");

  ParameterText plain = file.text();
  for (ParameterText::Block &block : plain.blocks)
    std::erase_if(block.settings,
                  [&](const ParameterText::Setting &setting) {
                    return fold(block.heading) == "study" &&
                           (fold(setting.key) == "vary" || fold(setting.key) == "values");
                  });

  std::vector<Variant> variants;
  for (const std::string &value : study.list("Values"))
  {
    if (std::ranges::count(value, '(') != std::ranges::count(value, ')'))
      study.fail(
          "Values",
          fmt::format("the brackets of {} do not match. Put a value that has a comma in quotation marks.",
                      quote(value)));
    if (std::ranges::count(variants, value, &Variant::value) > 0)
      study.fail("Values", fmt::format("{} stands twice among the Values. Remove one.", quote(value)));
    ParameterText text = plain;
    text.set(fmt::format("{}={}", key, value), study.location("Values"));
    const std::string folder = fmt::format("{}{}", value_folder_prefix, variants.size() + 1);
    variants.push_back({value, folder, read_parameter_file(text), options});
  }
  if (variants.empty())
    study.fail("Values", "\"Values\" lists nothing. Separate the values with commas.");
  return variants;
}

/** Where the values are solved: aside, if they might replace earlier results before all are done. */
std::filesystem::path choose_home(OutputDirectory &directory, const std::vector<Variant> &variants,
                                  const Ranks &ranks)
{
  directory.check();
  std::vector<std::string> names{"results.json", "report.html", "parameters.prm"};
  for (const Variant &variant : variants)
    names.push_back(variant.folder + "/results.json");
  std::string home = directory.free_place(names);
  ranks.broadcast(home);
  return home;
}

/** Moves the members' files there from their home, if that is another. */
void write_sweep(const ParameterFile &file, Sweep &sweep, const std::filesystem::path &home,
                 OutputDirectory &directory)
{
  for (const Sweep::Member &member : sweep.members)
    for (const std::string &name : listed_files(home / member.folder / "results.json"))
      directory.adopt(home / member.folder / name, member.folder);
  sweep.summary.notices = log::shown_notices();
  sweep.summary.warnings = log::shown_warnings();
  write_report(sweep, directory);
  directory.write(directory.claim({"parameters"}, ".prm"), file.print());
  const std::string results_file = directory.claim({"results"}, ".json");
  directory.write(results_file, sweep_json(sweep, directory.claimed()));
  directory.commit([&] { return listed_files(directory.path() / results_file); });
  if (std::error_code ignored; home != directory.path())
    std::filesystem::remove_all(home, ignored);
  log::progress("Wrote " + (directory.path() / "report.html").string());
}
} // namespace

void declare_sweep(dealii::ParameterHandler &parameters)
{
  parameters.declare_entry("Vary", "", dealii::Patterns::Anything(),
                           "A key, named as for `--set`, such as `Definitions/R`. The whole study runs once "
                           "for each of its Values.");
  parameters.declare_entry("Values", "", dealii::Patterns::Anything(),
                           "Separated by commas. Put one that has a comma itself in quotation marks.");
}

bool is_sweep(const ParameterFile &file)
{
  const Section study = file.section("Study");
  if (study.is_set("Vary") != study.is_set("Values"))
    study.fail(study.is_set("Vary") ? "Vary" : "Values",
               "\"Vary\" and \"Values\" go together. Add the missing one.");
  return study.is_set("Vary");
}

void run_sweep(const ParameterFile &file, const StudyOptions &options, std::ostream &terminal)
{
  std::vector<Variant> variants;
  options.ranks.all_or_none([&] { variants = read_variants(file, options); });
  OutputDirectory wanted(output_directory(file, options), options.ranks);
  const std::filesystem::path home = choose_home(wanted, variants, options.ranks);

  Sweep sweep{std::string(unquote(file.section("Study").text("Vary"))),
              {},
              {.title = file.section("").text("Title")}};
  std::vector<std::string> messages;
  std::set<std::string> causes;
  bool is_bad_input = false;
  for (Variant &variant : variants)
  {
    const std::string label = sweep.key + " = " + variant.value;
    log::progress("With " + label);
    Sweep::Member &member = sweep.members.emplace_back(Sweep::Member{variant.value, variant.folder});
    variant.options.output_directory = home / variant.folder;
    variant.options.report = [&](const Results &results)
    {
      member.results = results;
      sweep.summary.dim = results.dim;
    };
    try
    {
      std::ostringstream own_tables;
      run_study(variant.file, variant.options, own_tables);
    }
    catch (...)
    {
      if (!options.have_all_failed())
        throw;
      const ProgramFailure failure = describe_failure(std::current_exception());
      causes.insert(failure.message);
      is_bad_input = is_bad_input || failure.exit_status == status_bad_input;
      messages.push_back(fmt::format("with {}: {}", label, failure.message));
      if (member.results.failures.empty())
        member.results.failures.push_back({"every method", 0, failure.message});
    }
  }

  if (!sweep.as_levels().runs.empty())
  {
    OutputDirectory directory(messages.empty() ? wanted.path() : home, options.ranks);
    directory.open();
    on_first_rank(options.ranks, [&] { write_sweep(file, sweep, home, directory); });
    if (options.ranks.is_first())
    {
      terminal << (sweep.summary.title.empty() ? "" : printable(sweep.summary.title) + '\n');
      for (const Table &table : sweep_tables(sweep))
        terminal << '\n' << table.text();
    }
  }
  if (messages.size() == variants.size() && causes.size() == 1) // The value is not to blame.
    messages = {*causes.begin()};
  if (is_bad_input)
    throw InputError(join(messages, "\n       "));
  if (!messages.empty())
    throw SolveError(join(messages, "\n       "));
}

void check_sweep(const ParameterFile &file, const StudyOptions &options, std::ostream &terminal)
{
  for (Variant &variant : read_variants(file, options))
  {
    variant.options.output_directory = output_directory(file, options) / variant.folder;
    if (options.ranks.is_first())
      terminal << "With " << printable(file.section("Study").text("Vary") + " = " + variant.value) << ":\n\n";
    check_study(variant.file, variant.options, terminal);
  }
}
} // namespace dmlpg::internal
