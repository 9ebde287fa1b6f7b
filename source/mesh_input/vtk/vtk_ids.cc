#include "mesh_input/vtk/vtk_ids.h"

#include "base/text.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

namespace dmlpg::internal
{
namespace
{
// The earlier word wins where a file has several such arrays. The last ones mean ids only if they stand
// alone.
constexpr std::array<std::string_view, 18> id_words = {
    "physical", "material",  "region", "entity", "block", "group",    "marker", "boundary", "tag",
    "mat",      "attribute", "ref",    "label",  "zone",  "property", "pid",    "part",     "domain"};
constexpr std::size_t n_telling_words = 9;

// These may stand beside such a word without changing what it means.
constexpr std::array<std::string_view, 15> filler_words = {"",       "s",     "id",      "ids",    "index",
                                                           "number", "no",    "cell",    "elem",   "element",
                                                           "gmsh",   "medit", "nastran", "avsucd", "tetgen"};

/** `CellEntityIds` has the words cell, entity and ids. */
std::vector<std::string> words_of_name(const std::string_view name)
{
  std::vector<std::string> words(1);
  unsigned char last = 0;
  for (const unsigned char c : name)
  {
    if (std::isalpha(c) == 0 || (std::isupper(c) != 0 && std::islower(last) != 0))
      words.emplace_back();
    if (std::isalpha(c) != 0)
      words.back() += char(std::tolower(c));
    last = c;
  }
  return words;
}

bool is_filler(const std::string_view word)
{
  return std::ranges::count(filler_words, word) > 0;
}

/** Lower is better: first the names that say nothing else, then those like `material_zone_of_part`. */
std::optional<std::size_t> id_rank(const std::string_view name)
{
  std::size_t best = id_words.size();
  bool says_more = false;
  for (const std::string &word : words_of_name(name))
  {
    // Words may also run together, as in `cellentityids`.
    const auto is_form_of = [&](const std::string_view stem)
    {
      const std::size_t start = word.find(stem);
      if (start == std::string::npos || (start > 0 && (start < 4 || !is_filler(word.substr(0, start)))))
        return false;
      const std::string_view ending = std::string_view(word).substr(start + stem.size());
      return is_filler(ending) || std::ranges::count(id_words, ending) > 0;
    };
    const std::size_t rank = std::ranges::find_if(id_words, is_form_of) - id_words.begin();
    best = std::min(best, rank);
    says_more = says_more || (rank == id_words.size() && !is_filler(word));
  }
  if (best >= (says_more ? n_telling_words : id_words.size()))
    return std::nullopt;
  return best + (says_more ? id_words.size() : 0);
}

bool holds_ids(const std::vector<VtkPiece> &pieces, const std::string &name)
{
  return std::ranges::all_of(pieces,
                             [&](const VtkPiece &piece)
                             {
                               const auto found = piece.cell_arrays.find(name);
                               return found != piece.cell_arrays.end() &&
                                      found->second.size() == piece.types.size() &&
                                      std::ranges::all_of(found->second, is_whole_number);
                             });
}

std::string list_arrays(std::vector<std::string> names)
{
  constexpr std::size_t longest_list = 20;
  names.resize(std::min(names.size(), longest_list));
  std::ranges::transform(names, names.begin(), quote);
  return names.empty() ? "none" : join(names, ", ");
}

std::optional<std::string> choose_id_array(const std::vector<VtkPiece> &pieces,
                                           const std::string &region_array, ElementMesh &mesh)
{
  std::vector<std::string> all = pieces.front().array_names, fitting;
  std::erase_if(all, [](const std::string &name) { return name.starts_with("vtkGhost"); });
  for (const std::string &name : all)
    if (is_needed_array(name, region_array) && holds_ids(pieces, name))
      fitting.push_back(name);

  if (!region_array.empty() && fitting.empty())
    throw InputError(
        {mesh.source},
        fmt::format("the Region array {} is no cell array with one whole number for each cell. The "
                    "file's cell arrays are: {}.",
                    quote(region_array), list_arrays(all)));
  if (!region_array.empty())
    return std::ranges::count(fitting, region_array) > 0 ? region_array : fitting[0];
  if (fitting.empty())
  {
    if (!all.empty())
      mesh.notices.push_back(fmt::format("no cell array has a usual name for ids. If one of {} numbers the "
                                         "regions, give it as the Region array.",
                                         list_arrays(all)));
    return std::nullopt;
  }
  const std::string name = std::ranges::min(fitting, {}, id_rank);
  mesh.notices.push_back(fmt::format("the cell array {} numbers the regions and boundaries.{}", quote(name),
                                     all.size() > 1 ? " Region array chooses another." : ""));
  return name;
}
} // namespace

bool is_whole_number(const double value)
{
  return std::abs(value) < 1e15 && value == std::floor(value);
}

bool is_id_array(const std::string_view name)
{
  return id_rank(name).has_value();
}

void add_vtk_groups(const std::vector<VtkPiece> &pieces, const std::vector<VtkCellPlace> &origins,
                    const std::string &region_array, ElementMesh &mesh)
{
  const std::optional<std::string> name = choose_id_array(pieces, region_array, mesh);
  if (!name)
    return;
  std::vector<long> ids;
  ids.reserve(origins.size());
  for (const auto &[piece, cell] : origins)
    ids.push_back(long(piece->cell_arrays.at(*name)[cell]));
  add_numbered_groups(ids, mesh);
}
} // namespace dmlpg::internal
