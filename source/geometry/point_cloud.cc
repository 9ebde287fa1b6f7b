#include "geometry/point_cloud.h"

#include "base/log.h"
#include "base/text.h"
#include "geometry/cell_points.h"
#include "geometry/cloud/cloud_table.h"
#include "geometry/cloud/mesh_cloud.h"
#include "geometry/cloud/prepare_cloud.h"
#include "geometry/input/convert.h"
#include "geometry/input/memory.h"
#include "geometry/mesh_topology.h"

#include <dmlpg/base/error.h>

#include <fmt/core.h>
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
std::vector<std::array<double, 3>> outward_normals(const Domain<dim> &domain)
{
  std::vector<Tensor<1, dim>> sums(domain.n_nodes());
  CellPoints<dim> corners(domain, LagrangeShapes<dim>::get(domain.is_simplex(), 1).support_points());
  for (const Entity &face : domain.boundary_faces())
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
        sums[domain.cell_nodes(face.cell)[a]] +=
            face_angle(corners, face, a, domain.is_simplex()) / normal.norm() * normal;
    }
  }
  std::vector<std::array<double, 3>> normals(sums.size());
  for (Index node = 0; node < sums.size(); ++node)
    for (unsigned int d = 0; d < dim; ++d)
      if (std::abs(sums[node][d]) > 1e-10)
        normals[node][d] = std::round(1e10 * sums[node][d] / sums[node].norm()) / 1e10;
  return normals;
}

/** A set that is known by its number keeps it. What would split a name in the table becomes `_`. */
std::string name_in_table(const Label &label)
{
  if (label.id && (label.name.empty() || label.name == fmt::format("face {}", *label.id) ||
                   label.name == fmt::format("edge {}", *label.id)))
    return std::to_string(*label.id);
  std::string name = label.name;
  std::ranges::replace_if(
      name, [](const unsigned char c) { return c <= ' ' || c == ',' || c == '"'; }, '_');
  return name;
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
void write_point_cloud(const Domain<dim> &domain, const std::filesystem::path &file)
{
  Cloud cloud{.dim = dim, .normals = outward_normals(domain)};
  for (const Point<dim> &node : domain.nodes())
    cloud.points.push_back(to_coordinates<dim>(node));

  std::map<std::string, std::vector<bool>> memberships;
  std::string renamed;
  for (const auto &set : domain.sets())
  {
    const std::string name = name_in_table(set.label);
    if (name != set.label.name && name.size() == set.label.name.size())
      renamed = fmt::format("{} is {}", quote(set.label.name), quote(name));
    std::vector<bool> &is_member = memberships.try_emplace(name, domain.n_nodes()).first->second;
    for (const Entity &entity : set.entities)
      for (unsigned int a = 0; a < domain.vertices_per_cell(); ++a)
        if (entity.has_vertex(a))
          is_member[domain.cell_nodes(entity.cell)[a]] = true;
  }
  for (const auto &[name, is_member] : memberships)
    for (Index node = 0; node < domain.n_nodes(); ++node)
      if (is_member[node])
        cloud.sets[name].push_back(node);

  replace_file(file, format_cloud_table(cloud));
  if (!renamed.empty())
    log::notice("the names in a cloud have no spaces or commas: " + renamed + ", and so on.");
  if (domain.regions().size() > 1)
    log::notice("a cloud has no regions. Give the materials as fields of the coordinates.");
}

template void write_point_cloud(const Domain<2> &, const std::filesystem::path &);
template void write_point_cloud(const Domain<3> &, const std::filesystem::path &);
} // namespace dmlpg::internal
