#include "mesh_input/gmsh/gmsh_mesher.h"

#include "base/clock.h"
#include "base/text.h"
#include "mesh/refinement.h"
#include "mesh/size_field.h"
#include "mesh_input/child_process.h"
#include "mesh_input/convert.h"
#include "mesh_input/gmsh/curvature_notice.h"
#include "mesh_input/gmsh/gmsh_estimate.h"
#include "mesh_input/mesh_cache.h"
#include "mesh_input/packing.h"

#include <fmt/format.h>
#include <gmsh.h>

namespace dmlpg::internal
{
namespace
{
constexpr unsigned int reading_seconds = 60; // And more for a large file.
constexpr unsigned int meshing_seconds = 3600;

/** A pass has at most ten times the cells of the last. Gmsh that takes far longer than that is stuck. */
constexpr double least_remeshing_seconds = 10, most_remeshing_ratio = 40;

constexpr unsigned int usual_cells_per_circle = 16;

/** Curvature may ask for so many triangles on a boundary, or for so many times those of the element size. A
 * user who has given that size has a larger mesh in mind. */
constexpr double affordable_triangles = 8000, affordable_growth = 1.1, affordable_growth_of_given_size = 3;
constexpr unsigned int trial_seconds = 20;

double count_gmsh_nodes()
{
  gmsh::model::mesh::setOrder(1);
  return gmsh_option("Mesh.NbNodes");
}

bool has_second_order(const unsigned int dim)
{
  constexpr int first_quadratic_type = 8, last_quadratic_type = 19;
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, dim);
  return !types.empty() && types[0] >= first_quadratic_type && types[0] <= last_quadratic_type;
}

/** Gmsh shakes the points by a share of the body, which folds cells that are smaller than its square root. */
void allow_small_cells(const double share_of_body)
{
  gmsh::option::setNumber("Mesh.RandomFactor",
                          std::min(gmsh_option("Mesh.RandomFactor"), std::pow(share_of_body, 2) / 100));
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-3); // In cells along a curve.
}

/** Makes the field the only source of sizes. `scale` leads from the model's unit to the field's. */
void follow_sizes(const SizeField &sizes, const double least_size, const double scale, const unsigned int dim)
{
  for (const char *source :
       {"Mesh.MeshSizeFromPoints", "Mesh.MeshSizeFromCurvature", "Mesh.MeshSizeExtendFromBoundary"})
    gmsh::option::setNumber(source, 0);
  gmsh::model::mesh::field::setAsBackgroundMesh(0);
  gmsh::option::setNumber("Mesh.MeshSizeFactor", 1);
  gmsh::option::setNumber("Mesh.MeshSizeMax", gmsh_model_diameter());
  gmsh::option::setNumber("Mesh.MeshSizeMin", least_size / scale);
  allow_small_cells(least_size / sizes.diameter());
  // From 4.9 on, Gmsh also passes the size that it would take.
  gmsh::model::mesh::setSizeCallback(
      [&sizes, scale, dim](const int entity_dim, int, const double x, const double y, const double z, auto...)
      {
        // The edges of Gmsh's tetrahedra come out longer than it is asked for, most of all inside.
        const double excess = dim == 2 ? 1 : entity_dim == 3 ? 1.3 : 1.15;
        return sizes({scale * x, scale * y, scale * z}) / (scale * excess);
      });
}
} // namespace

GmshMesher::GmshMesher(const Section &geometry)
    : file(geometry.path("File")),
      bytes(read_bytes(file)),
      scale(geometry.positive_number("Scale")),
      size_factor(geometry.positive_number("Size factor")),
      cells_per_circle(usual_cells_per_circle),
      may_back_off(geometry.equals("Cells per circle", "auto"))
{
  if (!may_back_off)
    cells_per_circle = geometry.integer("Cells per circle", 0, 1000);
  if (!geometry.is_set("Element size"))
    return;
  if (const Expression size = geometry.field("Element size"); size.is_constant())
    element_size = geometry.positive_number("Element size");
  else
    size_formula = size;
}

void GmshMesher::explore_size_formula() const
{
  if (!size_formula || graded_sizes)
    return;
  graded_sizes.emplace(*size_formula, coarse_mesh());
  element_size = graded_sizes->largest();
}

MeshData GmshMesher::coarse_mesh() const
{
  // Cells that are too large for a thin wall give no mesh.
  constexpr double refinement = 0.4, least_factor = 0.2;
  for (double factor = 1;; factor *= refinement)
    try
    {
      const auto work = [&](GmshModel &model, std::vector<std::string> &)
      {
        use_coarse_sizes(model.dimension());
        gmsh::option::setNumber("Mesh.MeshSizeFactor", factor);
        gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-3); // In cells along a curve.
        return packing::pack(make_elements(model, {}, 0));
      };
      MeshData mesh = convert_elements(packing::unpack<ElementMesh>(with_model("coarse", factor, work)));
      scale_points(scale, mesh.points);
      return mesh;
    }
    catch (const InputError &)
    {
      if (factor < least_factor)
        throw;
    }
}

void GmshMesher::bound_sizes(SizeBound bound) const
{
  size_bounds.push_back(std::move(bound));
  // From 4.9 on, Gmsh also passes the size that it would take, and leaves it to us to keep below that.
  gmsh::model::mesh::setSizeCallback(
      [this](const int dim, int, const double x, const double y, const double z, auto... own_size)
      {
        double size = std::min({std::numeric_limits<double>::max(), own_size...});
        for (const SizeBound &size_bound : size_bounds)
          size = std::min(size, size_bound(dim, {x, y, z}));
        return size;
      });
}

void GmshMesher::follow_size_formula() const
{
  const double unit = scale * gmsh_option("Mesh.ScalingFactor"), least = graded_sizes->least() / unit;
  gmsh::option::setNumber("Mesh.MeshSizeMin", std::min(gmsh_option("Mesh.MeshSizeMin"), least));
  allow_small_cells(least * gmsh_option("Mesh.MeshSizeFactor") / gmsh_model_diameter());
  bound_sizes(
      [this, unit](int, const std::array<double, 3> &x) {
        return (*graded_sizes)({unit * x[0], unit * x[1], unit * x[2]}) / unit;
      });
}

bool GmshMesher::size_formula_rules_curves() const
{
  // The trial leaves out all factors, so that each level gets the same answer.
  const auto trial = [&](GmshModel &, std::vector<std::string> &)
  {
    follow_size_formula();
    return packing::pack(curves_have_sizes(size_bounds.back()));
  };
  return packing::unpack<bool>(with_model("curves", 1, trial));
}

void GmshMesher::compare_with_size_formula(ElementMesh &elements) const
{
  const std::optional<std::string> miss =
      graded_sizes->find_miss(elements, scale, gmsh_option("Mesh.MeshSizeFactor"));
  if (miss && is_structured())
    throw InputError(graded_sizes->location(),
                     *miss + ", since a field cannot change what the script fixes by Transfinite or Layers. "
                             "Remove those, or grade the cells in the script.");
  if (const std::optional<std::string> doubt = graded_sizes->doubt())
    elements.notices.push_back(*doubt);
  if (miss)
    elements.warnings.push_back(*miss +
                                ". Gmsh could not follow the field there. Let it change more gently.");
}

void GmshMesher::back_off() const
{
  // The trial leaves out the Size factor, so that a smaller one always refines.
  const auto trial = [&](GmshModel &model, std::vector<std::string> &)
  {
    limit_processor_time(trial_seconds);
    return packing::pack(model.dimension() == 3 ? count_trial_triangles() : TrialTriangles());
  };
  const unsigned int fewest = cells_per_circle = fewest_cells_per_circle();
  TrialTriangles found;
  try
  {
    found = packing::unpack<TrialTriangles>(with_model("trial", 1, trial));
  }
  catch (const InputError &)
  {
    // So few cells may not fit a face. Any other fault shows again with the usual number.
  }

  const auto predicted = [&](const unsigned int cells)
  { return found.plain + std::max(0., found.count - found.plain) * std::pow(double(cells) / fewest, 2); };
  const double growth = element_size ? affordable_growth_of_given_size : affordable_growth;
  cells_per_circle = usual_cells_per_circle;
  while (cells_per_circle > fewest &&
         predicted(cells_per_circle) > std::max(affordable_triangles, growth * found.plain))
    cells_per_circle -= 2;
  cells_spared = cells_per_circle < usual_cells_per_circle ? predicted(usual_cells_per_circle) : 0;
}

Mesher::Survey GmshMesher::survey() const
{
  explore_size_formula();
  if (may_back_off && cells_per_circle > 0)
    back_off();
  const auto work = [&](GmshModel &model, std::vector<std::string> &)
  {
    const unsigned int dim = model.dimension();
    const bool is_fixed = keeps_mesh(model) || is_structured();
    const double formula_nodes =
        graded_sizes ? graded_sizes->n_nodes() / std::pow(gmsh_option("Mesh.MeshSizeFactor"), dim) : 0;
    return packing::pack(
        Survey{dim, keeps_mesh(model) ? count_gmsh_nodes() : std::max(estimate_nodes(dim), formula_nodes),
               !is_fixed});
  };
  return packing::unpack<Survey>(with_model("survey", 1, work));
}

MeshData GmshMesher::mesh(const double factor, const unsigned int refinements) const
{
  // Gmsh puts new nodes on the true geometry, but makes tetrahedra worse with each refinement.
  const unsigned int gmsh_refinements = is_structured() ? refinements : 0;
  explore_size_formula();
  if (graded_sizes)
    graded_sizes->check_can_be_met();
  const bool follows_formula_alone = graded_sizes && size_formula_rules_curves();
  const auto work = [&](GmshModel &model, std::vector<std::string> &notices)
  {
    if (graded_sizes)
      follow_size_formula();
    // Gmsh would carry the sizes of the boundary inward, and so fill a body with those of a boundary layer.
    if (follows_formula_alone)
      gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
    // Gmsh's nine digits for the number of cells along a curve take most of its time there.
    if (cells_spared > 0)
      gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-3);
    ElementMesh elements = make_elements(model, notices, gmsh_refinements);
    if (graded_sizes)
      compare_with_size_formula(elements);
    if (cells_spared > 0 && factor == 1) // Finer levels would only repeat it.
      elements.notices.push_back(fmt::format(
          "small radii would put about {:.0f},000 cells on the boundary, so Cells per circle is {} in place "
          "of {}. A tolerance refines the curves as far as it needs. Without one, set the key to keep {}.",
          cells_spared / 1000, cells_per_circle, usual_cells_per_circle, usual_cells_per_circle));
    else if (cells_per_circle > 0 && factor == 1 && !graded_sizes)
      add_curvature_notice(elements, gmsh_option("Mesh.MeshSizeMax"), size_factor, cells_per_circle);
    return packing::pack(elements);
  };
  try
  {
    const std::string reply = with_model(fmt::format("mesh {}", gmsh_refinements), factor, work);
    return refine_uniformly(convert_elements(packing::unpack<ElementMesh>(reply)),
                            refinements - gmsh_refinements);
  }
  catch (const InputError &)
  {
    // So few cells may cut through a thin curved wall.
    if (factor != 1 || cells_spared == 0)
      throw;
    if ((cells_per_circle += 2) == usual_cells_per_circle)
      cells_spared = 0;
    return GmshMesher::mesh(factor, refinements);
  }
}

MeshData GmshMesher::remesh(const SizeField &sizes, const double least_size) const
{
  const auto work = [&](GmshModel &model, std::vector<std::string> &notices)
  {
    limit_processor_time(
        static_cast<unsigned int>(least_remeshing_seconds + most_remeshing_ratio * longest_seconds));
    follow_sizes(sizes, least_size, scale * gmsh_option("Mesh.ScalingFactor"), model.dimension());
    return packing::pack(make_elements(model, notices, 0));
  };
  return convert_elements(packing::unpack<ElementMesh>(with_model("", 1, work)));
}

ElementMesh GmshMesher::make_elements(const GmshModel &model, const std::vector<std::string> &notices,
                                      const unsigned int refinements) const
{
  generate(model, refinements);
  ElementMesh elements = model.elements(GmshModel::Origin::meshed_here);
  elements.notices.insert(elements.notices.begin(), notices.begin(), notices.end());
  scale_points(gmsh_option("Mesh.ScalingFactor"), elements.points); // Gmsh does that only when it saves.
  name_groups(elements);
  return elements;
}

double GmshMesher::estimate_nodes(const unsigned int dim) const
{
  return estimate_gmsh_nodes(dim);
}

double GmshMesher::model_element_size() const
{
  return element_size.value() / (scale * gmsh_option("Mesh.ScalingFactor"));
}

void GmshMesher::set_sizes(const unsigned int dim, const double measure, const double diameter,
                           std::vector<std::string> &notices) const
{
  // That which gives about 2000 nodes, to two digits.
  const double usual = std::max(std::pow(measure / 2000, 1. / dim), diameter / 200);
  const double size =
      element_size ? model_element_size() : std::stod(fmt::format("{:.2g}", usual * scale)) / scale;
  gmsh::option::setNumber("Mesh.MeshSizeMax", size);
  // The least size bounds the cost of small fillets. It follows Cells per circle, which else would miss them.
  const double least =
      std::min(size / 8, diameter / 100) * (cells_per_circle > 0 ? 16. / cells_per_circle : 1);
  gmsh::option::setNumber("Mesh.MeshSizeMin", std::min(least, size));
  gmsh::option::setNumber("Mesh.MeshSizeFromPoints", 0);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", cells_per_circle);
  if (!element_size)
    notices.push_back(fmt::format("no Element size is given, so it is {:.2g}.", size * scale));
}

std::string
GmshMesher::with_model(const std::string &task, const double factor,
                       const std::function<std::string(GmshModel &, std::vector<std::string> &)> &work) const
{
  const auto load_and_work = [&]
  {
    limit_processor_time(reading_seconds + bytes.size() / 20000);
    GmshModel model(file);
    std::vector<std::string> notices;
    load(model, notices);
    limit_processor_time(meshing_seconds);
    gmsh::option::setNumber("General.NumThreads", 1);
    if (element_size)
      gmsh::option::setNumber("Mesh.MeshSizeMax", model_element_size());
    gmsh::option::setNumber("Mesh.MeshSizeFactor", gmsh_option("Mesh.MeshSizeFactor") * size_factor * factor);
    if (size_factor != 1)
      gmsh::option::setNumber("Mesh.FlexibleTransfinite", 1);
    return work(model, notices);
  };
  // The answer carries its seconds, since those set the limit for remeshing.
  const auto run = [&]
  {
    const auto start = Clock::now();
    const std::string reply = run_in_child({file}, "Gmsh", load_and_work);
    const double taken = seconds_since(start);
    return packing::pack(taken) + reply;
  };
  const auto question = [&](const std::string &inputs)
  {
    return fmt::format("{} {} {} {} {} {} {} {} {} {}\n{}\n{}\n{}", task, GMSH_API_VERSION, factor, scale,
                       size_factor, element_size.value_or(0), cells_per_circle, cells_spared, bytes.size(),
                       std::hash<std::string>()(bytes), file, graded_sizes ? graded_sizes->fingerprint() : "",
                       inputs);
  };
  try
  {
    const std::optional<std::string> inputs = further_inputs();
    const std::string answer =
        cache && inputs && !task.empty() ? cache->answer(question(*inputs), run) : run();
    longest_seconds = std::max(longest_seconds, packing::unpack<double>(answer));
    return answer.substr(sizeof(double));
  }
  catch (const ChildCrash &)
  {
    if (!fall_back())
      throw;
    return with_model(task, factor, work);
  }
}

bool GmshMesher::keeps_mesh(const GmshModel &model) const
{
  return !is_resized() && model.has_elements(model.dimension());
}

void GmshMesher::generate(const GmshModel &model, const unsigned int refinements) const
{
  const unsigned int dim = model.dimension();
  if (!keeps_mesh(model))
  {
    if (model.has_elements(dim))
      gmsh::model::mesh::clear();
    gmsh::option::setNumber("Mesh.ElementOrder", 1);
    gmsh::model::mesh::generate(dim);
    model.check_errors();
  }
  for (unsigned int step = 0; step < refinements; ++step)
    gmsh::model::mesh::refine();
  if (!has_second_order(dim))
    gmsh::model::mesh::setOrder(2);
  model.check_errors();
  if (!model.has_elements(dim))
    throw InputError({file}, "Gmsh made no cells. Check that the surfaces and volumes are closed.");
}
} // namespace dmlpg::internal
