#include "output/report/svg.h"

#include "base/text.h"
#include "output/escape.h"

#include <fmt/format.h>

#include <cctype>

namespace dmlpg::internal
{
namespace
{
constexpr double letter_width = 7;
} // namespace

std::string css_colour(const unsigned int rgb)
{
  return fmt::format("#{:06x}", rgb);
}

Svg::Svg(const double width, std::string title) : width(width), title(std::move(title))
{
  const double room = 0.92 * width; // Bold letters are wider.
  std::vector<std::string> lines;
  for (const std::string &word : split(this->title, ' '))
    if (lines.empty() || text_width(lines.back()) + text_width(word) + letter_width > room)
      lines.push_back(word);
    else
      lines.back() += ' ' + word;
  for (const std::string &words : lines)
  {
    text({8, bottom + 13}, shortened(words, room), Anchor::start, R"(font-weight="bold")");
    bottom += line_height;
  }
  bottom += 10;
}

void Svg::text(const Spot at, const std::string_view words, const Anchor anchor,
               const std::string_view attributes)
{
  markup_text(at, escape_xml(words), anchor, attributes);
}

void Svg::markup_text(const Spot at, const std::string_view markup, const Anchor anchor,
                      const std::string_view attributes)
{
  constexpr std::array anchors{"start", "middle", "end"};
  body += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\" {}>{}</text>\n", at.x, at.y + 4.5,
                      anchors[static_cast<int>(anchor)], attributes, markup);
}

void Svg::line(const Spot from, const Spot to, const std::string_view attributes)
{
  body += fmt::format("<line x1=\"{:.2f}\" y1=\"{:.2f}\" x2=\"{:.2f}\" y2=\"{:.2f}\" {}/>\n", from.x, from.y,
                      to.x, to.y, attributes);
}

void Svg::box(const Spot corner, const Spot size, const std::string_view attributes)
{
  body += fmt::format("<rect x=\"{:.2f}\" y=\"{:.2f}\" width=\"{:.2f}\" height=\"{:.2f}\" {}/>\n", corner.x,
                      corner.y, size.x, size.y, attributes);
}

std::vector<Spot> Svg::legend(const std::vector<std::string> &entries, const double left)
{
  constexpr double symbol_width = 34;
  const double room = width - left;
  double column_width = 0;
  for (const std::string &entry : entries)
    column_width = std::max(column_width, std::min(symbol_width + text_width(entry) + 16, room));

  std::vector<Spot> symbols;
  double x = width;
  for (const std::string &entry : entries)
  {
    if (x + column_width > width)
    {
      x = left;
      bottom += line_height;
    }
    symbols.push_back({x + 14, bottom - line_height / 2});
    text({x + symbol_width, symbols.back().y}, shortened(entry, room - symbol_width));
    x += column_width;
  }
  return symbols;
}

Figure Svg::finish(std::string name, std::string csv) const
{
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" role="img" )"
      R"(aria-label="{2}" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#1a1a1a">)"
      "\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{3}</svg>\n",
      width, bottom + 6, escape_xml(title), body);
  return {std::move(name), std::move(svg), std::move(csv), width <= page_width / 2};
}

double text_width(const std::string_view words)
{
  return letter_width * text_length(words);
}

std::string shortened(const std::string &words, const double width)
{
  if (text_width(words) <= width)
    return words;
  // Names that differ tend to do so at either end.
  const auto half = static_cast<std::size_t>(std::max(width / letter_width - 1, 2.) / 2);
  return std::string(first_characters(words, half)) + "…" +
         words.substr(first_characters(words, text_length(words) - half).size());
}

std::string capitalized(std::string words)
{
  if (!words.empty())
    words[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(words[0])));
  return words;
}
} // namespace dmlpg::internal
