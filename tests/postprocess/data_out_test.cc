// What deal.II's own classes get of a result.

#include "postprocess/field_postprocessor.h"
#include "postprocess/given_field.h"

#include <dmlpg/base/expression_function.h>
#include <dmlpg/postprocess/postprocessor.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include <gmock/gmock.h>

#include <sstream>

namespace dmlpg::test
{
namespace
{
/** The distance from the formula `Compare with`, as any deal.II program would measure it. */
template <int dim>
class Distance : public Postprocessor<dim>
{
public:
  static void declare_parameters(dealii::ParameterHandler &parameters)
  {
    parameters.declare_entry("Compare with", "");
  }

  explicit Distance(const Section &section) : formula(section, "Compare with", dim) {}

  std::map<std::string, double> evaluate(const Result<dim> &result) const override
  {
    const dealii::DoFHandler<dim> &dofs = result.dof_handler();
    const auto norm = [&](const dealii::VectorTools::NormType type)
    {
      dealii::Vector<double> by_cell;
      dealii::VectorTools::integrate_difference(
          result.mapping(), dofs, result.solution(), formula, by_cell,
          dofs.get_fe().reference_cell().template get_gauss_type_quadrature<dim>(3), type);
      return by_cell.l2_norm();
    };
    return {{"l2", norm(dealii::VectorTools::L2_norm)}, {"h1", norm(dealii::VectorTools::H1_seminorm)}};
  }

private:
  ExpressionFunction<dim> formula;
};

DMLPG_REGISTER_POSTPROCESSOR(Distance, "distance", "For tests.")

/** A disc of radius 1 on curved triangles, in which u = (x, y) / 100 and σ_xx = σ_yy = 1. */
Solved stretch_disc(const Overrides &overrides)
{
  return solve(
      R"(
    subsection Geometry
      set File = disc.geo
    end
    subsection Physics
      set Plane = stress
    end
    subsection Material m
      set Young's modulus = 100
      set Poisson's ratio = 0
    end
    subsection Boundary all
      set Condition    = x > -2
      set Displacement = x/100; y/100
    end)",
      {{"disc.geo", "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.2;\n"}},
      overrides);
}

TEST(DealII, APostprocessorIntegratesTheSolutionOverCurvedCells)
{
  // The difference is (x, 0), whose square has the integral π / 4 over the disc, and its gradient's has π.
  const Solved solved =
      stretch_disc({"Postprocess/Postprocessors=distance", "Postprocess/Compare with=x/100 + x; y/100"});
  for (const nlohmann::json &run : solved.results["runs"])
  {
    EXPECT_NEAR(run["quantities"]["l2"], std::sqrt(std::numbers::pi / 4), 1e-5);
    EXPECT_NEAR(run["quantities"]["h1"], std::sqrt(std::numbers::pi), 1e-5);
  }
}

/** The numbers of each line that is no comment. */
std::vector<std::vector<double>> gnuplot_rows(const std::string &text)
{
  std::vector<std::vector<double>> rows;
  for (const std::string &line : internal::split(text, '\n'))
    if (std::istringstream numbers(line); !line.empty() && line[0] != '#')
      rows.emplace_back(std::istream_iterator<double>(numbers), std::istream_iterator<double>());
  return rows;
}

TEST(DealII, DataOutWritesTheSolutionAtItsPoints)
{
  // The columns: x, y, u, σ_xx, σ_yy, σ_xy, von Mises, three principal stresses, material and estimate.
  const Solved hanging = solve(
      bar, {},
      {"Material steel/Poisson's ratio=0", "Physics/Body force=1; 0", "Postprocess/Output format=Gnuplot"});
  const Solved disc = stretch_disc({"Postprocess/Output format=gnuplot"});
  for (const std::string method : {"fem", "dmlpg"})
  {
    const auto written = [&](const Solved &solved)
    { return internal::read_bytes(solved.directory / (method + "-0-fields.gnuplot")); };
    const auto expect_row = [](const std::vector<double> &row, const std::vector<double> &expected)
    { EXPECT_THAT(row, testing::Pointwise(testing::DoubleNear(2e-5), expected)); };
    const auto bar_rows = gnuplot_rows(written(hanging));
    EXPECT_GE(bar_rows.size(), 40 * 9);
    for (const std::vector<double> &row : bar_rows)
    {
      const double x = row.at(0);
      expect_row(row, {x, row.at(1), (5 * x - x * x / 2) / 100, 0, 5 - x, 0, 0, 5 - x, 5 - x, 0, 0, 0, 0});
    }
    const auto disc_rows = gnuplot_rows(written(disc));
    EXPECT_EQ(disc_rows.size(), 4 * disc.run(method)["cells"].get<std::size_t>());
    for (const std::vector<double> &row : disc_rows)
      expect_row(row, {row.at(0), row.at(1), row[0] / 100, row[1] / 100, 1, 1, 0, 1, 1, 1, 0, 0, 0});
  }
}

TEST(DealII, TheDataPostprocessorServesTheTriangulationThatAMeshWasMadeFrom)
{
  dealii::Triangulation<2> grid;
  dealii::GridGenerator::subdivided_hyper_cube(grid, 3, 0, 1, true);
  grid.begin_active()->set_refine_flag();
  grid.execute_coarsening_and_refinement();
  // With μ = 40, the shear stress is x + 2 y.
  const auto field = [](const Point<2> &x)
  {
    internal::FieldValue<2> found;
    found.gradient[0][1] = (x[0] + 2 * x[1]) / 40;
    return found;
  };
  const internal::FieldPostprocessor<2> stresses(
      std::make_shared<const internal::SolvedRun<2>>(run_with_field(grid, field)), false);

  dealii::DoFHandler<2> dofs(grid);
  dofs.distribute_dofs(dealii::FE_Q<2>(1));
  const dealii::Vector<double> zero(dofs.n_dofs());
  dealii::DataOut<2> data_out;
  data_out.add_data_vector(dofs, zero, stresses);
  data_out.build_patches(3);
  std::ostringstream text;
  data_out.write_gnuplot(text);

  ASSERT_EQ(stresses.get_names().at(2), "stress_xy");
  const std::vector<std::vector<double>> rows = gnuplot_rows(text.str());
  EXPECT_EQ(rows.size(), 12 * 16);
  for (const std::vector<double> &row : rows)
    EXPECT_NEAR(row.at(4), row[0] + 2 * row[1], 1e-5);
}

/** The file in this format of a unit cube with u = (x, 2 y, 3 z) / 100, and with one mode. */
std::string stretched_cube_file(const std::string &format, const bool has_hexahedra = false)
{
  const std::string script =
      R"(SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Transfinite Curve{:} = 3;
    Transfinite Surface{:}; Transfinite Volume{1};)";
  const Solved solved =
      solve(R"(
    subsection Geometry
      set File = cube.geo
    end
    subsection Material m
      set Young's modulus = 100
      set Poisson's ratio = 0
      set Density         = 1
    end
    subsection Boundary all
      set Condition    = 1
      set Displacement = x/100; 2*y/100; 3*z/100
    end
    subsection Modes
      set Count = 1
    end)",
            {{"cube.geo", script + (has_hexahedra ? "Recombine Surface{:};\n" : "\n")}},
            {"Method m/Type=fem", "Method m/Degree=2", "Postprocess/Output format=" + format});
  return internal::read_bytes(solved.directory / solved.run("m").at("further_field_file").get<std::string>());
}

TEST(DealII, EachComponentHasItsOwnNameWhereAFormatHasNoVectors)
{
  for (const std::string format : {"ucd", "gmv", "gnuplot", "tecplot", "deal.II intermediate"})
  {
    const std::string text = stretched_cube_file(format);
    for (const char *name : {"displacement_x", "displacement_y", "displacement_z", "mode_1_x", "mode_1_z"})
      EXPECT_NE(text.find(name), std::string::npos) << format << ' ' << name;
  }
  EXPECT_NE(stretched_cube_file("vtk").find("VECTORS displacement double"), std::string::npos);
  EXPECT_NE(stretched_cube_file("vtu").find(R"(Name="displacement" NumberOfComponents="3")"),
            std::string::npos);
}

/** From the faces, with the vertices in VTK's order. It is exact where they are plane. */
double hexahedron_volume(const std::array<Point<3>, 8> &x)
{
  constexpr std::array<std::array<unsigned int, 4>, 6> faces = {
      {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}};
  double volume = 0;
  for (const auto &[a, b, c, d] : faces)
    volume += x[a] * dealii::cross_product_3d(x[c] - x[a], x[d] - x[b]) / 6;
  return volume;
}

TEST(DealII, TheCellsOfAUcdFileArePositiveAndKeepTheirValues)
{
  for (const bool has_hexahedra : {false, true})
  {
    std::istringstream words(stretched_cube_file("ucd", has_hexahedra));
    std::size_t n_points = 0, n_cells = 0, n_fields = 0, number = 0;
    std::string unused;
    while (words.peek() == '#')
      std::getline(words, unused);
    words >> n_points >> n_cells >> n_fields >> unused >> unused;
    std::vector<Point<3>> points(n_points);
    for (Point<3> &point : points)
      words >> unused >> point;
    double volume = 0;
    for (std::size_t cell = 0; cell < n_cells; ++cell)
    {
      words >> unused >> unused >> unused;
      std::array<Point<3>, 8> vertices;
      for (Point<3> &vertex : vertices)
        vertex = words >> number ? points.at(number - 1) : vertex;
      volume += hexahedron_volume(vertices);
    }
    EXPECT_NEAR(volume, 1, 1e-5) << has_hexahedra;

    for (std::size_t line = 0; line <= n_fields; ++line) // The sizes of the fields, and their names.
      std::getline(words >> std::ws, unused);
    for (const Point<3> &x : points)
    {
      Point<3> u;
      std::getline(words >> number >> u, unused);
      EXPECT_LT(u.distance(Point<3>(x[0], 2 * x[1], 3 * x[2]) / 100), 1e-6) << has_hexahedra;
    }
  }
}

TEST(DealII, EveryOutputFormatWritesTrianglesOrIsRefusedBeforeTheSolve)
{
  for (const std::string format :
       {"dx", "ucd", "povray", "eps", "gmv", "tecplot", "vtk", "vtu", "hdf5", "svg", "deal.II intermediate"})
  {
    const Solved solved = stretch_disc({"Method m/Type=fem", "Postprocess/Output format=" + format});
    const std::string name = solved.run("m").at("further_field_file");
    EXPECT_GT(std::filesystem::file_size(solved.directory / name),
              20 * solved.run("m")["cells"].get<std::size_t>())
        << format;
    EXPECT_NE(name, solved.run("m")["field_file"].get<std::string>());
  }
  EXPECT_THAT(input_error(bar, {}, {"Postprocess/Output format=vkt"}), testing::HasSubstr("Choose one of"));
  EXPECT_THAT(input_error_of([] { solve_example("hollow_sphere", {"Postprocess/Output format=eps"}); }),
              testing::HasSubstr("only in 2D"));
}
} // namespace
} // namespace dmlpg::test
