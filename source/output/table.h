#pragma once

#include <string>
#include <vector>

namespace dmlpg::internal
{
/** Rows of text in groups, for the terminal, the report and LaTeX. The first columns name, the rest count. */
class Table
{
public:
  using Row = std::vector<std::string>;

  explicit Table(Row header, unsigned int n_name_columns = 1);

  void add(Row row);

  /** The next row starts a group. */
  void end_group();

  bool is_empty() const { return groups.empty(); }

  std::string text() const;
  std::string html(const std::string &id) const;
  std::string latex() const;

private:
  Row header;
  unsigned int n_name_columns;
  std::vector<std::vector<Row>> groups;
  bool is_group_open = false;
};

/** "12,345" */
std::string format_count(std::size_t count);

/** Three digits. */
std::string format_seconds(double seconds);

/** Three digits and an exponent. */
std::string format_error(double error);

/** Six digits. */
std::string format_value(double value);

} // namespace dmlpg::internal
