#include "output/vtu.h"

#include "output/escape.h"

#include <fmt/format.h>

#include <array>
#include <bit>
#include <ostream>

namespace dmlpg::internal
{
namespace
{
template <typename Number>
std::string array_attributes(const std::string &name, const unsigned int n_components,
                             const std::vector<Number> &)
{
  const char *kind = std::is_floating_point_v<Number> ? "Float" : std::is_signed_v<Number> ? "Int" : "UInt";
  return fmt::format(R"(type="{}{}" Name="{}"{})", kind, 8 * sizeof(Number), escape_xml(name),
                     n_components > 1 ? fmt::format(R"( NumberOfComponents="{}")", n_components) : "");
}

/** The size in bytes and then the bytes, as one stream of base 64. */
template <typename Number>
void write_array(std::ostream &file, const std::string &name, const unsigned int n_components,
                 const std::vector<Number> &values)
{
  const std::string_view bytes(reinterpret_cast<const char *>(values.data()), values.size() * sizeof(Number));
  const std::uint64_t size = bytes.size();
  std::string head(reinterpret_cast<const char *>(&size), sizeof(size));
  head += bytes.substr(0, 1); // Pieces of a multiple of three bytes need no padding.
  file << "<DataArray " << array_attributes(name, n_components, values) << " format=\"binary\">"
       << encode_base64(head);
  constexpr std::size_t piece_size = 3 << 14;
  for (std::size_t start = 1; start < bytes.size(); start += piece_size)
    file << encode_base64(bytes.substr(start, piece_size));
  file << "</DataArray>\n";
}

void write_arrays(std::ostream &file, const std::string &tag, const std::vector<VtuGrid::Array> &arrays)
{
  file << '<' << tag << ">\n";
  for (const VtuGrid::Array &array : arrays)
    std::visit([&](const auto &values) { write_array(file, array.name, array.n_components, values); },
               array.values);
  file << "</" << tag << ">\n";
}

std::string declare_arrays(const std::string &tag, const std::vector<VtuGrid::Array> &arrays)
{
  std::string text;
  for (const VtuGrid::Array &array : arrays)
    std::visit(
        [&](const auto &values)
        { text += "<PDataArray " + array_attributes(array.name, array.n_components, values) + "/>\n"; },
        array.values);
  return fmt::format("<{0}>\n{1}</{0}>\n", tag, text);
}

std::string vtk_header(const std::string &type)
{
  return fmt::format(
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"{0}\" version=\"1.0\" byte_order=\"{1}\" header_type=\"UInt64\">\n<{0}>\n",
      type, std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}
} // namespace

void VtuGrid::write(std::ostream &file) const
{
  file << vtk_header("UnstructuredGrid")
       << fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n",
                      coordinates.size() / 3, types.size());
  write_array(file, "Points", 3, coordinates);
  file << "</Points>\n<Cells>\n";
  write_array(file, "connectivity", 1, connectivity);
  write_array(file, "offsets", 1, offsets);
  write_array(file, "types", 1, types);
  file << "</Cells>\n";
  write_arrays(file, "PointData", point_data);
  write_arrays(file, "CellData", cell_data);
  file << "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

std::string VtuGrid::index(const std::vector<std::string> &pieces) const
{
  std::string text = vtk_header("PUnstructuredGrid") + declare_arrays("PPointData", point_data) +
                     declare_arrays("PCellData", cell_data) +
                     declare_arrays("PPoints", {{"Points", 3, std::vector<double>()}});
  for (const std::string &piece : pieces)
    text += "<Piece Source=\"" + escape_xml(piece) + "\"/>\n";
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

VtuShape vtu_shape(const unsigned int dim, const bool is_simplex, const bool is_quadratic)
{
  static constexpr std::array triangle{"00", "20", "02", "10", "11", "01"};
  static constexpr std::array quadrilateral{"00", "20", "22", "02", "10", "21", "12", "01", "11"};
  static constexpr std::array tetrahedron{"000", "200", "020", "002", "100",
                                          "110", "010", "001", "101", "011"};
  static constexpr std::array hexahedron{"000", "200", "220", "020", "002", "202", "222", "022", "100",
                                         "210", "120", "010", "102", "212", "122", "012", "001", "201",
                                         "221", "021", "011", "211", "101", "121", "110", "112", "111"};
  const auto choose = [&](const VtuGrid::CellType linear, const VtuGrid::CellType quadratic,
                          const std::span<const char *const> points)
  {
    return is_quadratic ? VtuShape{quadratic, points}
                        : VtuShape{linear, points.first(is_simplex ? dim + 1 : 1U << dim)};
  };
  if (dim == 2)
    return is_simplex ? choose(VtuGrid::triangle, VtuGrid::triangle_6, triangle)
                      : choose(VtuGrid::quadrilateral, VtuGrid::quadrilateral_9, quadrilateral);
  return is_simplex ? choose(VtuGrid::tetrahedron, VtuGrid::tetrahedron_10, tetrahedron)
                    : choose(VtuGrid::hexahedron, VtuGrid::hexahedron_27, hexahedron);
}
} // namespace dmlpg::internal
