#include "output/report/page.h"

#include "output/escape.h"
#include "output/report/page_texts.h"

#include <boost/algorithm/hex.hpp>
#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
constexpr std::size_t most_page_bytes = 9'500'000;

constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{1}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
{2}</style>
<title>{0}</title>
</head>
<body>
<h1>{0}</h1>
)";
} // namespace

Page::Page(const std::string &title, OutputDirectory &directory)
    : directory(directory),
      html(fmt::format(page_head, escape_xml(title),
                       encode_base64(boost::algorithm::unhex(std::string(view_script_hash))), page_style))
{
}

void Page::heading(const std::string &words)
{
  html += "<h2>" + escape_xml(words) + "</h2>\n";
}

void Page::subheading(const std::string &words)
{
  html += "<h3>" + escape_xml(words) + "</h3>\n";
}

void Page::note(const std::string &words)
{
  html += "<p class=\"note\">" + escape_xml(words) + "</p>\n";
}

void Page::paragraph(const std::string &id, const std::string &words)
{
  if (!words.empty())
    html += fmt::format("<p id=\"{}\">{}</p>\n", id, escape_xml(words));
}

void Page::list(const std::string &id, const std::vector<std::pair<std::string, std::string>> &items)
{
  if (items.empty())
    return;
  html += fmt::format("<ul id=\"{}\">\n", id);
  for (const auto &[start, rest] : items)
    html += fmt::format("<li><b>{}:</b> {}</li>\n", escape_xml(start), escape_xml(rest));
  html += "</ul>\n";
}

void Page::add(const std::string &id, const std::optional<Table> &table)
{
  if (table && !table->is_empty())
    html += table->html(id);
}

void Page::add(const std::vector<Figure> &figures)
{
  for (const Figure &figure : figures)
  {
    std::string links = save(figure.name, "svg", figure.svg);
    if (!figure.csv.empty())
      links += ' ' + save(figure.name, "csv", figure.csv);
    if (html.size() + figure.svg.size() > most_page_bytes)
      html += fmt::format("<p class=\"note\">No room on this page for {}: {}</p>\n", escape_xml(figure.name),
                          links);
    else // White space between two figures would keep them from sharing a row.
      html += fmt::format("<figure{}>{}<figcaption>{}</figcaption></figure>",
                          figure.is_narrow ? " class=\"half\"" : "", figure.svg, links);
  }
}

void Page::add_bare(const Figure &figure)
{
  html += "<figure>" + figure.svg + "</figure>";
}

void Page::add_view(const std::string &scene)
{
  if (!std::string_view(view_script).empty())
    html +=
        fmt::format("<div id=\"view\"></div>\n<script type=\"application/json\" id=\"scene\">{}</script>\n"
                    "<script id=\"viewer\">{}</script>\n",
                    scene, view_script);
}

void Page::add_stills(const std::function<void()> &add_them)
{
  html += "<div class=\"still\">";
  add_them();
  html += "</div>\n";
}

void Page::finish(const std::string &stem)
{
  directory.write(directory.claim({stem}, ".html"), html + "</body>\n</html>\n");
}

std::string Page::save(const std::string &name, const std::string &format, const std::string &content)
{
  const std::string file = directory.claim({"plot", name}, '.' + format);
  directory.write(file, content);
  return fmt::format("<a href=\"./{}\">{}</a>", escape_xml(file), format);
}
} // namespace dmlpg::internal
