#include "output/report/panels.h"
#include "output/report/pictures.h"
#include "output/table.h"
#include "postprocess/modes.h"

#include <fmt/format.h>

#include <deque>

namespace dmlpg::internal
{
namespace
{
constexpr std::size_t max_drawn_modes = 12;

/** The displacement of a mode times a factor, or with no factor its length. */
template <int dim>
typename Surface<dim>::PainterFactory mode_painter(const SolvedRun<dim> &run, const std::vector<Mode> &modes,
                                                   const std::size_t mode, const std::optional<double> factor)
{
  return [&run, &modes, mode, factor](const std::vector<Point<dim>> &reference_points)
  {
    return [sampler = ModeSampler<dim>(run, modes, reference_points), mode,
            factor](const CellPoints<dim> &points, const std::span<double> values)
    {
      AssertDimension(values.size(), (factor ? dim : 1) * points.size());
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        const Tensor<1, dim> displacement = sampler.displacement(mode, points.cell(), q);
        if (factor)
          for (unsigned int i = 0; i < dim; ++i)
            values[i * points.size() + q] = *factor * displacement[i];
        else
          values[q] = std::min(displacement.norm(), 1.); // Between nodes it may be a little larger.
      }
    };
  };
}
} // namespace

template <int dim>
std::vector<Figure> draw_modes(const SolvedRun<dim> &run, const ModeKind kind)
{
  const Solution<dim> &solution = run.run().solution;
  const bool buckles = kind == ModeKind::buckling;
  const std::vector<Mode> &modes = buckles ? solution.buckling_modes : solution.modes;
  std::vector<std::size_t> drawn;
  for (std::size_t k = 0; k < modes.size() && drawn.size() < max_drawn_modes; ++k)
    if (!modes[k].is_rigid)
      drawn.push_back(k);
  if (drawn.empty())
    return {};

  const double factor = 0.07 * run.mesh().diameter();
  const NodeLayout<dim> &layout = *run.mesh().layout(solution.node_degree);
  View<dim> whole(run.problem());
  for (const std::size_t k : drawn)
    for (Index node = 0; node < layout.size(); ++node)
    {
      Point<dim> x = layout.node(node);
      for (unsigned int i = 0; i < dim; ++i)
        x[i] += factor * modes[k].shape[std::size_t(node) * dim + i];
      whole.include(x);
    }

  const unsigned int n_columns = count_columns(drawn.size(), whole.aspect());
  const View<dim> view = fitted_to_panel(whole, n_columns);
  const Surface<dim> at_rest(run.problem(), view);
  PanelRow<dim> row{buckles ? "buckling" + (solution.name.empty() ? "" : '-' + solution.name) : "modes",
                    fmt::format("{} shapes of {}{}, with the size of the displacement",
                                buckles ? "Buckling" : "Mode", run.run().method,
                                buckles && !solution.name.empty() ? " in " + solution.name : ""),
                    false,
                    {},
                    &at_rest};
  std::deque<Surface<dim>> surfaces;
  for (const std::size_t k : drawn)
  {
    const Surface<dim> &surface =
        surfaces.emplace_back(run.problem(), view, mode_painter(run, modes, k, factor));
    row.panels.push_back(
        {fmt::format("mode {}, {} {}", k + 1, buckles ? "factor" : "frequency", format_value(modes[k].value)),
         &surface, std::move(surface.paint(1, mode_painter(run, modes, k, std::nullopt))[0])});
  }
  return {draw_row(row, view, n_columns)};
}

template std::vector<Figure> draw_modes(const SolvedRun<2> &, ModeKind);
template std::vector<Figure> draw_modes(const SolvedRun<3> &, ModeKind);
} // namespace dmlpg::internal
