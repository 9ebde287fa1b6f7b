#include "mesh_input/stl/stl_file.h"

#include "base/text.h"
#include "mesh_input/fields.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace dmlpg::internal
{
namespace
{
/** The format's numbers have single precision. Larger ones would overflow in areas and volumes. */
bool is_stl_coordinate(const double x)
{
  return std::abs(x) <= std::numeric_limits<float>::max();
}

/** A title and a count, then for each facet a normal, three corners and two bytes of colour. */
class BinaryStl
{
public:
  static constexpr std::size_t title_size = 80, header_size = 84, record_size = 50;

  BinaryStl(const std::string_view bytes, std::string file) : rest(bytes), file(std::move(file))
  {
    if (fills_file())
      return;
    is_big_endian = true; // Some old workstations wrote so.
    if (!fills_file())
      is_big_endian = false;
  }

  bool fills_file() const
  {
    return rest.size() >= header_size && header_size + n_counted() * record_size == rest.size();
  }

  StlFile read()
  {
    if (rest.size() < header_size)
      throw InputError({file}, "this is no STL file, or it is cut off: it ends within its header.");
    if (n_counted() > n_records())
      throw InputError({file}, fmt::format("this is no STL file, or it is cut off: its header counts {} "
                                           "facets, and it has room for {}. Export it again.",
                                           n_counted(), n_records()));
    do // Files may be joined end to end.
      read_solid();
    while (rest.size() > header_size && n_counted() > 0 && n_counted() <= n_records());
    if (!rest.empty())
      stl.notices.push_back(
          fmt::format("the last {} bytes of the file are no facets, and are passed over.", rest.size()));
    return std::move(stl);
  }

private:
  std::uint32_t word_at(const std::size_t place) const
  {
    std::uint32_t word = 0;
    for (std::size_t i = 0; i < 4; ++i)
      word = word << 8U | static_cast<unsigned char>(rest[place + (is_big_endian ? i : 3 - i)]);
    return word;
  }

  std::size_t n_counted() const { return word_at(title_size); }
  std::size_t n_records() const { return (rest.size() - header_size) / record_size; }

  /** Of the next record. The normal is the first. */
  std::array<double, 3> triple(const std::size_t position) const
  {
    std::array<double, 3> values{};
    for (std::size_t d = 0; d < 3; ++d)
      values[d] = std::bit_cast<float>(word_at(sizeof(float) * (3 * position + d)));
    return values;
  }

  /** Padding has no distinct corners, and other bytes have no normal of length one or zero. */
  bool is_at_uncounted_facet() const
  {
    if (rest.size() < record_size)
      return false;
    const auto [nx, ny, nz] = triple(0);
    const double length = std::hypot(nx, ny, nz);
    return (length == 0 || std::abs(length - 1) < 1e-3) && triple(1) != triple(2) && triple(2) != triple(3) &&
           triple(3) != triple(1);
  }

  void read_facet()
  {
    stl.facets.push_back({{triple(1), triple(2), triple(3)}, stl.solids.size()});
    for (const std::array<double, 3> &corner : stl.facets.back().corners)
      if (!std::ranges::all_of(corner, is_stl_coordinate))
        throw InputError({file}, fmt::format("facet {} has a corner that is not a finite number. The file is "
                                             "damaged; export it again.",
                                             stl.facets.size()));
    rest.remove_prefix(record_size);
  }

  void read_solid()
  {
    const std::size_t first = stl.facets.size(), count = n_counted();
    rest.remove_prefix(header_size);
    for (std::size_t i = 0; i < count; ++i)
      read_facet();
    while (is_at_uncounted_facet())
      read_facet();
    if (const std::size_t found = stl.facets.size() - first; found != count)
      stl.notices.push_back(
          fmt::format("the header counts {} facets, but {} follow it. All are read.", count, found));
    stl.solids.emplace_back();
  }

  std::string_view rest;
  std::string file;
  bool is_big_endian = false;
  StlFile stl;
};

std::string ascii_lower_case(const std::string_view word)
{
  std::string lower(word);
  for (char &c : lower)
    if (c >= 'A' && c <= 'Z')
      c += 'a' - 'A';
  return lower;
}

/** Goes by the words, however they are spread over the lines. Only names and remarks end with their line. */
class TextStl
{
public:
  TextStl(const std::string_view bytes, std::string file) : text(decode_text(bytes)), where{std::move(file)}
  {
    std::ranges::replace(text, '\0', ' '); // Programs in C pad names and files with it.
    rest = text;
  }

  StlFile read()
  {
    while (!peek().empty())
      read_record();
    if (is_in_solid && !stl.facets.empty())
      stl.warnings.emplace_back(
          "the file ends without \"endsolid\". If it is cut off, bodies may be missing.");
    return std::move(stl);
  }

private:
  static constexpr std::string_view blanks = " \t\f\v";

  [[noreturn]] void fail(const std::string &message) const { throw InputError(where, message); }

  /** The next word as it is written, or nothing at the end. Remarks and colours are passed over. */
  std::string_view peek()
  {
    while (true)
    {
      line = trim(line);
      const std::string_view word = line.substr(0, line.find_first_of(blanks));
      const std::string key = ascii_lower_case(word);
      const bool is_remark = key.starts_with('#') || key.starts_with("//") || key.starts_with(';');
      if (!word.empty() && !is_remark && key != "color" && key != "colour")
        return word;
      line = {};
      if (rest.empty())
        return {};
      line = take_line(rest);
      ++where.line;
    }
  }

  std::string_view take()
  {
    const std::string_view word = peek();
    if (word.empty())
      fail("the file ends within a facet. It is cut off; export it again.");
    line.remove_prefix(word.size());
    return word;
  }

  bool is_at(const std::string_view keyword) { return ascii_lower_case(peek()) == keyword; }

  bool accept(const std::string_view keyword)
  {
    const bool is_found = is_at(keyword);
    if (is_found)
      take();
    return is_found;
  }

  void expect(const std::string_view keyword)
  {
    if (!accept(keyword))
      fail(fmt::format("{} stands where a facet has \"{}\". Correct the line, or export the file again.",
                       quote(take()), keyword));
  }

  /** Some programs write `end loop` for `endloop`. */
  void expect_end(const std::string &keyword) { expect(accept("end") ? keyword : "end" + keyword); }

  /** The rest of the line, unless the whole file is one line. */
  std::string take_name()
  {
    std::size_t length = 0;
    const auto is_at_facet = [&](const std::string_view start)
    { return ascii_lower_case(line.substr(length, start.size())) == start; };
    while (length < line.size() && !is_at_facet("facet normal"))
      ++length;
    const std::string_view found = line.substr(0, length);
    line.remove_prefix(length);
    return std::string(unquote(trim(found)));
  }

  void read_record()
  {
    const std::string_view word = take();
    const std::string key = ascii_lower_case(word);
    if (key == "facet")
      read_facet();
    else if (key.starts_with("solid"))
    {
      name = take_name();
      is_in_solid = true;
      has_facets = false;
    }
    else if (key.starts_with("endsolid") || key == "end")
    {
      take_name();
      name.clear();
      is_in_solid = has_facets = false;
    }
    else if (stl.facets.empty() || is_in_solid || key == "vertex")
      fail(quote(word) + " is no record of an STL file, or is not in its place. Remove the line, or export "
                         "the file again.");
    else
      pass_over_trailer();
  }

  void pass_over_trailer()
  {
    if (stl.notices.empty())
      stl.notices.push_back(
          fmt::format("the text after \"endsolid\", from line {} on, is passed over.", where.line));
    take_name();
  }

  void read_facet()
  {
    if (!has_facets)
      stl.solids.push_back(name);
    has_facets = is_in_solid = true;
    if (accept("normal")) // That of a facet of no area is `nan` or `-1.#IND`.
      for (unsigned int d = 0; d < 3 && !is_at("outer"); ++d)
        take();
    expect("outer");
    expect("loop");
    StlFile::Facet facet{{}, stl.solids.size() - 1};
    for (std::array<double, 3> &corner : facet.corners)
    {
      expect("vertex");
      for (double &x : corner)
        x = take_coordinate();
    }
    if (is_at("vertex"))
      fail("this facet has more than three corners. Export the surface as triangles.");
    expect_end("loop");
    expect_end("facet");
    stl.facets.push_back(facet);
  }

  /** Programs that follow the user's locale write decimal commas. */
  double take_coordinate()
  {
    const std::string_view word = take();
    std::string number(word);
    has_points |= number.find('.') != std::string::npos;
    has_commas |= number.find(',') != std::string::npos;
    std::ranges::replace(number, ',', '.');
    const std::optional<double> value = parse_real(number);
    if (!value || !is_stl_coordinate(*value))
      fail(quote(word) + " is no coordinate: a vertex has three finite numbers. Export the file again.");
    if (has_points && has_commas)
      fail("the numbers have both commas and points, as in " + quote(word) + ". Use decimal points alone.");
    return *value;
  }

  std::string text;
  std::string_view rest, line;
  Location where;
  std::string name;
  bool is_in_solid = false, has_facets = false;
  bool has_points = false, has_commas = false;
  StlFile stl;
};

/** The first word does not tell, since many binary titles begin with `solid`. A count has a zero byte. */
bool looks_like_text(const std::string_view bytes)
{
  constexpr std::size_t room_for_a_facet = 2048;
  const std::string start = ascii_lower_case(decode_text(bytes.substr(0, room_for_a_facet)));
  return start.find('\0') == std::string::npos ||
         (start.find("outer loop") != std::string::npos && start.find("vertex") != std::string::npos);
}
} // namespace

StlFile parse_stl(const std::string_view bytes, const std::string &file)
{
  BinaryStl binary(bytes, file);
  StlFile stl = binary.fills_file() || !looks_like_text(bytes) ? binary.read() : TextStl(bytes, file).read();
  if (stl.facets.empty())
    throw InputError({file}, "this is no STL file, or it is cut off: it has no facets.");
  return stl;
}
} // namespace dmlpg::internal
