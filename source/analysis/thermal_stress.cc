#include "analysis/thermal_stress.h"

#include "gmls/fitter.h"
#include "gmls/monomials.h"
#include "physics/solid.h"

namespace dmlpg::internal
{
namespace
{
/**
 * A scalar field as one polynomial in each cell, its projection there. That can be evaluated at any point,
 * without inverting the cell's mapping.
 */
template <int dim>
class CellPolynomials
{
public:
  CellPolynomials(const Mesh<dim> &mesh, const Field<dim> &field)
      : basis(std::min(field.degree() + 1, dim == 2 ? 6U : 4U)),
        frames(mesh.n_cells()),
        coefficients(std::size_t(mesh.n_cells()) * basis.size())
  {
    const dealii::Quadrature<dim> rule = reference_rule<dim>(mesh.is_simplex(), 2 * basis.degree());
    const auto project = [&](const IndexRange cells)
    {
      CellPoints<dim> points(mesh, rule);
      const std::unique_ptr<FieldSampler<dim>> sampler = field.sampler(rule.get_points());
      const auto take_cell = [&](const Index cell, const unsigned int attempt, Stencil<dim> &stencil)
      {
        points.reinit(cell);
        stencil.frame = {Point<dim>(), 4 * points.inverse_jacobian(0)};
        for (unsigned int q = 0; q < rule.size(); ++q)
        {
          stencil.add(q, points.point(q), std::abs(rule.weight(q)));
          stencil.frame.origin += points.point(q) / rule.size();
        }
        return attempt == 0;
      };
      const auto keep = [&](const Index cell, const Fit<dim> &fit)
      {
        points.reinit(cell);
        const std::span<const FieldValue<dim>> values = sampler->evaluate(points, Gradient::own);
        frames[cell] = fit.frame;
        for (unsigned int t = 0; t < basis.size(); ++t)
          for (unsigned int q = 0; q < fit.indices.size(); ++q)
            coefficients[std::size_t(cell) * basis.size() + t] += fit.row(t)[q] * values[q].value[0];
      };

      // Within its own cell a projection amplifies nothing, however large its coefficients are.
      Fitter<dim>(basis.degree(), {.amplification = [](unsigned int) { return 1e9; }})
          .fit(cells, take_cell, keep);
    };
    for_each_piece({0, mesh.n_cells()}, 1024, project);
  }

  double operator()(const Index cell, const Point<dim> &x) const
  {
    AssertIndexRange(cell, frames.size());
    std::array<double, n_monomials(dim, max_fit_degree)> monomials;
    basis.values(frames[cell].local(x), monomials.data());
    return std::inner_product(monomials.begin(), monomials.begin() + basis.size(),
                              &coefficients[std::size_t(cell) * basis.size()], 0.);
  }

private:
  Monomials<dim> basis;
  std::vector<Frame<dim>> frames;
  std::vector<double> coefficients;
};

} // namespace

template <int dim>
void heat_materials(Problem<dim> &problem, const Field<dim> &field, const double n_references)
{
  const auto temperature = std::make_shared<const CellPolynomials<dim>>(*problem.mesh, field);
  const double zero = n_references * problem.reference_temperature;
  problem.temperature =
      [temperature, surplus = zero - problem.reference_temperature](const Index cell, const Point<dim> &x)
  { return (*temperature)(cell, x) - surplus; };
  std::vector<std::shared_ptr<const Material<dim>>> by_cell(problem.mesh->n_cells());
  for (Index cell = 0; cell < by_cell.size(); ++cell)
    by_cell[cell] = as_solid(problem.material(cell))
                        .heated_by([temperature, cell, zero](const Point<dim> &x)
                                   { return (*temperature)(cell, x) - zero; });
  problem.heated_materials = std::move(by_cell);
}

template <int dim>
std::shared_ptr<const Problem<dim>> at_temperatures(const Problem<dim> &problem,
                                                    const std::vector<Solution<dim>> &temperatures)
{
  AssertDimension(temperatures.size(), std::max<std::size_t>(problem.cases.size(), 1));
  auto heated = std::make_shared<Problem<dim>>(problem);
  if (problem.cases.empty())
    heat_materials(*heated, *temperatures[0].field);
  for (std::size_t k = 0; k < problem.cases.size(); ++k)
  {
    const std::vector<double> &factors = problem.cases[k].factors;
    const auto one = std::make_shared<Problem<dim>>(*problem.cases[k].problem);
    heat_materials(*one, *temperatures[k].field,
                   factors.empty() ? 1 : std::reduce(factors.begin(), factors.end()));
    heated->cases[k].problem = one;
  }
  return heated;
}

template void heat_materials(Problem<2> &, const Field<2> &, double);
template void heat_materials(Problem<3> &, const Field<3> &, double);
template std::shared_ptr<const Problem<2>> at_temperatures(const Problem<2> &,
                                                           const std::vector<Solution<2>> &);
template std::shared_ptr<const Problem<3>> at_temperatures(const Problem<3> &,
                                                           const std::vector<Solution<3>> &);
} // namespace dmlpg::internal
