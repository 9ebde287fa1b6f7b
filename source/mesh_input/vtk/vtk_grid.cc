#include "mesh_input/vtk/vtk_grid.h"

#include "base/text.h"
#include "mesh_input/vtk/vtk_cells.h"
#include "mesh_input/vtk/vtk_ids.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

namespace dmlpg::internal
{
namespace
{
constexpr std::array<std::string_view, 2> ghost_arrays = {"vtkGhostType", "vtkGhostLevels"};

/** Whether the cell is the copy of one in another piece, is replaced by finer ones, or is hidden. */
bool is_ghost_cell(const VtkPiece &piece, const std::size_t cell)
{
  constexpr long duplicate = 1, refined = 8, hidden = 32;
  for (const std::string_view name : ghost_arrays)
    if (const auto array = piece.cell_arrays.find(std::string(name)); array != piece.cell_arrays.end() &&
                                                                      cell < array->second.size() &&
                                                                      is_whole_number(array->second[cell]))
    {
      const auto mark = long(array->second[cell]);
      return name == "vtkGhostLevels" ? mark > 0 : (mark & (duplicate | refined | hidden)) != 0;
    }
  return false;
}

/** Adds the cells of one piece after another, and keeps where each element came from. */
struct PieceJoiner
{
  ElementMesh mesh;
  std::vector<VtkCellPlace> origins;      // Of each element.
  std::vector<std::vector<Index>> ghosts; // The points of each ghost cell.

  void require(const bool holds, const char *fault) const
  {
    if (!holds)
      throw InputError({mesh.source}, fmt::format("{}. The file is damaged; save it again.", fault));
  }

  void add(const VtkPiece &piece)
  {
    const std::size_t first_point = mesh.points.size();
    const std::size_t n_points = piece.coordinates.size() / 3;
    for (std::size_t i = 0; i < n_points; ++i)
      mesh.points.push_back(
          {piece.coordinates[3 * i], piece.coordinates[3 * i + 1], piece.coordinates[3 * i + 2]});
    require(std::ranges::all_of(piece.coordinates, [](const double x) { return std::isfinite(x); }),
            "a point has a coordinate that is not a finite number");
    require(piece.types.size() == piece.ends.size(), "the cells and their types differ in number");

    std::vector<Index> nodes;
    std::size_t next = 0;
    for (std::size_t cell = 0; cell < piece.ends.size(); ++cell)
    {
      const double end = piece.ends[cell];
      require(is_whole_number(end) && end >= next && end <= piece.connectivity.size(),
              "the offsets of the cells are wrong");
      require(is_whole_number(piece.types[cell]), "the type of a cell is no whole number");
      for (nodes.clear(); next < end; ++next)
      {
        const double point = piece.connectivity[next];
        require(is_whole_number(point) && point >= 0 && point < n_points,
                "a cell has a point that does not exist");
        nodes.push_back(first_point + std::size_t(point));
      }
      if (is_ghost_cell(piece, cell))
        ghosts.push_back(nodes);
      else
        add_vtk_cell(long(piece.types[cell]), nodes, mesh);
      origins.resize(mesh.shapes.size(), {&piece, cell});
    }
  }

  /** A ghost with a point that no other cell has belongs to a piece that is not here. */
  void describe_ghosts()
  {
    if (ghosts.empty())
      return;
    std::set<std::array<double, 3>> used;
    for (const Index node : mesh.nodes.entries)
      used.insert(mesh.points[node]);
    const auto reaches_out = [&](const std::vector<Index> &ghost)
    { return std::ranges::any_of(ghost, [&](const Index v) { return !used.contains(mesh.points[v]); }); };
    if (std::ranges::any_of(ghosts, reaches_out))
      mesh.warnings.push_back(
          fmt::format("{} ghost or hidden cell(s) are left out, and no other cells stand in "
                      "their place. If this is one piece of a mesh, name its .pvtu file.",
                      ghosts.size()));
    else
      mesh.notices.push_back(fmt::format("{} ghost cell(s) are left out.", ghosts.size()));
  }
};

/** Writers such as deal.II's DataOut give each cell points of its own. */
bool has_loose_cells(const ElementMesh &mesh)
{
  std::vector<bool> is_used(mesh.points.size());
  for (const Index node : mesh.nodes.entries)
  {
    if (is_used[node])
      return false;
    is_used[node] = true;
  }
  return true;
}

void merge_equal_points(ElementMesh &mesh)
{
  std::map<std::array<double, 3>, Index> firsts;
  for (Index &node : mesh.nodes.entries)
    node = firsts.try_emplace(mesh.points[node], node).first->second;
  if (firsts.size() < mesh.points.size())
    mesh.notices.emplace_back(
        "the file's cells or pieces share no points, so they were joined where points coincide.");
}
} // namespace

VtkNumberType VtkNumberType::named(const std::string_view name, const std::string &file)
{
  static const std::map<std::string, std::string> legacy_names = {
      {"char", "int8"},     {"signed_char", "int8"},      {"unsigned_char", "uint8"},
      {"short", "int16"},   {"unsigned_short", "uint16"}, {"int", "int32"},
      {"long", "int64"},    {"unsigned_int", "uint32"},   {"unsigned_long", "uint64"},
      {"float", "float32"}, {"double", "float64"},        {"vtkidtype", "int32"}};
  std::string word = fold(name);
  if (const auto found = legacy_names.find(word); found != legacy_names.end())
    word = found->second;
  if (word.starts_with("vtktype"))
    word.erase(0, 7);
  for (const std::size_t size : {1, 2, 4, 8})
    for (const std::string_view kind : {"int", "uint", "float"})
      if (word == fmt::format("{}{}", kind, 8 * size) && (kind != "float" || size >= 4))
        return {size, kind == "float", kind != "uint"};
  throw InputError({file},
                   fmt::format("an array has the type {}, which is not supported. Save the mesh without it.",
                               quote(name)));
}

std::vector<double> VtkNumberType::decode(const std::string_view bytes, const bool is_big_endian) const
{
  std::vector<double> values(bytes.size() / size);
  const unsigned int spare_bits = 64 - 8 * size;
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    std::uint64_t bits = 0;
    for (std::size_t k = 0; k < size; ++k)
      bits = bits << 8U | std::uint8_t(bytes[i * size + (is_big_endian ? k : size - 1 - k)]);
    if (is_real)
      values[i] = size == 4 ? std::bit_cast<float>(std::uint32_t(bits)) : std::bit_cast<double>(bits);
    else
      values[i] = is_signed ? double(std::int64_t(bits << spare_bits) >> spare_bits) : double(bits);
  }
  return values;
}

std::string_view take_word(std::string_view &text)
{
  const auto is_space = [](const unsigned char c) { return c <= ' '; };
  text.remove_prefix(std::ranges::find_if_not(text, is_space) - text.begin());
  const std::string_view word = text.substr(0, std::ranges::find_if(text, is_space) - text.begin());
  text.remove_prefix(word.size());
  return word;
}

bool is_needed_array(const std::string_view name, const std::string &region_array)
{
  return std::ranges::count(ghost_arrays, name) > 0 ||
         (region_array.empty() ? is_id_array(name) : fold(name) == fold(region_array));
}

ElementMesh join_vtk_pieces(const std::vector<VtkPiece> &pieces, const std::string &file,
                            const std::string &region_array)
{
  PieceJoiner joiner{{.source = file}};
  for (const VtkPiece &piece : pieces)
    joiner.add(piece);
  ElementMesh &mesh = joiner.mesh;
  if (mesh.shapes.empty())
    throw InputError({file}, "the file has no cells, or is cut off. Save bare points as a .csv table.");
  if (pieces.size() > 1 || !joiner.ghosts.empty() || has_loose_cells(mesh))
    merge_equal_points(mesh);
  joiner.describe_ghosts();
  add_vtk_groups(pieces, joiner.origins, region_array, mesh);
  return std::move(mesh);
}
} // namespace dmlpg::internal
