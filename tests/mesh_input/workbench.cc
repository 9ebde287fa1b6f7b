#include "workbench.h"

#include "base/text.h"
#include "mesh/cell_points.h"
#include "study/sections.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <numeric>
#include <random>

namespace dmlpg::test
{
using namespace internal;

namespace
{
template <typename Points, typename Item>
Body::Part integrate(Points &points, const std::vector<Item> &items)
{
  Body::Part part;
  for (const Item &item : items)
  {
    points.reinit(item);
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      part.size += points.JxW(q);
      for (unsigned int d = 0; d < points.point(q).dimension; ++d)
        part.center[d] += points.JxW(q) * points.point(q)[d];
    }
  }
  for (double &coordinate : part.center)
    coordinate /= part.size;
  return part;
}

void file_under(const Label &label, const Body::Part &part, std::map<std::string, Body::Part> &parts)
{
  if (!label.name.empty())
    parts[label.name] = part;
  if (label.id)
    parts[std::to_string(*label.id)] = part;
}

template <int dim>
void measure(Body &body)
{
  const Mesh<dim> mesh(body.mesh);
  const unsigned int degree = mesh.is_simplex() && mesh.geometry_degree() == 1 ? 1 : 4;
  CellPoints<dim> in_cells(mesh, reference_rule<dim>(mesh.is_simplex(), degree));
  EntityPoints<dim> on_entities(mesh, degree);
  std::vector<Index> cells(mesh.n_cells());
  std::iota(cells.begin(), cells.end(), 0);
  body.n_nodes = mesh.n_nodes();
  body.whole = integrate(in_cells, cells);
  body.surface = integrate(on_entities, mesh.boundary_faces()).size;
  for (const auto &region : mesh.regions())
    file_under(region.label, region.cells == cells ? body.whole : integrate(in_cells, region.cells),
               body.regions);
  for (const auto &set : mesh.sets())
    file_under(set.label, integrate(on_entities, set.entities), body.sets);
}

void expect_same_part(const Body::Part &part, const Body::Part &clean, const double tolerance)
{
  EXPECT_NEAR(part.size, clean.size, tolerance);
  for (unsigned int d = 0; d < 3; ++d)
    EXPECT_NEAR(part.center[d], clean.center[d], tolerance);
}

/** Cuts out, repeats or overwrites pieces of the text, or cuts it off. */
std::string damage(std::string text, std::mt19937 &random)
{
  for (unsigned int faults = 1 + random() % 3; faults > 0 && !text.empty(); --faults)
  {
    const std::size_t place = random() % text.size(), length = 1 + random() % 12;
    constexpr std::string_view letters = "0123456789-.,; \n*e\"";
    switch (random() % 4)
    {
    case 0:
      text.erase(place, length);
      break;
    case 1:
      text.insert(place, text.substr(random() % text.size(), length));
      break;
    case 2:
      text[place] = letters[random() % letters.size()];
      break;
    default:
      text.resize(std::max(place, text.size() / 2));
    }
  }
  return text;
}
} // namespace

Body::Body(MeshData data)
    : mesh(std::move(data)), notices(join(mesh.notices, "\n")), warnings(join(mesh.warnings, "\n"))
{
  (mesh.dim == 2 ? measure<2> : measure<3>)(*this);
}

std::unique_ptr<MeshSource> Workbench::open(const std::string &keys) const
{
  const ParameterText text =
      ParameterText::read(write("input.prm", "subsection Geometry\n" + keys + "\nend\n"));
  return MeshSource::create(read_parameter_file(text).section("Geometry"), options);
}

Body Workbench::read(const std::string &file, const std::string &keys) const
{
  return Body(open("set File = " + file + '\n' + keys)->mesh({}));
}

Body Workbench::read_text(const std::string &file, const std::string &bytes, const std::string &keys) const
{
  write(file, bytes);
  return read(file, keys);
}

std::string Workbench::refusal(const std::string &file, const std::string &bytes,
                               const std::string &keys) const
{
  return input_error_of([&] { read_text(file, bytes, keys); });
}

std::string Workbench::save(const std::string &script, const std::string &file) const
{
  write("save.geo", fmt::format("{}\nSave \"{}\";\n", script, file));
  open("set File = save.geo");
  return read_bytes(path() / file);
}

std::string sample(const std::string &name)
{
  return read_bytes(source_directory() / "tests/mesh_input/data" / name);
}

void expect_same_body(const Body &body, const Body &clean, const double tolerance)
{
  EXPECT_EQ(body.n_nodes, clean.n_nodes);
  EXPECT_NEAR(body.surface, clean.surface, tolerance);
  expect_same_part(body.whole, clean.whole, tolerance);
  for (const MeshData::Set &set : clean.mesh.sets)
    if (const std::string &name = set.label.name; !name.empty())
    {
      ASSERT_TRUE(body.sets.contains(name)) << name;
      expect_same_part(body.sets.at(name), clean.sets.at(name), tolerance);
    }
}

std::string meshed_cube_script(const std::string &cells, const unsigned int order)
{
  const bool is_layered = cells != "tetrahedra";
  return fmt::format(R"(Point(1) = {{0, 0, 0, 0.5}};
    Extrude {{1, 0, 0}} {{ Point{{1}}; }}
    base[] = Extrude {{0, 1, 0}} {{ Curve{{1}}; }};
    {}
    cube[] = Extrude {{0, 0, 1}} {{ Surface{{base[1]}}; {} }};
    Physical Surface("bottom", 11) = {{base[1]}};
    Physical Surface("top", 12) = {{cube[0]}};
    Physical Volume("body", 13) = {{cube[1]}};
    Mesh.ElementOrder = {};
    Mesh 3;
    )",
                     cells == "hexahedra" ? "Transfinite Surface{base[1]}; Recombine Surface{base[1]};" : "",
                     is_layered ? "Layers{2}; Recombine;" : "", order);
}

void expect_damage_is_handled(const std::string &file, const std::string &bytes, const unsigned int n_copies)
{
  const Workbench bench;
  std::mt19937 random;
  ASSERT_GT(bench.read_text(file, bytes).whole.size, 0);
  for (unsigned int copy = 0; copy < n_copies; ++copy)
  {
    const std::string damaged = damage(bytes, random);
    try
    {
      EXPECT_GT(bench.read_text(file, damaged).whole.size, 0) << damaged;
    }
    catch (const InputError &error)
    {
      EXPECT_THAT(error.what(), testing::HasSubstr(file)) << damaged;
    }
  }
}
} // namespace dmlpg::test
