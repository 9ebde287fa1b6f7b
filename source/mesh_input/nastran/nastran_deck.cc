#include "mesh_input/nastran/nastran_deck.h"

#include "base/text.h"
#include "mesh_input/fields.h"
#include "mesh_input/nastran/nastran_entries.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace dmlpg::internal
{
namespace
{
// A line in fixed fields has a name, 64 columns of data, and the mark of a continuation.
constexpr std::size_t small_field = 8, large_field = 16, data_columns = 64;
constexpr std::size_t mark_column = small_field + data_columns;

constexpr unsigned int deepest_include = 32;
constexpr std::size_t most_includes = 10000;

std::string in_capitals(const std::string_view text)
{
  std::string capitals(text);
  std::ranges::transform(capitals, capitals.begin(), [](const unsigned char c) { return std::toupper(c); });
  return capitals;
}

/** In capitals, without spaces and commas. */
std::string statement_form(const std::string_view statement)
{
  std::string form = in_capitals(statement);
  std::erase_if(form, [](const char c) { return c == ' ' || c == '\t' || c == ','; });
  return form;
}

std::string expand_tabs(const std::string_view line)
{
  std::string columns;
  for (const char c : line)
    columns.append(c == '\t' ? small_field - columns.size() % small_field : 1, c == '\t' ? ' ' : c);
  return columns;
}

/** A comma must follow the name. Any other belongs to a remark, or to the text of an equation. */
bool has_free_fields(const std::string_view line)
{
  const std::size_t comma = line.find(',');
  return comma < mark_column && trim(line.substr(0, comma)).find_first_of(" =(") == std::string_view::npos;
}

struct NastranLine
{
  std::string_view name; // Or the mark that it continues.
  std::vector<std::string_view> fields;
  std::string_view mark;

  std::size_t field_width() const
  {
    return name.starts_with('*') || name.ends_with('*') ? large_field : small_field;
  }
};

NastranLine split_fixed_fields(const std::string_view text)
{
  const auto columns = [&](const std::size_t first, const std::size_t width)
  { return trim(text.substr(std::min(first, text.size()), width)); };
  NastranLine line{columns(0, small_field), {}, columns(mark_column, small_field)};
  for (std::size_t first = small_field; first < mark_column; first += line.field_width())
    line.fields.push_back(columns(first, line.field_width()));
  return line;
}

/** Such a line may hold more fields than a fixed one, and may pass column 80. */
NastranLine split_free_fields(const std::string_view text)
{
  NastranLine line{trim(text.substr(0, text.find(','))), split_fields(text.substr(text.find(',') + 1), ',')};
  const std::size_t count = data_columns / line.field_width();
  while (line.fields.size() > count && line.fields.back().empty())
    line.fields.pop_back();
  const std::string_view last = line.fields.back();
  const bool is_number =
      last.find('.') != std::string_view::npos || (!last.starts_with('+') && parse_real(last));
  if (line.fields.size() > count && !is_number)
  {
    line.mark = last;
    line.fields.pop_back();
  }
  line.fields.resize(std::max(line.fields.size(), count));
  return line;
}

/** The first character tells only the size of the fields. */
std::string_view mark_name(const std::string_view mark)
{
  return mark.empty() ? mark : trim(mark.substr(1));
}
} // namespace

long NastranCard::integer(const std::size_t i) const
{
  const std::optional<long> value = field(i).empty() ? 0 : parse_integer(field(i));
  if (!value || *value < 0)
    fail(quote(field(i)) + " is not a whole number of zero or more. Are the fields in their columns?");
  return *value;
}

double NastranCard::real(const std::size_t i) const
{
  std::string text = plain_punctuation(field(i));
  if (const std::size_t sign = text.find_last_of("+-");
      sign != std::string::npos && sign > 0 && std::isalpha(static_cast<unsigned char>(text[sign - 1])) == 0)
    text.insert(sign, 1, 'e');
  const std::optional<double> value = text.empty() ? 0. : parse_real(text);
  if (!value)
    fail(quote(field(i)) + " is not a finite number. Are the fields in their columns?");
  return *value;
}

void NastranCard::check_continued(const std::size_t n_fields) const
{
  if (fields.size() < n_fields && (mark.starts_with('+') || mark.starts_with('*')))
    fail(fmt::format("this {} ends with the mark {}, but no line after it continues it. Is the file cut off?",
                     name, quote(mark)));
}

std::string_view NastranDeck::Cursor::next_line()
{
  ++line;
  const std::string_view text = take_line(rest);
  const bool is_comment = text.starts_with('#') || text.starts_with("//"); // As OptiStruct allows.
  return text.substr(0, is_comment ? 0 : text.find('$'));
}

NastranDeck::NastranDeck(const std::filesystem::path &file, Loader loader) : load(std::move(loader))
{
  scan(file, load(file).value_or(""), 0);
  if (section == Section::beam_section)
    throw InputError({source()}, "a block BEGIN HYPRBEAM is never closed. Add END,HYPRBEAM.");
  if (section != Section::start && section != Section::ended)
    warnings.emplace_back("the bulk data has no ENDDATA, so it may be cut off. Add that if it is whole.");
}

void NastranDeck::scan(const std::filesystem::path &file, const std::string &bytes, const unsigned int depth)
{
  Cursor cursor{&texts.emplace_back(file.string())};
  cursor.rest = texts.emplace_back(decode_text(bytes));
  while (!cursor.rest.empty())
  {
    const std::string_view line = cursor.next_line(), statement = trim(line);
    if (trim(line.substr(0, mark_column + small_field)).empty())
      continue;
    const std::string start = in_capitals(statement.substr(0, small_field));
    const Cursor start_of_line = cursor;
    const bool is_continuation = line.starts_with(std::string(small_field, ' ')) && section != Section::start;
    if (section == Section::beam_section)
      section = statement_form(statement).starts_with("ENDHYPRBEAM") ? Section::bulk : section;
    else if (start.starts_with("ENDDATA"))
    {
      ending_file = section == Section::ended ? ending_file : cursor.file;
      section = Section::ended;
    }
    else if (section == Section::ended)
      return report_unread_rest(cursor);
    else if (start.starts_with("INCLUDE"))
      include(statement, cursor, depth + 1);
    else if (start.starts_with("BEGIN") && !is_continuation)
      begin(statement, cursor);
    else if (start == "CEND" && section == Section::start)
      drop_control_statements();
    else if (section != Section::other_model)
      add_line(whole_line(line, cursor), start_of_line);
  }
}

void NastranDeck::include(const std::string_view statement, Cursor &cursor, const unsigned int depth)
{
  const Cursor start = cursor;
  if (depth > deepest_include || ++n_included > most_includes || included_bytes > max_file_size)
    start.fail(
        fmt::format("a deck may include {} files with {} GiB in all, {} deep. Does a file include itself?",
                    most_includes, max_file_size >> 30U, deepest_include));
  std::string name(trim(statement.substr(std::string_view("INCLUDE").size())));
  if (name.starts_with('\'') || name.starts_with('"')) // It may then go on over several lines.
  {
    for (std::string_view part = std::string_view(name).substr(1);
         part.find(name[0]) == std::string_view::npos;)
    {
      if (cursor.rest.empty())
        start.fail("the name of the included file has no closing quotation mark. Add it.");
      name += part = trim(cursor.next_line());
    }
    name = name.substr(1, name.find(name[0], 1) - 1);
  }
  std::ranges::replace(name, '\\', '/');

  // Solvers look beside the main deck. People also expect a file beside the one that names it.
  for (const std::string *neighbour : {&source(), cursor.file})
  {
    const std::filesystem::path path = std::filesystem::path(*neighbour).parent_path() / name;
    if (const std::optional<std::string> bytes = name.empty() ? std::nullopt : load(path))
    {
      included_bytes += bytes->size();
      return scan(path, *bytes, depth);
    }
  }
  start.fail(fmt::format("there is no file {} to include. Check its path and letter case.", quote(name)));
}

void NastranDeck::begin(const std::string_view statement, const Cursor &cursor)
{
  std::string kind =
      statement_form(statement.substr(0, mark_column)).substr(std::string_view("BEGIN").size());
  if (kind.starts_with("BULK"))
    kind.erase(0, std::string_view("BULK").size());
  const auto is_among = [&](const std::initializer_list<std::string_view> starts)
  {
    return std::ranges::any_of(starts, [&](const std::string_view start) { return kind.starts_with(start); });
  };

  if (kind.empty() || kind == "SUPER=0" || kind == "MODULE=0")
  {
    if (section == Section::start)
      drop_control_statements();
    section = Section::bulk;
  }
  else if (kind.starts_with("HYPRBEAM")) // OptiStruct's mesh of a cross section, which an END closes.
    section = Section::beam_section;
  else if (is_among({"AUXMODEL", "ARBMODEL", "AFPM", "MASSID"})) // Shapes, sections, microphones, mass cases.
  {
    section = Section::other_model;
    notices.push_back(
        fmt::format("the section {} is no part of the main model, and is not read.", quote(statement)));
  }
  else
    cursor.fail(
        fmt::format("the section {} is not supported: superelements, modules and parts each have their "
                    "own numbers and place. Export the mesh as one part.",
                    quote(statement)));
}

void NastranDeck::drop_control_statements()
{
  for (const NastranCard &card : cards)
    for (const char *start :
         {"GRID", "CTETRA", "CHEXA", "CPENTA", "CPYRA", "CTRIA", "CQUAD", "CORD", "GRDSET"})
      if (card.name.starts_with(start))
        card.fail(fmt::format("this {} stands before BEGIN BULK. Move it below that line.", card.name));
  cards.clear();
  unanswered.clear();
}

/** Notes after ENDDATA are common. But an included file that ends the whole deck is mostly a mistake. */
void NastranDeck::report_unread_rest(const Cursor &cursor)
{
  if (ending_file == nullptr)
    return;
  (ending_file == cursor.file ? notices : warnings)
      .push_back(fmt::format("ENDDATA in {} ends the deck, so {} is not read from line {} on.", *ending_file,
                             *cursor.file, cursor.line));
  ending_file = nullptr;
}

/** With its tabs expanded. After a final comma, a line that begins with a number belongs to it. */
std::string_view NastranDeck::whole_line(const std::string_view line, Cursor &cursor)
{
  const auto number_follows = [&]
  {
    const std::string_view next = cursor.rest.substr(0, small_field);
    const std::size_t first = next.find_first_not_of(' ');
    return first != std::string_view::npos && std::isdigit(static_cast<unsigned char>(next[first])) != 0;
  };
  const bool may_run_on = number_follows() && has_free_fields(line);
  if (!may_run_on && line.find('\t') == std::string_view::npos)
    return line;
  std::string &whole = texts.emplace_back(expand_tabs(line));
  while (may_run_on && trim(whole).ends_with(',') && number_follows())
    whole += cursor.next_line();
  return whole;
}

void NastranDeck::add_line(const std::string_view text, const Cursor &cursor)
{
  const NastranLine line = has_free_fields(text) ? split_free_fields(text) : split_fixed_fields(text);
  if (line.name.empty() && !line.fields.empty() &&
      find_nastran_element(in_capitals(line.fields[0])) != nullptr)
    cursor.fail(
        fmt::format("this {} is indented, and so would continue the entry before it. Move it to column 1.",
                    line.fields[0]));
  const bool continues = line.name.empty() || line.name.starts_with('+') || line.name.starts_with('*');
  if (!cards.empty() && !mark_name(cards[current].mark).empty() &&
      (!continues || mark_name(cards[current].mark) != mark_name(line.name)))
    unanswered[mark_name(cards[current].mark)] = current;
  if (!continues || cards.empty())
  {
    current = cards.size();
    cards.push_back({cursor.file, cursor.line, in_capitals(trim(line.name.substr(0, line.name.find('*'))))});
  }
  else if (mark_name(cards[current].mark) != mark_name(line.name))
    if (const auto parent =
            unanswered.extract(mark_name(line.name))) // It need not follow its parent at once.
      current = parent.mapped();
  NastranCard &card = cards[current];
  card.fields.insert(card.fields.end(), line.fields.begin(), line.fields.end());
  card.mark = line.mark;
}
} // namespace dmlpg::internal
