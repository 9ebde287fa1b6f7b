#include "mesh_input/cloud/cloud_table.h"

#include "base/text.h"
#include "mesh_input/fields.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace dmlpg::internal
{
namespace
{
using Fields = std::vector<std::string_view>;

// A comma comes after those that leave it free to be a decimal comma.
constexpr std::array<char, 5> table_separators = {';', '\t', '|', ',', ' '};

constexpr std::array<const char *, 7> column_names = {"x", "y", "z", "nx", "ny", "nz", "boundary"};
constexpr unsigned int first_normal_column = 3;
constexpr unsigned int boundary_column = 6;
constexpr std::size_t absent = std::string::npos;
constexpr const char *ask_for_header = "Name the columns in a first row, such as x,y,z,nx,ny,nz,boundary.";

/** Where each of `column_names` stands in a row. */
struct TableLayout
{
  std::array<std::size_t, 7> places = {absent, absent, absent, absent, absent, absent, absent};
  std::size_t region_place = absent;
  std::size_t n_columns = 0;

  bool has(const unsigned int column) const { return places[column] != absent; }
};

/** Without a unit, capitals and punctuation. */
std::string word_of_heading(const std::string_view heading)
{
  std::string word = fold(heading.substr(0, heading.find_first_of("([")));
  std::erase_if(word, [](const char c) { return std::string_view(" _-.:#%/").find(c) != absent; });
  return word;
}

/** Which of `column_names` a heading means, such as `X [mm]`, `normal_y` or ParaView's `Points:2`. */
std::optional<unsigned int> column_of_heading(const std::string_view heading)
{
  const std::string word = word_of_heading(heading);
  if (word == "boundary" || word == "boundaries")
    return boundary_column;
  for (unsigned int d = 0; d < 3; ++d)
  {
    const std::string axis = column_names[d];
    if (word == axis || word == axis + "coordinate" || word == axis + "coord" || word == "coord" + axis ||
        word == fmt::format("points{}", d))
      return d;
    if (word == "n" + axis || word == "normal" + axis || word == fmt::format("normals{}", d))
      return first_normal_column + d;
  }
  return std::nullopt;
}

std::optional<double> parse_table_number(const std::string_view field)
{
  if (field.find(',') == absent)
    return parse_real(field);
  std::string with_point(field);
  std::ranges::replace(with_point, ',', '.');
  return parse_real(with_point);
}

std::size_t count_leading_numbers(const Fields &fields)
{
  return std::ranges::find_if_not(fields,
                                  [](const auto field) { return parse_table_number(field).has_value(); }) -
         fields.begin();
}

/** What spreadsheets, R and pandas write for no value. */
bool is_no_value(const std::string_view field)
{
  constexpr std::array<std::string_view, 10> words = {"",    "-",   "NA",   "N/A",  "#N/A",
                                                      "nan", "NaN", "null", "NULL", "None"};
  return std::ranges::find(words, field) != words.end();
}

/** A spreadsheet's errors, such as `#DIV/0!`, do not. */
bool starts_comment(const std::string_view field)
{
  const bool is_error =
      field == "#N/A" || ((field.ends_with('!') || field.ends_with('?')) && field.find(' ') == absent);
  return (field.starts_with('#') && !is_error) || field.starts_with('%') || field.starts_with("//");
}

/** Whether the number could as well be `1,234` for 1234. */
bool may_group_thousands(std::string_view field)
{
  field.remove_prefix(field.starts_with('-') ? 1 : 0);
  const std::size_t comma = field.find(',');
  return comma >= 1 && comma <= 3 && comma + 4 == field.size() && field.front() != '0';
}

class CloudTableParser
{
public:
  CloudTableParser(const std::string_view text, const std::string &file) : rest(text), where{file}
  {
    cloud.source = file;
  }

  Cloud parse()
  {
    read_top();
    cloud.dim = layout.has(2) ? 3 : 2;
    while (!rest.empty())
      if (const Fields fields = row_fields(next_line()); !fields.empty() && fields != headings)
        read_row(fields);
    if (cloud.points.empty())
      throw InputError({where.file}, "the table has no rows of points.");
    if (comma_line > 0 && !has_plain_decimal_comma && separator != ';')
      throw InputError(
          {where.file, comma_line},
          "the commas in the numbers may be decimal commas or group thousands. Write the numbers "
          "with a decimal point and no grouping.");
    return std::move(cloud);
  }

private:
  std::string_view next_line()
  {
    ++where.line;
    return take_line(rest);
  }

  /** None for a comment or an empty row. */
  Fields row_fields(const std::string_view line) const
  {
    Fields fields = split_fields(line, separator);
    while (!fields.empty() && fields.back().empty())
      fields.pop_back();
    if (!fields.empty() && starts_comment(fields[0]))
      fields.clear();
    return fields;
  }

  /** Reads titles and the header, up to the first row of numbers, and finds that row's separator. */
  void read_top()
  {
    std::string_view title;
    for (std::string_view ahead = rest; !ahead.empty(); next_line())
    {
      const std::string_view line = take_line(ahead);
      if (starts_rows(line))
      {
        if (headings.empty())
          guess_layout(title);
        return;
      }
      if (headings.empty() && read_header(line))
        continue;
      title = line;
      // Below the header, only a row of units may stand before the numbers.
      if (!headings.empty() && has_digit(row_fields(line)))
        return;
    }
    if (headings.empty())
      throw InputError({where.file},
                       "there is no row of numbers. A point cloud is a table of x, y and, in 3D, z.");
  }

  static bool has_digit(const Fields &fields)
  {
    return std::ranges::any_of(fields,
                               [](const auto field) { return field.find_first_of("0123456789") != absent; });
  }

  bool starts_rows(const std::string_view line)
  {
    if (!headings.empty() && separator != ' ')
      return false;
    const auto found =
        std::ranges::find_if(table_separators, [&](const char candidate)
                             { return count_leading_numbers(split_fields(line, candidate)) >= 2; });
    if (found != table_separators.end())
      separator = *found;
    return found != table_separators.end();
  }

  bool read_header(const std::string_view line)
  {
    for (const char candidate : table_separators)
    {
      Fields fields = split_fields(line, candidate);
      if (candidate == ' ')
        std::erase_if(fields, [](const auto field)
                      { return field.find_first_of("([") == 0 || field == "#" || field == "%"; });
      while (!fields.empty() && fields.back().empty())
        fields.pop_back();
      const auto has = [&](const unsigned int column) {
        return std::ranges::any_of(fields,
                                   [&](const auto field) { return column_of_heading(field) == column; });
      };
      // A title such as "The x y plane" has more other words than a header.
      const std::size_t n_known = std::ranges::count_if(fields, [](const auto field)
                                                        { return column_of_heading(field).has_value(); });
      if (has(0) && has(1) && (candidate != ' ' || 2 * n_known > fields.size()))
      {
        separator = candidate;
        headings = fields;
        place_headings({where.file, where.line + 1});
        return true;
      }
    }
    return false;
  }

  void place_headings(const Location &header)
  {
    std::vector<std::string> unread;
    std::set<std::string> units;
    layout.n_columns = headings.size();
    for (std::size_t place = 0; place < headings.size(); ++place)
    {
      const std::string_view heading = headings[place];
      const std::optional<unsigned int> column = column_of_heading(heading);
      if (column && layout.has(*column))
        throw InputError(header, fmt::format("two columns hold {}. Remove one.", column_names[*column]));
      if (column)
        layout.places[*column] = place;
      else if (const std::string word = word_of_heading(heading);
               (word == "region" || word == "regions") && layout.region_place == absent)
        layout.region_place = place;
      else if (!heading.empty())
        unread.push_back(quote(heading));
      if (const std::size_t unit = heading.find_first_of("(["); column && *column < 3 && unit != absent)
        units.insert(fold(heading.substr(unit)));
    }
    if (units.size() > 1)
      throw InputError(header, "the coordinates have different units. Convert them to one.");
    if (layout.has(3) != layout.has(4) || (layout.has(3) ? layout.has(2) && !layout.has(5) : layout.has(5)))
      throw InputError(header, "the normals lack a component. Give a column for each, or for none.");
    if (!unread.empty())
      cloud.notices.push_back(
          fmt::format("these columns are not read: {}. A cloud has x, y, z, nx, ny, nz, boundary and region.",
                      join(unread, ", ")));
  }

  /** With no header, the longest run of numbers in a row tells what they are. */
  void guess_layout(const std::string_view title)
  {
    if (const Fields above = row_fields(title);
        above.size() > 1 && count_leading_numbers(above) > 0 && (separator != ' ' || has_digit({above[1]})))
      throw InputError(where, "this row has a value that is not a number. Correct or remove it.");
    std::size_t n_numbers = 0;
    std::size_t n_rows = 0;
    std::optional<long> first_number;
    bool counts_rows = true;
    for (std::string_view ahead = rest; !ahead.empty();)
      if (const Fields fields = row_fields(take_line(ahead)); !fields.empty())
      {
        n_numbers = std::max(n_numbers, count_leading_numbers(fields));
        const std::optional<long> number = parse_integer(fields[0]);
        first_number = n_rows == 0 ? number : first_number;
        counts_rows =
            counts_rows && number && first_number && double(*number) == double(*first_number) + n_rows;
        ++n_rows;
      }
    if (n_numbers == 5 || n_numbers > 6 || (counts_rows && n_rows > 3 && n_numbers > 2))
      throw InputError(
          {where.file, where.line + 1},
          fmt::format("the table has no header, and its {} columns of numbers could mean several "
                      "things. {}",
                      n_numbers, ask_for_header));

    const unsigned int dim = n_numbers % 3 == 0 ? 3 : 2;
    std::vector<std::string> names;
    for (unsigned int column = 0; names.size() < n_numbers; ++column)
      if (column % 3 < dim)
      {
        layout.places[column] = names.size();
        names.emplace_back(column_names[column]);
      }
    layout.places[boundary_column] = n_numbers;
    layout.n_columns = n_numbers + 1;
    cloud.notices.push_back("the table has no header, so its columns are read as " + join(names, ", ") + ".");
  }

  double read_number(const std::string_view field, const unsigned int column)
  {
    const std::optional<double> value = parse_table_number(field);
    if (!value)
      throw InputError(where, field.empty()
                                  ? fmt::format("this row has no {}. Is it cut off?", column_names[column])
                                  : fmt::format("{} is not a finite number, which {} must be.", quote(field),
                                                column_names[column]));
    if (field.find(',') != absent)
    {
      comma_line = comma_line > 0 ? comma_line : where.line;
      has_plain_decimal_comma = has_plain_decimal_comma || !may_group_thousands(field);
    }
    has_decimal_point = has_decimal_point || field.find('.') != absent;
    if (comma_line > 0 && has_decimal_point)
      throw InputError(where,
                       "some numbers of the table have a comma and some a point. Use one of them as the "
                       "decimal mark, and do not group thousands.");
    return *value;
  }

  /** Where names stand last, they may fill several fields. Between spaces, they may follow the point at once.
   */
  Fields take_names(Fields &fields) const
  {
    std::size_t first = layout.places[boundary_column];
    if (first == absent)
      return {};
    if (first + 1 < layout.n_columns)
      return first < fields.size() ? Fields{fields[first]} : Fields{};
    if (separator == ' ' && layout.has(first_normal_column) && first == 2 * std::size_t(cloud.dim) &&
        fields.size() > cloud.dim && !is_no_value(fields[cloud.dim]) &&
        !parse_table_number(fields[cloud.dim]))
      first = cloud.dim;
    first = std::min(first, fields.size());
    Fields names(fields.begin() + first, fields.end());
    if (separator == ',' && names.size() > 1 && parse_table_number(names[0]))
      return {};
    fields.resize(first);
    return names;
  }

  /** Between spaces, the regions may fill the last fields, unless those could be boundaries. */
  Fields take_regions(Fields &fields) const
  {
    const std::size_t first = layout.region_place;
    if (first >= fields.size())
      return {};
    if (separator != ' ' || first + 1 < layout.n_columns || layout.has(boundary_column))
      return {fields[first]};
    Fields names(fields.begin() + first, fields.end());
    fields.resize(first);
    return names;
  }

  void read_row(Fields fields)
  {
    const Fields regions = take_regions(fields);
    const Fields names = take_names(fields);
    if (fields.size() > layout.n_columns)
      throw InputError(
          where, fmt::format("this row has {} values, but the table has {} columns.{}", fields.size(),
                             layout.n_columns,
                             separator == ',' ? " With decimal commas, separate them by semicolons." : ""));
    const auto field = [&](const unsigned int column)
    { return layout.places[column] < fields.size() ? fields[layout.places[column]] : std::string_view(); };

    std::array<double, 3> &point = cloud.points.emplace_back();
    std::array<double, 3> &normal = cloud.normals.emplace_back();
    for (unsigned int d = 0; d < cloud.dim; ++d)
      point[d] = read_number(field(d), d);
    if (!is_no_value(field(3)) || !is_no_value(field(4)) || !is_no_value(field(5)))
      for (unsigned int d = 0; d < cloud.dim; ++d)
        normal[d] = read_number(field(first_normal_column + d), first_normal_column + d);
    normalize(normal);
    add_last_point(names, cloud.sets);
    add_last_point(regions, cloud.regions);
  }

  void add_last_point(const Fields &names, std::map<std::string, std::vector<Index>> &groups) const
  {
    for (const std::string_view list : names)
    {
      const std::string plain = plain_punctuation(list.substr(0, list.find('\0')));
      for (const std::string_view name : split_fields(plain, ' '))
        if (!is_no_value(name))
          groups[std::string(name)].push_back(cloud.points.size() - 1);
    }
  }

  void normalize(std::array<double, 3> &normal) const
  {
    const double length = std::hypot(normal[0], normal[1], normal[2]);
    if (length == 0)
      return;
    if (headings.empty() && std::abs(length - 1) > 0.02)
      throw InputError(where,
                       fmt::format("the table has no header, and the last numbers of this row are no unit "
                                   "normal. {}",
                                   ask_for_header));
    for (double &component : normal)
      component /= length;
  }

  std::string_view rest;
  Location where;
  char separator = ' ';
  Fields headings;
  TableLayout layout;
  unsigned int comma_line = 0; // The first that has a comma in a number.
  bool has_plain_decimal_comma = false;
  bool has_decimal_point = false;
  Cloud cloud;
};

std::vector<std::string> names_of_points(const std::map<std::string, std::vector<Index>> &groups,
                                         const std::size_t n_points)
{
  std::vector<std::string> names(n_points);
  for (const auto &[name, members] : groups)
    for (const Index member : members)
      names[member] += names[member].empty() ? name : ' ' + name;
  return names;
}
} // namespace

Cloud parse_cloud_table(const std::string_view bytes, const std::string &file)
{
  const std::string text = decode_text(bytes);
  return CloudTableParser(text, file).parse();
}

std::string format_cloud_table(const Cloud &cloud)
{
  const std::vector<std::string> names = names_of_points(cloud.sets, cloud.points.size());
  const std::vector<std::string> regions = names_of_points(cloud.regions, cloud.points.size());
  std::string table = cloud.dim == 2 ? "x,y,nx,ny,boundary" : "x,y,z,nx,ny,nz,boundary";
  table += cloud.regions.empty() ? "\n" : ",region\n";
  for (std::size_t i = 0; i < cloud.points.size(); ++i)
  {
    for (unsigned int d = 0; d < cloud.dim; ++d)
      table += fmt::format("{},", cloud.points[i][d]);
    for (unsigned int d = 0; d < cloud.dim; ++d)
      table += cloud.normals[i] == std::array<double, 3>{} ? "," : fmt::format("{},", cloud.normals[i][d]);
    table += names[i] + (cloud.regions.empty() ? "" : ',' + regions[i]) + '\n';
  }
  return table;
}
} // namespace dmlpg::internal
