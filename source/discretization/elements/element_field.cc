#include "discretization/elements/element_field.h"

#include "gmls/factored_fits.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
class ElementField : public Field<dim>
{
public:
  ElementField(const NodalSpace<dim> &space, const NodalVector &nodal_values, FittedPolynomials<dim> given,
               const bool is_corrected)
      : layout(space.layout()),
        values(space.partition().gather(nodal_values)),
        n_components(space.problem().n_components()),
        polynomials(std::move(given.polynomials)),
        shares(std::move(given.shares)),
        is_corrected(is_corrected)
  {
    const Ranks &ranks = space.problem().ranks;
    const IndexRange own = space.sites()->sites_of(ranks.share(layout->mesh().n_nodes()));
    std::vector<Index> others;
    for (Index site = own.begin; site < own.end; ++site)
      if (shares[site] == 0)
        others.push_back(site);
    const auto recover = [&, &fits = space.recovery(others)](const IndexRange piece)
    {
      for (Index k = piece.begin; k < piece.end; ++k)
        polynomials.set(others[k], fits[k], values.data());
    };
    for_each_piece({0, Index(others.size())}, 128, recover);
    polynomials.share(ranks);
    ranks.sum(shares);
  }

  std::unique_ptr<FieldSampler<dim>> sampler(const std::vector<Point<dim>> &reference_points) const override
  {
    return std::make_unique<Sampler>(*this, reference_points);
  }

  unsigned int degree() const override { return is_corrected ? polynomials.degree() : layout->degree(); }
  const PolynomialField<dim> *site_polynomials() const override { return &polynomials; }
  bool has_estimate() const override { return true; }
  bool has_recovered_gradient() const override { return true; }

private:
  class Sampler : public FieldSampler<dim>
  {
  public:
    Sampler(const ElementField &field, const std::vector<Point<dim>> &reference_points)
        : field(field),
          n_vertices(field.layout->mesh().vertices_per_cell()),
          n_blended(field.is_corrected ? n_vertices : 1),
          n_shapes(field.layout->shapes().size()),
          length(dense::padded(reference_points.size())),
          blended_shapes(n_blended * n_shapes * (dim + 1) * length),
          polynomials(field.polynomials)
    {
      const ShapeTable<dim> hats(LagrangeShapes<dim>::get(field.layout->mesh().is_simplex(), 1),
                                 reference_points);
      const ShapeTable<dim> shapes(field.layout->shapes(), reference_points);
      double *row = blended_shapes.data();
      for (unsigned int a = 0; a < n_blended; ++a)
        for (unsigned int k = 0; k < n_shapes; ++k)
          for (unsigned int l = 0; l <= dim; ++l, row += length)
            for (unsigned int q = 0; q < reference_points.size(); ++q)
              row[q] = (field.is_corrected ? hats.value(q, a) : 1) *
                       (l < dim ? shapes.gradient(q, k)[l] : shapes.value(q, k));
    }

    std::span<const FieldValue<dim>> evaluate(const CellPoints<dim> &points, const Gradient gradient) override
    {
      // Both kinds are often wanted in turn.
      if ((field.is_corrected || gradient == Gradient::recovered) &&
          std::exchange(blended_cell, points.cell()) != points.cell())
        blend_polynomials(points);
      if (std::exchange(own_cell, points.cell()) != points.cell() ||
          (gradient == Gradient::own && !has_own_gradient))
      {
        has_own_gradient = gradient == Gradient::own;
        evaluate_own(points);
      }
      if (gradient == Gradient::own)
        return own;
      for (unsigned int q = 0; q < points.size(); ++q)
        recovered[q].value = own[q].value;
      return recovered;
    }

    /**
     * Zienkiewicz and Zhu's estimate: the recovered flux stands in for the exact one. Beside a corrected flux
     * it has an error of the same order. It is a mean of n polynomials, so their variance over n stands for
     * that.
     */
    double squared_flux_error(const CellPoints<dim> &points, const Material<dim> &material) override
    {
      evaluate(points, Gradient::own);
      evaluate(points, Gradient::recovered);
      double integral = 0;
      Tensor<4, dim> tangent;
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        if (q == 0 || !material.is_uniform())
          tangent = material.tangent(points.point(q));
        integral +=
            apply_tangent(tangent, own[q].gradient - recovered[q].gradient).norm_square() * points.JxW(q);
      }
      return field.is_corrected ? integral + polynomials.squared_spread(points, material, true) / n_vertices
                                : integral;
    }

  private:
    /** At the points, and for a correction then at the nodes. */
    void blend_polynomials(const CellPoints<dim> &points)
    {
      positions.clear();
      if (field.is_corrected)
        for (const Index node : field.layout->cell_nodes(points.cell()))
          positions.push_back(field.layout->node(node));
      polynomials.evaluate(points, positions);
      polynomials.blend(points, recovered);
    }

    /**
     * As the hats sum to one, u = Σ_a λ_a (p_a + I (u - p_a)). Without a fit, p_a is the value at the cell's
     * first node: the differences keep the digits of a field that is large but nearly constant.
     */
    void evaluate_own(const CellPoints<dim> &points)
    {
      const Index cell = points.cell();
      const unsigned int n = field.n_components, n_points = points.size();
      const std::span<const Index> nodes = field.layout->cell_nodes(cell);
      const auto nodal = [&](const unsigned int k, const unsigned int c)
      { return field.values[std::size_t(nodes[k]) * n + c]; };
      FieldValue<dim> base;
      for (unsigned int c = 0; c < n; ++c)
        base.value[c] = nodal(0, c);
      if (field.is_corrected)
        own = recovered;
      else
        own.assign(n_points, base);

      residuals.resize(n * n_blended * n_shapes);
      for (unsigned int a = 0; a < n_blended; ++a)
      {
        const bool has_fit =
            field.is_corrected &&
            field.shares[field.polynomials.sites().site_in(cell, field.layout->mesh().cell_nodes(cell)[a])] >
                0;
        for (unsigned int c = 0; c < n; ++c)
          for (unsigned int k = 0; k < n_shapes; ++k)
            residuals[(c * n_blended + a) * n_shapes + k] =
                nodal(k, c) - (has_fit ? polynomials.value(a, c, n_points + k) : base.value[c]);
        if (field.is_corrected && !has_fit)
          replace_polynomial(a, base.value, points);
      }

      // The values are the last channel.
      const unsigned int n_columns = (dim + 1) * length, first = has_own_gradient ? 0 : dim * length;
      dense::multiply({n, n_blended * n_shapes, n_columns - first}, {residuals.data(), n_blended * n_shapes},
                      {blended_shapes.data() + first, n_columns},
                      {interpolants.reserve(n * n_columns) + first, n_columns});
      for (unsigned int q = 0; q < n_points; ++q)
        for (unsigned int c = 0; c < n; ++c)
        {
          const double *channels = interpolants.data() + c * n_columns + q;
          own[q].value[c] += channels[dim * length];
          if (!has_own_gradient)
            continue;
          Tensor<1, dim> reference_gradient;
          for (unsigned int l = 0; l < dim; ++l)
            reference_gradient[l] = channels[l * length];
          own[q].gradient[c] += points.push_forward(q, reference_gradient);
        }
    }

    void replace_polynomial(const unsigned int a, const Tensor<1, dim> &constant,
                            const CellPoints<dim> &points)
    {
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        own[q].gradient -= points.hat(q, a) * polynomials.gradient(a, q);
        for (unsigned int c = 0; c < field.n_components; ++c)
          own[q].value[c] += points.hat(q, a) * (constant[c] - polynomials.value(a, c, q));
      }
    }

    const ElementField &field;
    unsigned int n_vertices;
    unsigned int
        n_blended; // Without a correction all vertices have the same residuals, so one stands for them.
    unsigned int n_shapes, length;
    std::vector<double>
        blended_shapes; // Row (a, k) has λ_a times each reference channel of N_k, at all points.
    VertexPolynomials<dim> polynomials;
    Index own_cell = no_index, blended_cell = no_index;
    bool has_own_gradient = false; // The recovered one needs only the values.
    std::vector<Point<dim>> positions;
    std::vector<double> residuals;
    Scratch<double> interpolants;
    std::vector<FieldValue<dim>> own, recovered;
  };

  std::shared_ptr<const NodeLayout<dim>> layout;
  std::vector<double> values;
  unsigned int n_components;
  PolynomialField<dim> polynomials;
  std::vector<double> shares;
  bool is_corrected;
};
} // namespace

template <int dim>
std::shared_ptr<const Field<dim>> make_element_field(const NodalSpace<dim> &space, const NodalVector &values,
                                                     std::optional<FittedPolynomials<dim>> fitted)
{
  const bool is_corrected = fitted.has_value();
  if (!fitted)
    fitted = {
        {space.problem().mesh, space.sites(), space.degree() + 1, space.problem().n_components(), false},
        std::vector<double>(space.sites()->size())};
  return std::make_shared<ElementField<dim>>(space, values, std::move(*fitted), is_corrected);
}

template std::shared_ptr<const Field<2>> make_element_field(const NodalSpace<2> &, const NodalVector &,
                                                            std::optional<FittedPolynomials<2>>);
template std::shared_ptr<const Field<3>> make_element_field(const NodalSpace<3> &, const NodalVector &,
                                                            std::optional<FittedPolynomials<3>>);
} // namespace dmlpg::internal
