#include "output/table.h"

#include "base/text.h"
#include "output/escape.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace dmlpg::internal
{
Table::Table(Row header, const unsigned int n_name_columns)
    : header(std::move(header)), n_name_columns(n_name_columns)
{
}

void Table::add(Row row)
{
  if (!is_group_open)
    groups.emplace_back();
  is_group_open = true;
  row.resize(header.size());
  groups.back().push_back(std::move(row));
}

void Table::end_group()
{
  is_group_open = false;
}

std::string Table::text() const
{
  constexpr std::size_t gap = 3;
  std::vector<std::size_t> widths(header.size());
  const auto widen = [&](const Row &row)
  {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], text_length(printable(row[i])));
  };
  widen(header);
  for (const std::vector<Row> &group : groups)
    std::ranges::for_each(group, widen);

  const auto line = [&](const Row &row)
  {
    std::string text;
    for (std::size_t i = 0; i < row.size(); ++i)
    {
      const std::string entry = printable(row[i]);
      const std::string padding(widths[i] - text_length(entry), ' ');
      text.append(i > 0 ? gap : 0, ' ').append(i < n_name_columns ? entry + padding : padding + entry);
    }
    return text.erase(text.find_last_not_of(' ') + 1) + '\n';
  };
  std::size_t width = gap * (widths.size() - 1);
  for (const std::size_t column : widths)
    width += column;

  std::string text = line(header);
  for (const std::vector<Row> &group : groups)
  {
    text.append(width, '-') += '\n';
    for (const Row &row : group)
      text += line(row);
  }
  return text;
}

std::string Table::html(const std::string &id) const
{
  const auto line = [&](const Row &row, const std::string_view tag)
  {
    std::string text = "<tr>";
    for (std::size_t i = 0; i < row.size(); ++i)
      text += fmt::format("<{0}{1}>{2}</{0}>", tag, i < n_name_columns ? " class=\"name\"" : "",
                          escape_xml(row[i]));
    return text + "</tr>\n";
  };
  std::string text =
      R"(<div class="table"><table id=")" + id + "\">\n<thead>" + line(header, "th") + "</thead>\n";
  for (const std::vector<Row> &group : groups)
  {
    text += "<tbody>\n";
    for (const Row &row : group)
      text += line(row, "td");
    text += "</tbody>\n";
  }
  return text + "</table></div>\n";
}

std::string Table::latex() const
{
  const auto line = [](Row row)
  {
    std::ranges::transform(row, row.begin(), escape_latex);
    return join(row, " & ") + " \\\\\n";
  };
  std::string text = fmt::format("\\begin{{tabular}}{{{}{}}}\n\\hline\n{}", std::string(n_name_columns, 'l'),
                                 std::string(header.size() - n_name_columns, 'r'), line(header));
  for (const std::vector<Row> &group : groups)
  {
    text += "\\hline\n";
    for (const Row &row : group)
      text += line(row);
  }
  return text + "\\hline\n\\end{tabular}\n";
}

std::string format_count(const std::size_t count)
{
  return count < 1000 ? std::to_string(count)
                      : fmt::format("{},{:03}", format_count(count / 1000), count % 1000);
}

std::string format_seconds(const double seconds)
{
  const int decimals = 2 - static_cast<int>(std::floor(std::log10(std::clamp(seconds, 0.01, 100.))));
  return fmt::format("{:.{}f}", seconds, decimals);
}

std::string format_error(const double error)
{
  return fmt::format("{:.2e}", error);
}

std::string format_value(const double value)
{
  if (value == 0)
    return "0";
  const double size = std::abs(value);
  if (!(size >= 1e-3 && size < 1e6))
    return fmt::format("{:.5e}", value);
  // Round first, so that 0.9999999 gets the digits of 1.
  const int exponent = static_cast<int>(std::floor(std::log10(size * (1 + 5e-7))));
  return fmt::format("{:.{}f}", value, std::max(5 - exponent, 0));
}
} // namespace dmlpg::internal
