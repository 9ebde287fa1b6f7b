#pragma once

#include "output/output_directory.h"
#include "output/report/svg.h"
#include "output/table.h"

#include <optional>

namespace dmlpg::internal
{
/** An HTML file that needs no other, as it grows. It runs no script but the view's. */
class Page
{
public:
  Page(const std::string &title, OutputDirectory &directory);

  void add_markup(const std::string &markup) { html += markup; }
  void heading(const std::string &words);
  void subheading(const std::string &words);
  void note(const std::string &words);

  /** These two add nothing if they have no text. An item has a bold start. */
  void paragraph(const std::string &id, const std::string &words);
  void list(const std::string &id, const std::vector<std::pair<std::string, std::string>> &items);

  void add(const std::string &id, const std::optional<Table> &table);

  /** Saves each as a file too. Those that find no room below 10 MB become links. */
  void add(const std::vector<Figure> &figures);

  /** The 3D view of a Scene. Once it runs, it hides all that `add_stills` adds. */
  void add_view(const std::string &scene);
  void add_stills(const std::function<void()> &add_them);

  /** A figure without files of its own. */
  void add_bare(const Figure &figure);

  void finish(const std::string &stem);

private:
  /** Returns a link to the file. */
  std::string save(const std::string &name, const std::string &format, const std::string &content);

  OutputDirectory &directory;
  std::string html;
};
} // namespace dmlpg::internal
