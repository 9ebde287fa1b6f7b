#include "mesh_input/cloud/point_cloud.h"

#include "base/log.h"
#include "base/text.h"
#include "mesh/cell_points.h"
#include "mesh/mesh_topology.h"
#include "mesh_input/cloud/cloud_table.h"
#include "mesh_input/cloud/mesh_cloud.h"
#include "mesh_input/cloud/prepare_cloud.h"
#include "mesh_input/convert.h"
#include "mesh_input/memory.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

namespace dmlpg::internal
{
namespace
{
/** The angle of a face at one of its vertices, whose reference point is the `a`th. */
template <int dim>
double face_angle(const CellPoints<dim> &corners, const Entity &face, const unsigned int a,
                  const bool is_simplex)
{
  if (dim == 2)
    return 1;
  std::vector<Tensor<1, dim>> sides;
  for (const VertexMask edge : reference_entities<dim>(is_simplex, 1))
    if (const unsigned int other = edge ^ (1U << a);
        (edge & ~face.vertices) == 0 && std::has_single_bit(other))
      sides.push_back(corners.jacobian(a) *
                      (corners.reference_points()[std::countr_zero(other)] - corners.reference_points()[a]));
  return std::acos(std::clamp(sides[0] * sides[1] / (sides[0].norm() * sides[1].norm()), -1., 1.));
}

template <int dim>
std::vector<std::array<double, 3>> outward_normals(const Mesh<dim> &mesh)
{
  std::vector<Tensor<1, dim>> sums(mesh.n_nodes());
  CellPoints<dim> corners(mesh, LagrangeShapes<dim>::get(mesh.is_simplex(), 1).support_points());
  for (const Entity &face : mesh.boundary_faces())
  {
    corners.reinit(face.cell);
    for (unsigned int a = 0; a < corners.size(); ++a)
    {
      if (!face.has_vertex(a))
        continue;
      Tensor<1, dim> normal; // The hats of the face's vertices add up to one on it, and to less inside.
      for (unsigned int b = 0; b < corners.size(); ++b)
        if (face.has_vertex(b))
          normal += corners.hat_gradient(a, b);
      if (std::isnormal(normal.norm()))
        sums[mesh.cell_nodes(face.cell)[a]] +=
            face_angle(corners, face, a, mesh.is_simplex()) / normal.norm() * normal;
    }
  }
  std::vector<std::array<double, 3>> normals(sums.size());
  for (Index node = 0; node < sums.size(); ++node)
    for (unsigned int d = 0; d < dim; ++d)
      if (std::abs(sums[node][d]) > 1e-10)
        normals[node][d] = std::round(1e10 * sums[node][d] / sums[node].norm()) / 1e10;
  return normals;
}

/** A set or region that is known by its number keeps it. What would split a name in the table becomes `_`. */
std::string name_in_table(const Label &label)
{
  if (label.id &&
      (label.name.empty() || label.name == fmt::format("face {}", *label.id) ||
       label.name == fmt::format("edge {}", *label.id) || label.name == fmt::format("solid {}", *label.id)))
    return std::to_string(*label.id);
  std::string name = label.name;
  std::ranges::replace_if(
      name, [](const unsigned char c) { return c <= ' ' || c == ',' || c == '"'; }, '_');
  return name;
}

/** The regions of a cloud do not overlap, so a cell goes to the smallest that has it. */
template <int dim>
void add_regions(const Mesh<dim> &mesh, Cloud &cloud)
{
  std::vector<const typename Mesh<dim>::Region *> smallest(mesh.n_cells());
  bool has_overlap = false;
  for (const auto &region : mesh.regions())
    for (const Index cell : region.cells)
    {
      has_overlap = has_overlap || smallest[cell] != nullptr;
      if (smallest[cell] == nullptr || region.cells.size() < smallest[cell]->cells.size())
        smallest[cell] = &region;
    }
  if (mesh.regions().size() < 2 && std::ranges::count(smallest, smallest[0]) == mesh.n_cells())
    return;
  for (Index cell = 0; cell < mesh.n_cells(); ++cell)
  {
    std::vector<Index> &members =
        cloud.regions[smallest[cell] != nullptr ? name_in_table(smallest[cell]->label) : unnamed_region];
    members.insert(members.end(), mesh.cell_nodes(cell).begin(), mesh.cell_nodes(cell).end());
  }
  std::vector<std::string> names;
  for (auto &[name, members] : cloud.regions)
  {
    std::ranges::sort(members);
    members.erase(std::unique(members.begin(), members.end()), members.end());
    names.push_back(name);
  }
  if (has_overlap)
    log::notice("the regions of a cloud do not overlap, so each cell went to its smallest. That leaves " +
                join(names, ", ") + ".");
}

void replace_file(const std::filesystem::path &file, const std::string &content)
{
  std::error_code error;
  if (std::filesystem::exists(file, error) && !std::filesystem::is_regular_file(file, error))
    throw InputError({file.string()}, "this is a directory, a pipe or a device. Name a regular file.");
  const std::filesystem::path draft = fmt::format("{}.{}.part", file.string(), getpid());
  std::ofstream stream(draft, std::ios::binary);
  stream << content;
  stream.close();
  if (stream)
    std::filesystem::rename(draft, file, error);
  if (!stream || error)
  {
    std::filesystem::remove(draft, error);
    throw InputError({file.string()},
                     "cannot be written. Check that its directory exists, is writable and has room.");
  }
}
} // namespace

MeshData read_point_cloud(const std::filesystem::path &file, const std::optional<unsigned int> dim)
{
  Cloud cloud = parse_cloud_table(read_bytes(file), file.string());
  prepare_cloud(cloud, dim);
  check_run_fits({cloud.source}, cloud.dim, cloud.points.size(), available_memory(), "Use fewer points.");
  return convert_elements(mesh_cloud(std::move(cloud)));
}

template <int dim>
void write_point_cloud(const Mesh<dim> &mesh, const std::filesystem::path &file)
{
  Cloud cloud{.dim = dim, .normals = outward_normals(mesh)};
  for (const Point<dim> &node : mesh.nodes())
    cloud.points.push_back(to_coordinates<dim>(node));

  std::map<std::string, std::vector<bool>> memberships;
  std::string renamed;
  const auto note_name = [&](const Label &label)
  {
    if (const std::string name = name_in_table(label); name != label.name && name.size() == label.name.size())
      renamed = fmt::format("{} is {}", quote(label.name), quote(name));
  };
  for (const auto &set : mesh.sets())
  {
    note_name(set.label);
    std::vector<bool> &is_member =
        memberships.try_emplace(name_in_table(set.label), mesh.n_nodes()).first->second;
    for (const Entity &entity : set.entities)
      for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
        if (entity.has_vertex(a))
          is_member[mesh.cell_nodes(entity.cell)[a]] = true;
  }
  for (const auto &[name, is_member] : memberships)
    for (Index node = 0; node < mesh.n_nodes(); ++node)
      if (is_member[node])
        cloud.sets[name].push_back(node);
  add_regions(mesh, cloud);
  for (const auto &region : mesh.regions())
    if (cloud.regions.contains(name_in_table(region.label)))
      note_name(region.label);

  replace_file(file, format_cloud_table(cloud));
  if (!renamed.empty())
    log::notice("the names in a cloud have no spaces or commas: " + renamed + ", and so on.");
}

template void write_point_cloud(const Mesh<2> &, const std::filesystem::path &);
template void write_point_cloud(const Mesh<3> &, const std::filesystem::path &);
} // namespace dmlpg::internal
