#include "mesh_input/mesh_source.h"

#include "base/text.h"
#include "mesh/bisection.h"
#include "mesh/refinement.h"
#include "mesh_input/abaqus/abaqus.h"
#include "mesh_input/cloud/point_cloud.h"
#include "mesh_input/convert.h"
#include "mesh_input/flatten.h"
#include "mesh_input/formats/medit.h"
#include "mesh_input/formats/ucd.h"
#include "mesh_input/formats/unv.h"
#include "mesh_input/gmsh/gmsh_files.h"
#include "mesh_input/memory.h"
#include "mesh_input/mesher.h"
#include "mesh_input/nastran/nastran.h"
#include "mesh_input/packing.h"
#include "mesh_input/vtk/vtk.h"
#include "parameters/similar_file.h"

#include <deal.II/base/parameter_handler.h>

#include <fmt/format.h>

#include <algorithm>

namespace dmlpg::internal
{
namespace
{
void declare_geometry(dealii::ParameterHandler &handler)
{
  namespace Patterns = dealii::Patterns;
  handler.declare_entry(
      "File", "", Patterns::FileName(),
      "A Gmsh script (.geo), a CAD file (.step, .stp, .iges, .igs, .brep), a closed surface (.stl), a mesh "
      "(.msh, .inp, .vtk, .vtu, .pvtu, .unv, .bdf, .nas, .mesh, .ucd) or a point cloud (.csv, .tsv, .txt, "
      ".xyz). Scripts, CAD and surfaces are meshed at second order.");
  handler.declare_entry("Parameters", "", Patterns::Anything(),
                        "Numbers for the names that a script declares by `DefineConstant`, such as `R = 4; h "
                        "= R/10`. They may use Definitions and earlier parameters.");
  handler.declare_entry(
      "Scale", "1", Patterns::Double(0),
      "A factor on all coordinates, such as 0.001 from mm to m. Element size counts in the scaled unit.");
  handler.declare_entry("Region array", "", Patterns::Anything(),
                        "The cell array of a VTK file that holds the ids of regions and boundaries. Default: "
                        "one with a usual name.");
  handler.declare_entry("Element size", "", Patterns::Anything(),
                        "The largest size when meshing a script, a CAD file or a surface: a number, or a "
                        "field such as `0.01 + 0.2*abs(x)`. It replaces a "
                        "script's `Mesh.MeshSizeMax`.");
  handler.declare_entry("Size factor", "1", Patterns::Double(0),
                        "A factor on all sizes when meshing a script, a CAD file or a surface.");
  handler.declare_entry("Cells per circle", "auto", Patterns::Anything(),
                        "The cells around a full circle on curved faces of a CAD file or a surface. Fewer "
                        "make a smaller mesh, and 0 leaves curvature out. `auto` is 16, or fewer where that "
                        "would make a large mesh.");
  handler.declare_entry("Length unit", "mm", Patterns::Selection("mm|cm|m|inch"),
                        "The unit to which a STEP or IGES file is converted: mm, cm, m or inch.");
  handler.declare_entry("Touching solids", "join", Patterns::Selection("join|apart"),
                        "Whether the solids of a CAD file that touch become one body: `join` or `apart`. "
                        "Those between which a `Tie` or a `Contact` stands are always apart.");
  handler.declare_entry("Join tolerance", "", Patterns::Anything(),
                        "The gap or overlap up to which solids are joined, and a `Tie` finds its partner. "
                        "Default: 1e-5 of the body's size.");
  handler.declare_entry("Leave out", "", Patterns::Anything(),
                        "Names of solids of a CAD file that are not to be meshed, separated by commas.");
  handler.declare_entry("Grid generator", "", Patterns::Anything(),
                        "Instead of a file, the name of a function of deal.II's GridGenerator.");
  handler.declare_entry("Grid arguments", "", Patterns::Anything(),
                        "All of its arguments, separated by colons, such as `8, 2 : 0, 0 : 4, 1 : true`. "
                        "Numbers may be formulas.");
  handler.declare_entry("Refinements", "0", Patterns::Integer(0, 100),
                        "Uniform refinements. Each halves the size of the cells.");
}

/** The cells of a file, which can only be halved. */
class FixedMesher : public Mesher
{
public:
  explicit FixedMesher(MeshData mesh) : fixed(std::move(mesh)) {}

  Survey survey() const override
  {
    return {fixed.dim, nodes_for_cells(fixed.n_cells(), fixed.dim, fixed.is_simplex), false};
  }

  MeshData mesh(double, const unsigned int refinements) const override
  {
    return refine_uniformly(fixed, refinements);
  }

private:
  MeshData fixed;
};

void refuse_keys(const Section &geometry, const std::vector<std::string> &keys, const std::string &reason)
{
  for (const std::string &key : keys)
    if (geometry.is_set(key))
      geometry.fail(key, fmt::format("{} has no effect {}", key, reason));
}

void refuse_sizes(const Section &geometry)
{
  const std::string reason = "where the cells are given. Remove it; Refinements makes them smaller.";
  refuse_keys(geometry, {"Element size"}, reason);
  if (geometry.positive_number("Size factor") != 1)
    refuse_keys(geometry, {"Size factor"}, reason);
}

std::optional<std::string> read_if_present(const std::filesystem::path &file)
{
  std::error_code error;
  return std::filesystem::exists(file, error) ? std::optional(read_bytes(file)) : std::nullopt;
}

bool is_one_of(const std::string &extension, const std::initializer_list<std::string_view> endings)
{
  return std::ranges::count(endings, extension) > 0;
}

[[noreturn]] void refuse_format(const Section &geometry, const std::string &extension)
{
  if (is_one_of(extension, {".med", ".mmed", ".rmed"}))
    geometry.fail("File",
                  "MED files are not supported. Export the mesh as UNV (.unv), which keeps its groups.");
  if (is_one_of(extension, {".e", ".exo", ".ex2", ".exii", ".g", ".gen"}))
    geometry.fail("File",
                  "Exodus files are not supported. Export the mesh for Abaqus (.inp), which keeps its "
                  "blocks, node sets and side sets.");
  if (extension == ".meshb")
    geometry.fail("File", "binary Medit files are not supported. Save the mesh as text (.mesh).");
  geometry.fail("File",
                fmt::format("the format of \"{}\" is not known by its ending. Use .geo, .step, .iges, .brep "
                            "or .stl; .msh, .inp, .vtk, .vtu, .unv, .bdf, .mesh or .ucd for a mesh; or .csv, "
                            ".txt or .xyz for points.",
                            geometry.path("File").filename().string()));
}

ElementMesh read_element_file(const Section &geometry, const std::string &extension)
{
  const std::filesystem::path file = geometry.path("File");
  const std::string region_array = geometry.text("Region array");
  if (extension == ".msh")
    return read_msh(file);
  if (is_one_of(extension, {".ucd", ".avs"}) || (extension == ".inp" && is_ucd(read_bytes(file))))
    return parse_ucd(read_bytes(file), file);
  if (extension == ".inp")
    return read_abaqus(AbaqusDeck(file, read_if_present));
  if (extension == ".vtk")
    return parse_legacy_vtk(read_bytes(file), file, region_array);
  if (extension == ".vtu")
    return parse_vtu(read_bytes(file), file, region_array);
  if (extension == ".pvtu")
    return read_pvtu(file, region_array);
  if (extension == ".unv")
    return parse_unv(read_bytes(file), file);
  if (is_one_of(extension, {".bdf", ".nas", ".dat", ".fem"}))
    return read_nastran(NastranDeck(file, read_if_present));
  if (extension == ".mesh")
    return parse_medit(read_bytes(file), file);
  refuse_format(geometry, extension);
}

std::vector<std::string> names_of_boundaries(const std::vector<Section> &boundaries)
{
  std::vector<std::string> names;
  for (const Section &boundary : boundaries)
    std::ranges::copy(names_of_boundary(boundary), std::back_inserter(names));
  return names;
}

MeshData read_mesh_file(const Section &geometry, const std::string &extension,
                        const MeshSource::Options &options)
{
  if (is_one_of(extension, {".csv", ".tsv", ".txt", ".xyz"}))
    return read_point_cloud(geometry.path("File"), options.dim);
  return convert_elements(read_element_file(geometry, extension), names_of_boundaries(options.boundaries));
}

std::unique_ptr<Mesher> make_mesher(const Section &geometry, const MeshSource::Options &options)
{
  if (geometry.is_set("File") == geometry.is_set("Grid generator"))
    geometry.fail("Grid generator", "the section Geometry needs either a File or a Grid generator.");
  const std::string extension =
      geometry.is_set("File") ? fold(geometry.path("File").extension().string()) : "";
  const bool is_step = extension == ".step" || extension == ".stp";
  const bool is_iges = extension == ".iges" || extension == ".igs";
  if (!is_step && !is_iges && !geometry.equals("Length unit", "mm"))
    refuse_keys(geometry, {"Length unit"},
                "here: only STEP and IGES files are converted. Remove it; Scale converts any lengths.");
  if (!is_step && !is_iges && !is_one_of(extension, {".brep", ".stl"}) &&
      !geometry.equals("Cells per circle", "auto"))
    refuse_keys(geometry, {"Cells per circle"},
                "here: it acts on CAD and STL files. Remove it; a script has Mesh.MeshSizeFromCurvature.");
  if (!is_step && !is_iges && extension != ".brep")
  {
    refuse_keys(geometry, {"Leave out"}, "here: only a CAD file has solids. Remove it.");
    if (!geometry.equals("Touching solids", "join"))
      refuse_keys(geometry, {"Touching solids"},
                  "here: it acts on CAD files. Remove it; a Tie or a Contact parts any regions.");
    if (options.joints.empty())
      refuse_keys(geometry, {"Join tolerance"},
                  "here: it acts on CAD files and on ties. Remove it, or add a Tie.");
  }
  const bool is_script = is_one_of(extension, {".geo", ".geo_unrolled"});
  if (!is_script)
    refuse_keys(geometry, {"Parameters"}, "here: only a Gmsh script (.geo) has parameters. Remove it.");
  if (!is_one_of(extension, {".vtk", ".vtu", ".pvtu"}))
    refuse_keys(geometry, {"Region array"}, "here: only VTK files have cell arrays. Remove it.");

  if (geometry.is_set("Grid generator"))
  {
    refuse_sizes(geometry);
    if (!options.dim)
      geometry.fail("Grid generator",
                    "a generated grid needs `set Dimension = 2` or 3 at the top of the file.");
    return make_grid_mesher(geometry, *options.dim);
  }

  refuse_keys(geometry, {"Grid arguments"}, "without a Grid generator. Remove it.");
  if (std::error_code error; !std::filesystem::exists(geometry.path("File"), error))
    geometry.fail("File", fmt::format("there is no file \"{}\".{} Paths are relative to the parameter file.",
                                      geometry.path("File").string(),
                                      similar_file_suggestion(geometry.path("File"))));
  if (is_script)
    return make_script_mesher(geometry, options.allow_shell_commands);
  if (is_step || is_iges || extension == ".brep")
    return make_cad_mesher(geometry, is_step ? "step" : is_iges ? "iges" : "brep", options.joints);
  if (extension == ".stl")
    return make_stl_mesher(geometry, options.boundaries);
  refuse_sizes(geometry);
  MeshData mesh = read_mesh_file(geometry, extension, options);
  flatten_symmetry_faces(mesh, options.boundaries, geometry.positive_number("Scale"));
  return std::make_unique<FixedMesher>(std::move(mesh));
}

/** Asks a Mesher on the first rank, and shares its answers. */
class SharedMeshSource : public MeshSource
{
public:
  SharedMeshSource(const Section &geometry, const Options &options)
      : geometry(geometry),
        ranks(options.ranks),
        refinements(geometry.integer("Refinements", 0, 100)),
        scale(geometry.positive_number("Scale"))
  {
    // Only the first rank uses these, but a key that a rank never asks for counts as a mistake.
    for (const char *key : {"File", "Parameters", "Region array", "Element size", "Size factor",
                            "Cells per circle", "Length unit", "Touching solids", "Join tolerance",
                            "Leave out", "Grid generator", "Grid arguments"})
      geometry.is_set(key);
    survey = from_first_rank<Mesher::Survey>(
        [&]
        {
          mesher = make_mesher(geometry, options);
          mesher->cache = options.cache;
          return mesher->survey();
        });
    if (options.dim && *options.dim != survey.dim)
      geometry.fail("File",
                    fmt::format("the geometry is {}D, but Dimension is {}. Correct or remove Dimension.",
                                survey.dim, *options.dim));
    // The ranks may each have a machine of their own.
    memory = ranks.sum(available_memory());
  }

  unsigned int dimension() const override { return survey.dim; }

  void check_memory(const Resolution &resolution, const double method_bytes) const override
  {
    const Request request = request_for(resolution);
    const double fineness = std::exp2(request.refinements + resolution.refinements) / request.size_factor;
    check_run_fits(geometry.location(), survey.dim, survey.n_nodes * std::pow(fineness, survey.dim), memory,
                   "Use larger cells, or fewer Refinements or Levels.", method_bytes);
  }

  double most_nodes(const double method_bytes) const override
  {
    return memory / (least_bytes_per_node(survey.dim) + method_bytes);
  }

  MeshData mesh(const Resolution &resolution) const override
  {
    if (resolution.sizes)
    {
      const MeshData first = mesh({0, resolution.ratio, resolution.refinements});
      return from_first_rank<MeshData>([&] { return graded_mesh(first, resolution); });
    }
    check_memory(resolution, 0);
    const Request request = request_for(resolution);
    if (last_request != request)
    {
      last_mesh =
          from_first_rank<MeshData>([&] { return mesher->mesh(request.size_factor, request.refinements); });
      scale_points(scale, last_mesh.points);
      last_request = request;
    }
    return refine_uniformly(last_mesh, resolution.refinements);
  }

private:
  struct Request
  {
    double size_factor;
    unsigned int refinements;

    bool operator==(const Request &) const = default;
  };

  Request request_for(const Resolution &resolution) const
  {
    if (survey.can_resize || resolution.level == 0)
      return {std::pow(resolution.ratio, -double(resolution.level)), refinements};
    const double halvings = std::log2(resolution.ratio);
    if (halvings < 0.5 || std::abs(halvings - std::round(halvings)) > 1e-9)
      throw InputError(
          geometry.location(),
          fmt::format("this geometry fixes its cells, so a study can only halve them, which cannot "
                      "give a Ratio of {:g}. Use 2 or 4, or a script or CAD file with cell sizes.",
                      resolution.ratio));
    return {1, refinements + resolution.level * static_cast<unsigned int>(std::lround(halvings))};
  }

  MeshData graded_mesh(MeshData mesh, const Resolution &resolution) const
  {
    const SizeField &sizes = *resolution.sizes;
    std::string failure;
    // A mesher may fail near its geometric tolerances. Bisection then takes over sooner, though it follows
    // the cells and not the true shape.
    for (const double least_share : survey.can_resize ? std::vector{1e-6, 3e-5} : std::vector<double>())
      try
      {
        MeshData remeshed = mesher->remesh(sizes, least_share * sizes.diameter());
        scale_points(scale, remeshed.points);
        return refine_locally(std::move(remeshed), sizes, least_share * sizes.diameter());
      }
      catch (const InputError &error)
      {
        failure = error.what();
      }
    if (survey.can_resize)
      mesh.notices.push_back("a pass refines the first mesh, since a new one could not be made: " + failure);
    else if (const double halvings = std::floor(std::log2(least_oversize(mesh, sizes)) + 0.25); halvings > 0)
    {
      // A grid or a structured script puts the nodes of its own refinements on the true geometry.
      mesh = mesher->mesh(1, refinements + resolution.refinements + static_cast<unsigned int>(halvings));
      scale_points(scale, mesh.points);
    }
    return refine_locally(std::move(mesh), sizes);
  }

  template <typename T>
  T from_first_rank(const std::function<T()> &make) const
  {
    if (ranks.size() == 1)
      return make();
    std::string bytes;
    ranks.all_or_none(
        [&]
        {
          if (ranks.is_first())
            bytes += packing::pack(make());
        });
    ranks.broadcast(bytes);
    return packing::unpack<T>(bytes);
  }

  Section geometry;
  Ranks ranks;
  unsigned int refinements;
  double scale;
  std::unique_ptr<Mesher> mesher;
  Mesher::Survey survey;
  double memory = 0;

  // Every method of a level asks for the same mesh.
  mutable std::optional<Request> last_request;
  mutable MeshData last_mesh;
};
} // namespace

std::optional<double> read_join_tolerance(const Section &geometry)
{
  if (!geometry.is_set("Join tolerance"))
    return std::nullopt;
  const double tolerance = geometry.number("Join tolerance");
  if (tolerance < 0)
    geometry.fail("Join tolerance", "the \"Join tolerance\" is a length, so it must not be negative.");
  return tolerance;
}

std::vector<SectionKind> geometry_sections()
{
  return {{"Geometry", false, "The body and its mesh.", declare_geometry}};
}

std::unique_ptr<MeshSource> MeshSource::create(const Section &geometry, const Options &options)
{
  return std::make_unique<SharedMeshSource>(geometry, options);
}
} // namespace dmlpg::internal
