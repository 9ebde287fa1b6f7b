#include "postprocess/postprocessors.h"

#include "mesh/made_once.h"
#include "postprocess/cell_sums.h"
#include "postprocess/nodal_solution.h"
#include "postprocess/norms.h"
#include "postprocess/probes.h"

#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/** A run as plugins see it. */
template <int dim>
class ResultView : public Result<dim>
{
public:
  explicit ResultView(const SolvedRun<dim> &run) : run(run) {}

  const std::string &method() const override { return run.run().method; }
  unsigned int level() const override { return run.run().level; }
  const Model<dim> &model() const override { return *run.problem().model; }

  double integrate(const typename Result<dim>::Integrand &integrand) const override
  {
    const dealii::Quadrature<dim> rule = error_rule(run.mesh());
    const auto make_summand = [&]() -> CellSummand
    {
      return [&, points = CellPoints<dim>(run.mesh(), rule),
              sampler = std::make_shared<StateSampler<dim>>(run, run.problem(), rule.get_points())](
                 const Index cell, const std::span<double> sums) mutable
      {
        points.reinit(cell);
        const std::vector<State<dim>> &states = sampler->evaluate(points, Gradient::own);
        for (unsigned int q = 0; q < points.size(); ++q)
          sums[0] += integrand(result_point(cell, points.point(q), states[q])) * points.JxW(q);
      };
    };
    return run.problem().thickness *
           sum_over_cells(run.problem().ranks, run.mesh().n_cells(), 1, make_summand)[0];
  }

  std::optional<ResultPoint<dim>> at(const Point<dim> &x) const override
  {
    const std::vector<CellPoint<dim>> sides = find_sides(run.problem(), run.locator(), x, probe_margin);
    if (sides.empty())
      return std::nullopt;
    const CellPoint<dim> &where = sides.front();
    return result_point(where.cell, x, run.states(where.cell, {where.reference}, Gradient::recovered)[0]);
  }

  const dealii::Mapping<dim, dim> &mapping() const override { return run.mesh().mapping(); }
  const dealii::DoFHandler<dim, dim> &dof_handler() const override { return *nodal().dof_handler; }
  const dealii::TrilinosWrappers::MPI::Vector &solution() const override { return nodal().values; }

private:
  const NodalSolution<dim> &nodal() const
  {
    return *nodal_solution.get(0, [&] { return std::make_shared<NodalSolution<dim>>(run); });
  }

  ResultPoint<dim> result_point(const Index cell, const Point<dim> &x, const State<dim> &state) const
  {
    return {x,
            state.value,
            state.gradient,
            state.flux,
            &run.problem().material(cell),
            state.hoop_strain,
            state.hoop_stress};
  }

  const SolvedRun<dim> &run;
  MadeOnce<NodalSolution<dim>> nodal_solution;
};
} // namespace

template <int dim>
Postprocessors<dim>::Postprocessors(const Section &section) : chosen_at(section.location("Postprocessors"))
{
  if (section.is_set("Postprocessors"))
    for (const std::string &name : section.list("Postprocessors"))
      plugins.push_back(create_plugin<Postprocessor<dim>, dim>(name, section, chosen_at));
}

template <int dim>
void Postprocessors<dim>::evaluate(const SolvedRun<dim> &run, NamedNumbers &numbers) const
{
  const ResultView<dim> view(run);

  for (const auto &plugin : plugins)
    for (const auto &[name, number] : plugin->evaluate(view))
    {
      if (find_number(numbers, name))
        throw InputError(
            chosen_at,
            fmt::format(
                "two post-processors report \"{}\", or one and an analysis. Remove one from its list.",
                name));
      numbers.emplace_back(name, number);
    }
}

template class Postprocessors<2>;
template class Postprocessors<3>;
} // namespace dmlpg::internal
