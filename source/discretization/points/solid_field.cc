#include "discretization/points/solid_field.h"

#include "discretization/points/point_recovery.h"
#include "discretization/polynomial_field.h"

namespace dmlpg::internal
{
namespace
{
/** The pressure I p + Σ_a λ_a (p_a - I p_a), with the hats λ_a and the fits p_a of the sites. */
template <int dim>
struct PressureField
{
  PressureField(const SolidUnknowns<dim> &unknowns, const NodalVector &joint)
      : polynomials(unknowns.nodes().problem().mesh, unknowns.nodes().sites(),
                    unknowns.pressure_fits().basis().degree(), 1, false)
  {
    const VertexFits<dim> &fits = unknowns.pressure_fits();
    const NodalVector owned = unknowns.pressure(joint);
    values = unknowns.pressures().gather(owned);
    has_fit.resize(values.size());
    const double *local = fits.ghosts().read(owned.begin());
    for (Index site = fits.own_sites().begin; site < fits.own_sites().end; ++site)
      if (fits.has_fit(site))
      {
        polynomials.set(site, fits[site], local);
        has_fit[site] = 1;
      }
    polynomials.share(unknowns.partition().ranks());
    unknowns.partition().ranks().sum(has_fit);
  }

  /** At a point: the hats' own, the corrected one, and the blend of the polynomials. */
  struct Value
  {
    double linear = 0, corrected = 0, blended = 0;
  };

  void evaluate(const CellPoints<dim> &points, VertexPolynomials<dim> &of_vertices,
                std::vector<Value> &results) const
  {
    const SiteGraph<dim> &graph = polynomials.sites();
    const std::span<const Index> vertices = graph.mesh().cell_nodes(points.cell());
    std::array<Index, 1U << dim> sites{};
    std::array<Point<dim>, 1U << dim> corners;
    for (unsigned int a = 0; a < vertices.size(); ++a)
      corners[a] = graph.point(sites[a] = graph.site_in(points.cell(), vertices[a]));
    of_vertices.evaluate(points, {corners.data(), vertices.size()});

    results.assign(points.size(), {});
    for (unsigned int q = 0; q < points.size(); ++q)
    {
      Value &result = results[q];
      for (unsigned int a = 0; a < vertices.size(); ++a)
        result.linear += points.hat(q, a) * values[sites[a]];
      result.corrected = result.linear;
      for (unsigned int a = 0; a < vertices.size(); ++a)
      {
        double bulge = of_vertices.value(a, 0, q);
        result.blended += points.hat(q, a) * (has_fit[sites[a]] > 0 ? bulge : result.linear);
        for (unsigned int b = 0; b < vertices.size(); ++b)
          bulge -= points.hat(q, b) * of_vertices.value(a, 0, points.size() + b);
        result.corrected += points.hat(q, a) * bulge;
      }
    }
  }

  std::vector<double> values, has_fit; // By site.
  PolynomialField<dim> polynomials;
};

/** How the stress of one cell changes with the gradient. */
template <int dim>
class TangentOfCell final : public Material<dim>
{
public:
  Tensor<4, dim> tangent(const Point<dim> &) const override { return slopes; }
  bool is_uniform() const override { return true; }

  Tensor<4, dim> slopes;
};

/** The cells from which the fits of a gradient may reach a point that has yielded. */
template <int dim>
std::vector<bool> cells_near_yield(const SolidEquations<dim> &equations, const SolidState &state)
{
  constexpr unsigned int n_layers = 2;
  const Mesh<dim> &mesh = *equations.problem().mesh;
  std::vector<double> has_yielded(mesh.n_cells());
  for (std::size_t k = 0; k < state.histories.size(); ++k)
    if (state.histories[k].equivalent_plastic_strain > 0)
      has_yielded[equations.batches()[k / equations.batches().cell_rule().size()].cell] = 1;
  equations.problem().ranks.sum(has_yielded);

  std::vector<bool> is_near(has_yielded.begin(), has_yielded.end());
  for (unsigned int layer = 0; layer < n_layers; ++layer)
  {
    std::vector<bool> is_touched(mesh.n_nodes());
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      for (const Index vertex : mesh.cell_nodes(cell))
        is_touched[vertex] = is_touched[vertex] || is_near[cell];
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      is_near[cell] =
          std::ranges::any_of(mesh.cell_nodes(cell), [&](const Index vertex) { return is_touched[vertex]; });
  }
  return is_near;
}

template <int dim>
class SolidField final : public Field<dim>
{
public:
  SolidField(std::shared_ptr<const Field<dim>> displacement, const SolidEquations<dim> &equations,
             const SolidState &state, std::shared_ptr<const Problem<dim>> loaded,
             const std::optional<double> share)
      : displacement(std::move(displacement)),
        problem(std::move(loaded)),
        forms(equations.forms()),
        share(share.value_or(0)),
        is_corrected(this->displacement->degree() > equations.unknowns().nodes().degree())
  {
    const PointBatches<dim> &batches = equations.batches();
    const unsigned int degree = is_corrected || equations.unknowns().nodes().degree() > 2 ? 2 : 1;
    if (equations.unknowns().has_pressure())
      pressure.emplace(equations.unknowns(), state.values);
    if (!share && problem->has_initial_flux())
      rises.emplace(*problem, batches, degree, 1,
                    [&](const Index b, const unsigned int q, double *rise)
                    { *rise = equations.point_of(state, b, q).rise; });
    if (!problem->solid_laws->is_plastic)
      return;
    is_near_yield = cells_near_yield(equations, state);
    const auto of_history = [&](const Index b, const unsigned int q, double *numbers)
    {
      const History &history = state.histories[std::size_t(b) * batches[b].size + q];
      *std::copy(history.stress.begin_raw(), history.stress.end_raw(), numbers) =
          history.equivalent_plastic_strain;
    };
    histories.emplace(*problem, batches, degree, n_of_history, of_history);
  }

  std::unique_ptr<FieldSampler<dim>> sampler(const std::vector<Point<dim>> &reference_points) const override
  {
    return std::make_unique<Sampler>(*this, reference_points);
  }
  unsigned int degree() const override { return displacement->degree(); }
  bool has_estimate() const override { return !histories; }
  const PolynomialField<dim> *site_polynomials() const override { return displacement->site_polynomials(); }
  bool has_recovered_gradient() const override { return true; }

private:
  static constexpr unsigned int n_of_history = 7; // The stress, and the equivalent plastic strain.

  class Sampler final : public FieldSampler<dim>
  {
  public:
    Sampler(const SolidField &field, const std::vector<Point<dim>> &reference_points)
        : field(field),
          mesh(*field.problem->mesh),
          inner(field.displacement->sampler(reference_points)),
          shapes(LagrangeShapes<dim>::get(mesh.is_simplex(), 2), reference_points)
    {
      if (field.pressure)
        of_vertices.emplace(field.pressure->polynomials);
    }

    std::span<const FieldValue<dim>> evaluate(const CellPoints<dim> &points, const Gradient gradient) override
    {
      return inner->evaluate(points, gradient);
    }

    std::span<const StressValue<dim>> stresses(const CellPoints<dim> &points,
                                               const Gradient gradient) override
    {
      take_points(points, gradient);
      results.clear();
      if (field.histories && field.is_near_yield[points.cell()])
        for (unsigned int q = 0; q < points.size(); ++q)
          results.push_back(recover(points.cell(), q));
      else
        apply_law(points.cell());
      return results;
    }

    /** That of the displacement's field, with the law's tangent in the middle of the cell; and the
     * pressure's. */
    double squared_flux_error(const CellPoints<dim> &points, const Material<dim> &) override
    {
      take_points(points, Gradient::own);
      double of_pressure = 0;
      for (unsigned int q = 0; q < points.size() && field.pressure; ++q)
        of_pressure += dim * points.JxW(q) *
                       std::pow(pressures[q].corrected -
                                    (field.is_corrected ? pressures[q].blended : pressures[q].linear),
                                2);

      SolidPoint<dim> mean;
      for (const double count = given.size(); const SolidPoint<dim> &point : given)
        mean = {mean.x + point.x / count, mean.rise + point.rise / count,
                mean.gradient + point.gradient / count, mean.pressure + point.pressure / count};
      constexpr double step = 1e-7;
      given.assign(dim * dim + 1, mean);
      for (unsigned int k = 0; k < dim * dim; ++k)
        given[k].gradient[k / dim][k % dim] += step;
      results.clear();
      apply_law(points.cell());
      TangentOfCell<dim> law;
      for (unsigned int k = 0; k < dim * dim; ++k)
        for (unsigned int l = 0; l < dim * dim; ++l)
          law.slopes[l / dim][l % dim][k / dim][k % dim] =
              (results[k].stress - results.back().stress)[l / dim][l % dim] / step;
      return of_pressure + inner->squared_flux_error(points, law);
    }

  private:
    const SolidForm<dim> &form_of(const Index cell) const
    {
      return *field.forms[field.problem->material_section(cell)];
    }

    void take_points(const CellPoints<dim> &points, const Gradient gradient)
    {
      const Index cell = points.cell();
      if (of_vertices)
        field.pressure.value().evaluate(points, *of_vertices, pressures);
      const Solid<dim> &solid = as_solid(field.problem->material(cell));
      given.clear();
      for (unsigned int q = 0; const FieldValue<dim> &value : inner->evaluate(points, gradient))
      {
        const double hoop =
            field.problem->has_hoop_strain()
                ? hoop_strain(points.point(q), value.value, value.gradient, axis_core(mesh, cell))
                : 0;
        SolidPoint<dim> &point =
            given.emplace_back(solid_point(solid, points.point(q), value.gradient, hoop));
        point.rise *= field.share;
        if (field.rises && solid.temperature_rise())
          field.rises->evaluate(cell, shapes, q, &point.rise);
        if (of_vertices)
          point.pressure = field.is_corrected || gradient == Gradient::recovered ? pressures[q].corrected
                                                                                 : pressures[q].linear;
        ++q;
      }
    }

    void apply_law(const Index cell)
    {
      responses.resize(given.size());
      try
      {
        form_of(cell).evaluate(given, responses);
      }
      catch (const OutOfRange &)
      {
        for (unsigned int q = 0; q < given.size(); ++q)
          evaluate_within_range(form_of(cell), given[q], responses[q]);
      }
      for (unsigned int q = 0; q < given.size(); ++q)
      {
        const Tensor<2, 3> stress =
            cauchy_stress(given[q], responses[q], field.problem->solid_laws->is_finite);
        results.push_back(
            {in_dimension<dim>(stress), stress[2][2], given[q].gradient[2][2] + responses[q].thinning});
      }
    }

    /** At a singular corner the field may leave the law's range, though no quadrature point has. */
    static void evaluate_within_range(const SolidForm<dim> &form, SolidPoint<dim> &point,
                                      SolidResponse &response)
    {
      for (unsigned int n_left = 40;; point.gradient *= 0.7, point.pressure *= 0.7)
        try
        {
          return form.evaluate({&point, 1}, {&response, 1});
        }
        catch (const OutOfRange &)
        {
          if (--n_left == 0)
            throw;
        }
    }

    StressValue<dim> recover(const Index cell, const unsigned int q) const
    {
      std::array<double, n_of_history> numbers{};
      field.histories.value().evaluate(cell, shapes, q, numbers.data());
      dealii::SymmetricTensor<2, 3> whole;
      std::copy(numbers.begin(), numbers.end() - 1, whole.begin_raw());
      const double plastic_strain = std::max(numbers.back(), 0.);

      const dealii::SymmetricTensor<2, 3> deviator = dealii::deviator(whole);
      const double share = std::min(1., form_of(cell).yield_stress(given[q], plastic_strain) /
                                            (std::sqrt(1.5) * deviator.norm()));
      const double mean =
          form_of(cell).is_mixed()
              ? -given[q].pressure
              : dealii::trace(whole) / 3 * (field.problem->solid_laws->is_plane_stress ? share : 1);
      const Tensor<2, 3> stress = share * deviator + mean * dealii::unit_symmetric_tensor<3>();
      return {in_dimension<dim>(stress), stress[2][2], given[q].gradient[2][2], plastic_strain};
    }

    const SolidField &field;
    const Mesh<dim> &mesh;
    std::unique_ptr<FieldSampler<dim>> inner;
    ShapeTable<dim> shapes;
    std::optional<VertexPolynomials<dim>> of_vertices;
    std::vector<typename PressureField<dim>::Value> pressures;
    std::vector<SolidPoint<dim>> given;
    std::vector<SolidResponse> responses;
    std::vector<StressValue<dim>> results;
  };

  std::shared_ptr<const Field<dim>> displacement;
  std::shared_ptr<const Problem<dim>> problem;
  std::vector<SharedForm<dim>> forms;
  double share;
  bool is_corrected;
  std::optional<PressureField<dim>> pressure;
  std::optional<PointRecovery<dim>> rises, histories;
  std::vector<bool> is_near_yield; // By cell.
};
} // namespace

template <int dim>
std::shared_ptr<const Field<dim>>
make_solid_field(std::shared_ptr<const Field<dim>> displacement, const SolidEquations<dim> &equations,
                 const SolidState &state, std::shared_ptr<const Problem<dim>> loaded,
                 const std::optional<double> share)
{
  return std::make_shared<SolidField<dim>>(std::move(displacement), equations, state, std::move(loaded),
                                           share);
}

template std::shared_ptr<const Field<2>> make_solid_field(std::shared_ptr<const Field<2>>,
                                                          const SolidEquations<2> &, const SolidState &,
                                                          std::shared_ptr<const Problem<2>>,
                                                          std::optional<double>);
template std::shared_ptr<const Field<3>> make_solid_field(std::shared_ptr<const Field<3>>,
                                                          const SolidEquations<3> &, const SolidState &,
                                                          std::shared_ptr<const Problem<3>>,
                                                          std::optional<double>);
} // namespace dmlpg::internal
