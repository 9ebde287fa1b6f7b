#include "mesh/size_field.h"
#include "output/report/deformed_shape.h"
#include "output/report/panels.h"
#include "output/report/pictures.h"

#include <fmt/format.h>

#include <cmath>

namespace dmlpg::internal
{
namespace
{
/** The length of a vector, or a scalar with its sign; and the intensity. */
template <int dim>
typename Surface<dim>::PainterFactory solution_painter(const SolvedRun<dim> &run)
{
  return [&](const std::vector<Point<dim>> &reference_points)
  {
    return [&, sampler = std::make_shared<StateSampler<dim>>(run, run.problem(), reference_points)](
               const CellPoints<dim> &points, const std::span<double> values)
    {
      const Material<dim> &material = run.problem().material(points.cell());
      const bool is_scalar = run.problem().n_components() == 1;
      for (unsigned int q = 0; const State<dim> &state : sampler->evaluate(points, Gradient::recovered))
      {
        values[q] = is_scalar ? state.value[0] : state.value.norm();
        values[points.size() + q] = run.intensity(material, points.point(q), state);
        ++q;
      }
    };
  };
}

/** The hoop stress, the temperature that was solved for, and the plastic strain. Zero where there is none. */
template <int dim>
typename Surface<dim>::PainterFactory further_painter(const SolvedRun<dim> &run)
{
  return [&](const std::vector<Point<dim>> &reference_points)
  {
    return [sampler = std::make_shared<StateSampler<dim>>(run, run.problem(), reference_points)](
               const CellPoints<dim> &points, const std::span<double> values)
    {
      for (unsigned int q = 0; const State<dim> &state : sampler->evaluate(points, Gradient::recovered))
      {
        values[q] = state.hoop_stress;
        values[points.size() + q] = state.temperature.value_or(0);
        values[2 * points.size() + q] = state.of_law ? state.of_law->plastic_strain : 0;
        ++q;
      }
    };
  };
}

/** The sizes of the differences in value and flux from another run, or from the exact solution if none. */
template <int dim>
typename Surface<dim>::PainterFactory difference_painter(const SolvedRun<dim> &run,
                                                         const SolvedRun<dim> *other)
{
  return [&run, other](const std::vector<Point<dim>> &reference_points)
  {
    const auto sample = [&](const SolvedRun<dim> *which) {
      return which ? std::make_shared<StateSampler<dim>>(*which, run.problem(), reference_points) : nullptr;
    };
    return [&run, sampler = sample(&run), other_sampler = sample(other), exact = std::vector<State<dim>>()](
               const CellPoints<dim> &points, const std::span<double> values) mutable
    {
      const std::vector<State<dim>> &states = sampler->evaluate(points, Gradient::own);
      if (!other_sampler)
        run.exact_states(points, false, exact);
      const std::vector<State<dim>> &references =
          other_sampler ? other_sampler->evaluate(points, Gradient::own) : exact;
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        values[q] = (states[q].value - references[q].value).norm();
        values[points.size() + q] = (states[q].flux - references[q].flux).norm();
      }
    };
  };
}

/** The root mean square over each facet. */
template <int dim>
typename Surface<dim>::PainterFactory estimate_painter(const SolvedRun<dim> &run)
{
  return [&](const std::vector<Point<dim>> &reference_points)
  {
    return [&, sampler = std::shared_ptr(run.field().sampler(reference_points))](
               const CellPoints<dim> &points, const std::span<double> values)
    {
      const double integral = sampler->squared_flux_error(points, run.problem().material(points.cell()));
      std::ranges::fill(values, std::sqrt(integral / cell_volume(points)));
    };
  };
}

/** The inverse of the size, so that fine cells are dark. */
template <int dim>
typename Surface<dim>::PainterFactory fineness_painter(const Mesh<dim> &mesh)
{
  return [&mesh, sizes = node_sizes(mesh)](const std::vector<Point<dim>> &)
  {
    return [&](const CellPoints<dim> &points, const std::span<double> values)
    {
      double sum = 0;
      for (const Index node : mesh.cell_nodes(points.cell()))
        sum += sizes[node];
      std::ranges::fill(values, mesh.vertices_per_cell() / sum);
    };
  };
}

/** The intensity on the deformed body, over the outline of the undeformed one. Empty if nothing moves. */
template <int dim>
Figure draw_deformed(const SolvedRun<dim> &run, const View<dim> &whole)
{
  const DeformedShape<dim> shape(run, whole);
  if (shape.magnification() == 0)
    return {};
  const unsigned int n_columns = count_columns(1, shape.view().aspect());
  const View<dim> view = fitted_to_panel(shape.view(), n_columns);
  const Surface<dim> undeformed(run.problem(), view);
  const Surface<dim> deformed(run.problem(), view, shape.shift());
  PanelRow<dim> row{"deformed_shape",
                    fmt::format("Deformed shape × {:g}, with the {}", shape.magnification(),
                                spoken_intensity(run.problem().model->vocabulary())),
                    false,
                    {},
                    &undeformed};
  row.panels.push_back({run.run().method, &deformed, std::move(deformed.paint(2, solution_painter(run))[1])});
  return draw_row(row, view, n_columns);
}
} // namespace

template <int dim>
Figure draw_answer(const DrawnRuns<dim> &runs, const bool names_frame)
{
  const Problem<dim> &problem = runs[0]->solved->problem();
  const bool is_scalar = problem.n_components() == 1;
  const auto peak_of = [&](const EvaluatedRun<dim> *run)
  { return is_scalar ? run->record.peaks.value : run->record.peaks.intensity; };
  const unsigned int n_columns = View<dim>(problem).aspect() > 2 || runs.size() == 1 ? 1
                                 : runs.size() % 2 == 0                              ? 2
                                                                                     : 3;
  const auto view_from = [&](const bool behind) {
    return View<dim>(problem, behind).fitted({Svg::page_width / n_columns - 24, 420}, 10);
  };

  std::map<const Mesh<dim> *, Surface<dim>> surfaces;
  View<dim> view = view_from(false);
  Point<dim> peak;
  std::copy_n(peak_of(runs.back()).position.begin(), dim, &peak[0]);
  if (surfaces.try_emplace(problem.mesh.get(), problem, view).first->second.hides(view.project(peak)))
    if (Surface<dim> back(problem, view_from(true)); !back.hides(view_from(true).project(peak)))
    {
      view = view_from(true);
      surfaces.insert_or_assign(problem.mesh.get(), std::move(back));
    }

  const Vocabulary words = problem.model->vocabulary();
  const std::string &frame = runs[0]->record.frame;
  PanelRow<dim> row{(names_frame ? frame + '_' : "") + (is_scalar ? words.value : words.intensity),
                    capitalized(is_scalar ? spoken(words.value) : spoken_intensity(words)) +
                        (frame.empty() || problem.is_unknown ? "" : " in " + frame),
                    false};
  for (const EvaluatedRun<dim> *run : runs)
  {
    const SolvedRun<dim> &solved = *run->solved;
    const Surface<dim> &surface = surfaces.try_emplace(&solved.mesh(), solved.problem(), view).first->second;
    row.panels.push_back({run->record.method, &surface,
                          std::move(surface.paint(2, solution_painter(solved))[is_scalar ? 0 : 1]),
                          peak_of(run)});
  }
  return draw_row(row, view, n_columns);
}

template <int dim>
FieldPictures draw_fields(const DrawnRuns<dim> &runs, const std::size_t best, const bool with_meshes)
{
  const SolvedRun<dim> &first = *runs.front()->solved;
  const bool with_estimates = runs[best]->record.estimated_error.has_value(),
             has_own_meshes = runs[best]->record.pass.has_value();
  const View<dim> whole(first.problem());
  const unsigned int n_columns = count_columns(runs.size(), whole.aspect());
  const View<dim> view = fitted_to_panel(whole, n_columns);

  const bool has_exact = first.problem().exact.has_value();
  const Vocabulary words = first.problem().model->vocabulary();
  const auto deviation_row = [&](const std::string &name)
  {
    const std::string kind = has_exact ? "error" : "difference";
    return PanelRow<dim>{name + '_' + kind, fmt::format("Size of the {} in {}", kind, spoken(name)), true};
  };
  const std::string size_of = first.problem().n_components() == 1 ? "" : "size of the ";
  PanelRow<dim> mesh{"mesh", "Last mesh, coloured by its cells per unit length", true, {}, nullptr, true},
      value{words.value, capitalized(size_of + spoken(words.value)), false},
      intensity{words.intensity, capitalized(spoken_intensity(words)), false},
      hoop_stress{"hoop_stress", "Hoop stress", false}, temperature{"temperature", "Temperature", false},
      plastic_strain{"plastic_strain", "Equivalent plastic strain", false},
      value_deviation = deviation_row(words.value), flux_deviation = deviation_row(words.flux),
      estimate{"estimated_" + words.flux + "_error", "Estimate of the error in " + spoken(words.flux), true};

  const bool is_solid = first.problem().n_components() == dim && !words.strain.empty();
  const bool is_plastic = empty_results(first.problem()).has_plastic_strain;
  Figure deformed = is_solid ? draw_deformed(*runs[best]->solved, whole) : Figure();

  std::map<const Mesh<dim> *, Surface<dim>> surfaces;
  for (const EvaluatedRun<dim> *evaluated : runs)
  {
    const SolvedRun<dim> *run = evaluated->solved.get();
    const Surface<dim> &surface = surfaces.try_emplace(&run->mesh(), run->problem(), view).first->second;
    const auto add = [&](const std::vector<PanelRow<dim> *> &rows, const std::string &label,
                         const typename Surface<dim>::PainterFactory &painter)
    {
      for (auto row = rows.begin(); std::vector<float> & layer : surface.paint(rows.size(), painter))
        (*row++)->panels.push_back({label, &surface, std::move(layer)});
    };

    const std::string &method = run->run().method;
    add({&value, &intensity}, method, solution_painter(*run));
    value.panels.back().peak = evaluated->record.peaks.value;
    intensity.panels.back().peak = evaluated->record.peaks.intensity;
    if (run->problem().has_hoop_strain() || run->problem().temperature || is_plastic)
      add({&hoop_stress, &temperature, &plastic_strain}, method, further_painter(*run));
    if (has_exact)
      add({&value_deviation, &flux_deviation}, method, difference_painter<dim>(*run, nullptr));
    else if (run != &first && (!has_own_meshes || &run->mesh() == &first.mesh()))
      add({&value_deviation, &flux_deviation}, method + " − " + first.run().method,
          difference_painter(*run, &first));
    if (!has_exact && with_estimates && run->field().has_estimate())
      add({&estimate}, method, estimate_painter(*run));
    if (with_meshes)
      add({&mesh}, method, fineness_painter(run->mesh()));
  }
  if (!first.problem().has_hoop_strain())
    hoop_stress.panels.clear();
  if (!first.problem().temperature)
    temperature.panels.clear();
  if (!is_plastic)
    plastic_strain.panels.clear();

  // In the order of the page. The answer has the rest.
  PanelRow<dim> *const deformed_shape = nullptr;
  const std::array rows{size_of.empty() ? &intensity : &value,
                        &plastic_strain,
                        &hoop_stress,
                        &temperature,
                        deformed_shape,
                        &mesh,
                        &value_deviation,
                        &flux_deviation,
                        &estimate};
  const std::size_t n_fields = std::ranges::find(rows, &mesh) - rows.begin();
  std::vector<Figure> figures(rows.size());
  for_each_piece({0, rows.size()}, 1,
                 [&](const IndexRange one)
                 {
                   if (const PanelRow<dim> *row = rows[one.begin]; row == deformed_shape)
                     figures[one.begin] = std::move(deformed);
                   else if (!row->panels.empty())
                     figures[one.begin] = draw_row(*row, view, n_columns);
                 });
  FieldPictures pictures;
  for (std::size_t k = 0; k < figures.size(); ++k)
    if (!figures[k].svg.empty())
      (k < n_fields ? pictures.fields : pictures.errors).push_back(std::move(figures[k]));
  return pictures;
}

template Figure draw_answer(const DrawnRuns<2> &, bool);
template Figure draw_answer(const DrawnRuns<3> &, bool);
template FieldPictures draw_fields(const DrawnRuns<2> &, std::size_t, bool);
template FieldPictures draw_fields(const DrawnRuns<3> &, std::size_t, bool);
} // namespace dmlpg::internal
