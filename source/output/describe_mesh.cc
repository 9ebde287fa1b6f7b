#include "output/describe_mesh.h"

#include "mesh/cell_points.h"
#include "output/escape.h"
#include "output/output_directory.h"
#include "output/output_mesh.h"
#include "output/table.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>

#include "mesh/faces/surface_kind.h"
#include "output/report/page.h"
#include "output/report/pictures.h"
#include "output/view/scene.h"
#include <cmath>
#include <numbers>
#include <ostream>

namespace dmlpg::internal
{
namespace
{
/** The size and the centre of a region or a set. */
template <int dim>
class Moments
{
public:
  template <typename Points>
  void add(const Points &points)
  {
    ++count;
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      size += points.JxW(q);
      first_moment += points.point(q) * points.JxW(q);
      sum += points.point(q);
      ++n_points;
    }
  }

  Table::Row row(const Label &label, const std::int32_t colour, const std::string &kind,
                 const Mesh<dim> &mesh) const
  {
    // The axis of a ring has no size.
    Tensor<1, dim> centre = size > 0 ? first_moment / size : sum / double(n_points);
    for (unsigned int i = 0; i < dim; ++i)
      if (std::abs(centre[i]) < 1e-7 * mesh.diameter())
        centre[i] = 0;
    return {label.name,
            label.id ? std::to_string(*label.id) : "",
            std::to_string(colour),
            format_count(count) + ' ' + kind + (count == 1 ? "" : "s"),
            kind == "point" ? "" : format_value(mesh.is_axisymmetric() ? 2 * std::numbers::pi * size : size),
            describe<dim>(centre)};
  }

  std::size_t count = 0;

private:
  double size = 0;
  Tensor<1, dim> first_moment, sum;
  std::size_t n_points = 0;
};

/** The value of each region or set in the VTU file: its number if all have their own, or else its place. */
template <typename Group>
std::vector<std::int32_t> label_colours(const std::vector<Group> &groups)
{
  std::set<long> ids;
  for (const Group &group : groups)
    if (group.label.id && *group.label.id >= 0 && std::in_range<std::int32_t>(*group.label.id))
      ids.insert(*group.label.id);
  std::vector<std::int32_t> colours;
  colours.reserve(groups.size());
  for (const Group &group : groups)
    colours.push_back(ids.size() == groups.size() ? *group.label.id : colours.size() + 1);
  return colours;
}

Table label_table(const std::string &kind, const std::span<const Table::Row> rows)
{
  Table::Row header{kind, "number", "colour", "made of", "size", "centre"};
  if (kind == "boundary")
    header.emplace_back("kind");
  Table table(header);
  for (const Table::Row &row : rows)
    table.add(row);
  return table;
}

/** A long list keeps its start, where a CAD part has its faces. */
std::string brief_list(const std::string &kind, const std::span<const Table::Row> rows)
{
  constexpr std::size_t longest = 60, kept = 20;
  if (rows.size() <= longest)
    return label_table(kind, rows).text();
  return label_table(kind, rows.first(kept)).text() +
         fmt::format("and {} more, which model.html lists\n", format_count(rows.size() - kept));
}

template <int dim>
VtuGrid describe_regions(const Mesh<dim> &mesh, std::vector<Table::Row> &rows)
{
  CellPoints<dim> points(mesh, reference_rule<dim>(mesh.is_simplex(), 2 * mesh.geometry_degree()));
  const std::vector<std::int32_t> colours = label_colours(mesh.regions());
  std::vector<std::int32_t> cell_colours(mesh.n_cells(), -1);
  std::vector<std::size_t> region_sizes(mesh.n_cells(), mesh.n_cells() + 1);
  for (std::size_t r = 0; r < colours.size(); ++r)
  {
    const auto &region = mesh.regions()[r];
    Moments<dim> moments;
    for (const Index cell : region.cells)
    {
      points.reinit(cell);
      moments.add(points);
      if (region.cells.size() < region_sizes[cell]) // Where regions overlap, the smallest shows.
        std::tie(cell_colours[cell], region_sizes[cell]) = std::pair(colours[r], region.cells.size());
    }
    if (moments.count > 0)
      rows.push_back(moments.row(region.label, colours[r], "cell", mesh));
  }

  OutputMesh output(NodeLayout<dim>(mesh, std::min(mesh.geometry_degree(), 2U)), {0, mesh.n_cells()},
                    std::vector<std::uint16_t>(mesh.n_cells()));
  output.add_cell_data("region", cell_colours);
  return std::move(output.grid);
}

template <int dim>
void add_entity(const Mesh<dim> &mesh, const Entity &entity, VtuGrid &grid)
{
  std::vector<std::int32_t> nodes;
  for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
    if (entity.has_vertex(a))
      nodes.push_back(mesh.cell_nodes(entity.cell)[a]);
  if (nodes.size() == 4)
    std::swap(nodes[2], nodes[3]); // VTK goes round the face.
  grid.connectivity.insert(grid.connectivity.end(), nodes.begin(), nodes.end());
  grid.end_cell(std::array{VtuGrid::vertex, VtuGrid::line, VtuGrid::triangle,
                           VtuGrid::quadrilateral}[nodes.size() - 1]);
}

template <int dim>
VtuGrid describe_sets(const Mesh<dim> &mesh, std::vector<Table::Row> &rows)
{
  VtuGrid grid;
  for (const Point<dim> &node : mesh.nodes())
    for (unsigned int axis = 0; axis < 3; ++axis)
      grid.coordinates.push_back(axis < dim ? node[axis] : 0);

  EntityPoints<dim> points(mesh, 2 * mesh.geometry_degree());
  const std::vector<std::int32_t> colours = label_colours(mesh.sets());
  std::vector<std::int32_t> entity_colours;
  std::set<Entity> unnamed(mesh.boundary_faces().begin(), mesh.boundary_faces().end());
  for (std::size_t s = 0; s < colours.size(); ++s)
  {
    std::array<Moments<dim>, 3> moments;
    std::vector<Entity> faces;
    for (const Entity &entity : mesh.sets()[s].entities)
    {
      points.reinit(entity);
      moments[entity.dimension()].add(points);
      add_entity(mesh, entity, grid);
      unnamed.erase(entity);
      if (entity.dimension() == dim - 1)
        faces.push_back(entity);
    }
    entity_colours.resize(grid.types.size(), colours[s]);
    for (unsigned int d = 0; d < dim; ++d)
      if (moments[d].count > 0)
        rows.emplace_back(moments[d].row(mesh.sets()[s].label, colours[s],
                                         std::array{"point", "edge", "face"}[d], mesh))
            .push_back(d == dim - 1 ? surface_kind<dim>(mesh, faces) : "");
  }

  for (const Entity &face : unnamed)
    add_entity(mesh, face, grid);
  entity_colours.resize(grid.types.size(), -1);
  grid.cell_data.push_back({"boundary", 1, std::move(entity_colours)});
  return grid;
}
} // namespace

template <int dim>
MeshDescription<dim>::MeshDescription(const std::shared_ptr<const Mesh<dim>> &mesh, std::string title,
                                      std::filesystem::path directory, std::ostream &terminal)
    : title(std::move(title)),
      overview(fmt::format("{} nodes and {} cell{}, from {} to {}", format_count(mesh->n_nodes()),
                           format_count(mesh->n_cells()), mesh->n_cells() == 1 ? "" : "s",
                           describe<dim>(mesh->bounds().first), describe<dim>(mesh->bounds().second))),
      directory(std::move(directory))
{
  OutputDirectory output(this->directory, Ranks());
  output.open();
  const auto write = [&](const std::string &stem, const VtuGrid &grid)
  { output.write(output.claim({stem}, ".vtu"), [&](std::ostream &file) { grid.write(file); }); };
  write("regions", describe_regions(*mesh, regions));
  write("boundaries", describe_sets(*mesh, boundaries));
  output.commit([] { return std::vector<std::string>(); });

  // A mistake in the rest of the file must not keep the user from finding a face.
  add_model({.mesh = mesh, .cell_materials = std::vector<std::uint16_t>(mesh->n_cells())}, {}, {}, {});
  terminal << overview << "\n\n"
           << (regions.empty() ? "The mesh names no regions.\n" : brief_list("region", regions)) << '\n'
           << (boundaries.empty() ? "The mesh names no boundaries. Select them with Condition.\n"
                                  : brief_list("boundary", boundaries))
           << "\nOpen " << printable((this->directory / "model.html").string())
           << ", and click a face for its name.\n";
}

template <int dim>
void MeshDescription<dim>::add_model(const Problem<dim> &problem,
                                     const std::vector<std::string> &material_names,
                                     const NamedPoints<dim> &probes, const std::vector<Table> &loads) const
{
  OutputDirectory output(directory, Ranks());
  output.open();
  Page page(title.empty() ? "Model" : title, output);
  page.paragraph("overview", overview + '.');
  page.add_view(Scene<dim>(0).finish(problem, {}, probes));
  page.add_stills([&] { page.add_bare(draw_model(problem, material_names, probes)); });
  for (std::size_t k = 0; k < loads.size(); ++k)
    page.add(fmt::format("loads-{}", k), loads[k]);
  page.add("regions", label_table("region", regions));
  page.add("boundaries", label_table("boundary", boundaries));
  page.note("The colours are those of regions.vtu and boundaries.vtu, for ParaView.");
  page.finish("model");
  output.commit([] { return std::vector<std::string>(); });
}

template class MeshDescription<2>;
template class MeshDescription<3>;
} // namespace dmlpg::internal
