#include "output/field_file.h"

#include "analysis/diagnostics.h"
#include "mesh/site_graph.h"
#include "output/output_mesh.h"
#include "postprocess/modes.h"

#include <fmt/format.h>

#include <cmath>

namespace dmlpg::internal
{
namespace
{
/** Quadratic cells, unless the method's nodes are more, or are only the vertices of a very large mesh. */
template <int dim>
unsigned int output_degree(const SolvedRun<dim> &run)
{
  const Mesh<dim> &mesh = run.mesh();
  const Index n_nodes = run.run().solution.n_nodes;
  const bool is_linear = run.field().degree() == 1 && mesh.geometry_degree() == 1;
  if (is_linear || (n_nodes <= mesh.n_nodes() && n_nodes > 50000))
    return 1;
  return !mesh.is_simplex() && n_nodes > mesh.layout(2)->size() ? 4 : 2;
}

/** The arrays of point data. Vectors have three components and tensors nine, as ParaView expects. */
struct PointFields
{
  template <int dim>
  PointFields(const std::size_t n_points, const SolvedRun<dim> &run)
      : rows(run.problem().n_components() == 1 ? 1 : 3),
        value(rows * n_points),
        flux(3 * rows * n_points),
        intensity(n_points),
        principal(run.has_principal_stresses() ? 3 * n_points : 0),
        error(run.problem().exact ? rows * n_points : 0),
        hoop_stress(run.problem().has_hoop_strain() ? n_points : 0),
        temperature(run.problem().temperature ? n_points : 0),
        plastic_strain(empty_results(run.problem()).has_plastic_strain ? n_points : 0)
  {
  }

  void set(const std::size_t point, const Reading &reading)
  {
    AssertIndexRange(point, intensity.size());
    for (unsigned int c = 0; c < rows; ++c)
    {
      value[rows * point + c] = reading.value[c];
      std::ranges::copy(reading.flux[c], &flux[3 * (rows * point + c)]);
    }
    intensity[point] = reading.intensity;
    if (reading.principal)
      std::ranges::copy(*reading.principal, &principal[3 * point]);
    if (reading.hoop_stress)
      hoop_stress[point] = *reading.hoop_stress;
    if (reading.temperature)
      temperature[point] = *reading.temperature;
    if (reading.plastic_strain)
      plastic_strain[point] = *reading.plastic_strain;
  }

  void set_error(const std::size_t point, const Triple &exact)
  {
    for (unsigned int c = 0; c < rows; ++c)
      error[rows * point + c] = value[rows * point + c] - exact[c];
  }

  unsigned int rows;
  std::vector<double> value;
  std::vector<double> flux;
  std::vector<double> intensity;
  std::vector<double> principal;
  std::vector<double> error;
  std::vector<double> hoop_stress;
  std::vector<double> temperature;
  std::vector<double> plastic_strain;
};

/** Not a number at a singular point of the exact solution. */
template <int dim>
Triple exact_value(const Problem<dim> &problem, const Point<dim> &x)
{
  try
  {
    return to_triple(problem.exact->value(x));
  }
  catch (const InputError &)
  {
    return {NAN, NAN, NAN};
  }
}

template <int dim>
PointFields sample_points(const SolvedRun<dim> &run, const NodeLayout<dim> &layout, const OutputMesh &output)
{
  const Problem<dim> &problem = run.problem();
  const std::vector<Point<dim>> &reference_points = layout.shapes().support_points();
  PointFields fields(output.origins.size(), run);
  const auto make_worker = [&]() -> std::function<void(IndexRange)>
  {
    return [&, points = CellPoints<dim>(run.mesh(), reference_points),
            sampler = std::make_shared<StateSampler<dim>>(run, problem, reference_points)](
               const IndexRange piece) mutable
    {
      std::span<const State<dim>> states;
      for (Index point = piece.begin; point < piece.end; ++point)
      {
        const auto [cell, node] = output.origins[point];
        if (states.empty() || cell != points.cell())
        {
          points.reinit(cell);
          states = sampler->evaluate(points, Gradient::recovered);
        }
        const Point<dim> &x = layout.node(layout.cell_nodes(cell)[node]);
        fields.set(point, run.reading(problem.material(cell), x, states[node]));
        if (problem.exact)
          fields.set_error(point, exact_value(problem, x));
      }
    };
  };
  for_each_piece_with_worker({0, Index(output.origins.size())}, 512, make_worker);
  return fields;
}

template <int dim>
void add_mode_shapes(const SolvedRun<dim> &run, const std::vector<Mode> &modes, const char *name,
                     const NodeLayout<dim> &layout, OutputMesh &output)
{
  const ModeSampler<dim> sampler(run, modes, layout.shapes().support_points());
  for (std::size_t k = 0; k < modes.size(); ++k)
  {
    std::vector<float> shape;
    shape.reserve(3 * output.origins.size());
    for (const OutputMesh::Origin &origin : output.origins)
      std::ranges::copy(to_triple(sampler.displacement(k, origin.cell, origin.node)),
                        std::back_inserter(shape));
    output.grid.point_data.push_back({fmt::format("{}_{}", name, k + 1), 3, std::move(shape)});
  }
}

/** A node between vertices shows the fit of the first of them. */
template <int dim>
void add_fit_states(const Problem<dim> &problem, const std::vector<FitState> &fits,
                    const NodeLayout<dim> &layout, OutputMesh &output)
{
  const SiteGraph<dim> graph(*problem.mesh, problem.cell_materials);
  AssertDimension(fits.size(), graph.size());
  std::vector<std::int32_t> degrees, sizes;
  std::vector<float> amplifications;
  for (const auto [cell, node] : output.origins)
  {
    const FitState &fit = fits[graph.site_in(
        cell, problem.mesh->cell_nodes(cell)[std::countr_zero(layout.shapes().carrier(node))])];
    degrees.push_back(fit.degree);
    sizes.push_back(fit.size);
    amplifications.push_back(fit.amplification);
  }
  output.grid.point_data.push_back({"fit_degree", 1, std::move(degrees)});
  output.grid.point_data.push_back({"fit_size", 1, std::move(sizes)});
  output.grid.point_data.push_back({"fit_amplification", 1, std::move(amplifications)});
}

void join_envelope(const std::vector<double> &intensities, const unsigned int position,
                   IntensityEnvelope &envelope)
{
  envelope.largest.resize(intensities.size(), -std::numeric_limits<double>::infinity());
  envelope.frames.resize(intensities.size());
  for (std::size_t point = 0; point < intensities.size(); ++point)
    if (intensities[point] > envelope.largest[point])
    {
      envelope.largest[point] = intensities[point];
      envelope.frames[point] = position;
    }
}

template <int dim>
VtuGrid make_grid(const SolvedRun<dim> &run, const std::vector<CellField> &cell_fields,
                  IntensityEnvelope *envelope, const unsigned int position)
{
  const Problem<dim> &problem = run.problem();
  const IndexRange cells = problem.ranks.share(run.mesh().n_cells());
  const NodeLayout<dim> &layout = *run.mesh().layout(output_degree(run));
  OutputMesh output(layout, cells, problem.cell_materials);
  PointFields fields = sample_points(run, layout, output);

  if (envelope != nullptr)
    join_envelope(fields.intensity, position, *envelope);

  const Vocabulary words = problem.model->vocabulary();
  output.grid.point_data.push_back({words.value, fields.rows, std::move(fields.value)});
  output.grid.point_data.push_back({words.flux, 3 * fields.rows, std::move(fields.flux)});
  output.grid.point_data.push_back({words.intensity, 1, std::move(fields.intensity)});
  if (problem.exact)
    output.grid.point_data.push_back(
        {problem.is_unknown ? words.value + "_error" : "error", fields.rows, std::move(fields.error)});
  if (run.has_principal_stresses())
    output.grid.point_data.push_back({"principal_stresses", 3, std::move(fields.principal)});
  if (problem.has_hoop_strain())
    output.grid.point_data.push_back({"hoop_stress", 1, std::move(fields.hoop_stress)});
  if (problem.temperature)
    output.grid.point_data.push_back({"temperature", 1, std::move(fields.temperature)});
  if (empty_results(problem).has_plastic_strain)
    output.grid.point_data.push_back({"plastic_strain", 1, std::move(fields.plastic_strain)});
  add_mode_shapes(run, run.run().solution.modes, "mode", layout, output);
  add_mode_shapes(run, run.run().solution.buckling_modes, "buckling_mode", layout, output);
  if (const std::shared_ptr<const Diagnostics> &diagnostics = run.run().solution.diagnostics;
      diagnostics && !diagnostics->fits.empty())
    add_fit_states(problem, diagnostics->fits, layout, output);
  if (envelope != nullptr && position == 0)
  {
    output.grid.point_data.push_back({"envelope_" + words.intensity, 1, envelope->largest});
    output.grid.point_data.push_back({"envelope_case", 1, envelope->frames});
  }

  std::vector<std::int32_t> materials;
  for (Index cell = cells.begin; cell < cells.end; ++cell)
    materials.push_back(problem.material_section(cell));
  output.add_cell_data("material", materials);
  for (const auto &[name, values] : cell_fields)
    output.add_cell_data(name, values);
  return std::move(output.grid);
}

template <int dim>
void add_unknown(const EvaluatedRun<dim> &unknown, VtuGrid &grid)
{
  VtuGrid own = make_grid(*unknown.solved, unknown.cell_fields, nullptr, 0);
  std::erase_if(own.cell_data, [](const VtuGrid::Array &array) { return array.name == "material"; });
  std::ranges::move(own.point_data, std::back_inserter(grid.point_data));
  std::ranges::move(own.cell_data, std::back_inserter(grid.cell_data));
}
} // namespace

template <int dim>
std::string write_field_file(const EvaluatedRun<dim> &frame, const std::vector<std::string> &stem,
                             OutputDirectory &directory, IntensityEnvelope *envelope,
                             const unsigned int position)
{
  const Ranks &ranks = frame.solved->problem().ranks;

  std::vector<std::string> pieces;
  for (unsigned int rank = 0; rank < ranks.size(); ++rank)
    pieces.push_back(directory.claim(stem, ranks.size() == 1 ? ".vtu" : fmt::format(".{}.vtu", rank)));
  std::string name = ranks.size() == 1 ? pieces.front() : directory.claim(stem, ".pvtu");

  ranks.all_or_none(
      [&]
      {
        VtuGrid grid = make_grid(*frame.solved, frame.cell_fields, envelope, position);
        if (frame.has_unknowns())
          for (const EvaluatedRun<dim> &unknown : frame.further_frames)
            add_unknown(unknown, grid);
        directory.write(pieces[ranks.index()], [&](std::ostream &file) { grid.write(file); });
        if (ranks.size() > 1 && ranks.is_first())
          directory.write(name, grid.index(pieces));
      });
  return name;
}

template std::string write_field_file(const EvaluatedRun<2> &, const std::vector<std::string> &,
                                      OutputDirectory &, IntensityEnvelope *, unsigned int);
template std::string write_field_file(const EvaluatedRun<3> &, const std::vector<std::string> &,
                                      OutputDirectory &, IntensityEnvelope *, unsigned int);
} // namespace dmlpg::internal
