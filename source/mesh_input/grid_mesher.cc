#include "base/text.h"
#include "mesh/refinement.h"
#include "mesh/triangulation.h"
#include "mesh_input/child_process.h"
#include "mesh_input/mesher.h"
#include "mesh_input/packing.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <fmt/format.h>

#include <iterator>
#include <sstream>

namespace dmlpg::internal
{
namespace
{
/** deal.II's message, without its place in deal.II's source. */
std::string reason_of(const dealii::ExceptionBase &error)
{
  std::ostringstream info;
  error.print_info(info);
  std::istringstream words(info.str());
  return join({std::istream_iterator<std::string>(words), {}}, " ");
}

/** With its value in place of each formula, since deal.II reads only plain numbers. */
std::string evaluated_arguments(const Section &geometry)
{
  std::string evaluated, piece;
  int depth = 0;
  for (const char c : geometry.text("Grid arguments") + ':')
  {
    depth += int(c == '(') - int(c == ')');
    if (c != ':' && (depth != 0 || (c != ',' && c != ';')))
    {
      piece += c;
      continue;
    }
    if (const std::string word = fold(piece); word.empty() || word == "true" || word == "false")
      evaluated += word;
    else
      evaluated += fmt::format(
          "{}", geometry.formula("Grid arguments", std::string(trim(piece)), Section::Variables::none)
                    .value(Point<3>()));
    evaluated += c == ':' ? std::string(" : ") : std::string{c, ' '};
    piece.clear();
  }
  return evaluated.substr(0, evaluated.rfind(" : "));
}

/** deal.II prints the whole pattern that the arguments miss, of which only the count is of use. */
std::string shortened(const std::string &reason)
{
  const std::string start = "[Tuple of <";
  const std::size_t position = reason.find(start);
  if (position == std::string::npos)
    return "deal.II says: " + reason;
  return fmt::format("It takes {}; counts are whole numbers, and flags true or false.",
                     std::atoi(&reason[position + start.size()]));
}

/** While it lives, deal.II runs its tasks at once. A forked child has no threads that could run them later.
 */
class OneThread
{
public:
  OneThread() { set_thread_count(1); }
  OneThread(const OneThread &) = delete;
  OneThread &operator=(const OneThread &) = delete;
  ~OneThread() { set_thread_count(count); }

private:
  unsigned int count = thread_count();
};

/** Has deal.II's GridGenerator make the cells. */
template <int dim>
class GridMesher : public Mesher
{
public:
  explicit GridMesher(const Section &geometry)
      : geometry(geometry),
        name(trim(geometry.text("Grid generator"))),
        arguments(evaluated_arguments(geometry))
  {
  }

  Survey survey() const override
  {
    if (const double n_cells = requested_cells(); n_cells > 1e6)
      return {dim, n_cells, false};

    // An optimized deal.II does not check the arguments, and bad ones can crash it.
    const auto try_out = [&]
    {
      limit_processor_time(60);
      dealii::deal_II_exceptions::disable_abort_on_exception(); // A debug build then gives its reason.
      dealii::Triangulation<dim> grid;
      generate(grid);
      return packing::pack(
          nodes_for_cells(grid.n_active_cells(), dim, !grid.all_reference_cells_are_hyper_cube()));
    };
    const OneThread one_thread;
    return {
        dim,
        packing::unpack<double>(run_in_child(geometry.location("Grid arguments"), "GridGenerator", try_out)),
        false};
  }

  MeshData mesh(double, const unsigned int refinements) const override
  {
    dealii::Triangulation<dim> grid;
    generate(grid);
    const unsigned int own_refinements = grid.all_reference_cells_are_hyper_cube() ? refinements : 0;
    grid.refine_global(own_refinements);
    MeshData mesh = to_mesh_data<dim>(grid);
    mesh.source = geometry.location().file;
    return refine_uniformly(std::move(mesh), refinements - own_refinements);
  }

private:
  /** What the first argument of a subdivided grid asks for. */
  double requested_cells() const
  {
    if (!name.starts_with("subdivided_hyper_"))
      return 0;
    const std::vector<std::string> counts = split(arguments.substr(0, arguments.find(':')), ',');
    double product = 1;
    for (const std::string &count : counts)
      product *= std::strtod(count.c_str(), nullptr);
    const bool has_step_sizes = arguments.find(';') != std::string::npos;
    if (name.starts_with("subdivided_hyper_rectangle") && !has_step_sizes && counts.size() != dim)
      geometry.fail("Grid arguments", fmt::format("{} needs {} numbers of cells, such as `{}`.", name, dim,
                                                  dim == 2 ? "8, 2 : 0, 0 : 4, 1 : true"
                                                           : "8, 2, 2 : 0, 0, 0 : 4, 1, 1 : true"));
    return counts.size() == 1 ? std::pow(product, dim) : product;
  }

  void generate(dealii::Triangulation<dim> &grid) const
  {
    try
    {
      dealii::GridGenerator::generate_from_name_and_arguments(grid, name, arguments);
    }
    catch (const dealii::ExceptionBase &error)
    {
      const std::string reason = reason_of(error);
      if (reason.ends_with(") not implemented"))
        geometry.fail("Grid generator",
                      fmt::format("deal.II has no grid \"{}\" in {}D.{}", name, dim,
                                  suggestion(name, {"hyper_cube", "subdivided_hyper_cube", "hyper_rectangle",
                                                    "subdivided_hyper_rectangle", "hyper_ball", "hyper_shell",
                                                    "quarter_hyper_shell", "half_hyper_shell", "hyper_L",
                                                    "plate_with_a_hole", "cylinder", "cylinder_shell"})));
      geometry.fail("Grid arguments",
                    fmt::format("{} cannot use `{}`. Give every argument of deal.II's function, "
                                "optional ones too, separated by colons. {}",
                                name, arguments, shortened(reason)));
    }
    if (grid.n_active_cells() == 0)
      geometry.fail("Grid arguments", "these arguments give a grid with no cells.");
  }

  Section geometry;
  std::string name;
  std::string arguments;
};
} // namespace

std::unique_ptr<Mesher> make_grid_mesher(const Section &geometry, const unsigned int dim)
{
  if (dim == 2)
    return std::make_unique<GridMesher<2>>(geometry);
  return std::make_unique<GridMesher<3>>(geometry);
}
} // namespace dmlpg::internal
