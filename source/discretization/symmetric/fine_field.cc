#include "discretization/symmetric/fine_field.h"

#include "discretization/polynomial_field.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
class FineField : public Field<dim>
{
public:
  FineField(const FineSpace<dim> &space, const FineVector &owned, std::shared_ptr<const Field<dim>> fitted)
      : nodes(space.nodes()),
        n_components(space.n_components()),
        values(space.partition().n_unknowns()),
        fitted(std::move(fitted))
  {
    AssertDimension(owned.size(), space.partition().n_owned_unknowns());
    std::ranges::copy(owned, values.data() + space.partition().first_unknown());
    space.partition().ranks().sum(values);
  }

  std::unique_ptr<FieldSampler<dim>> sampler(const std::vector<Point<dim>> &reference_points) const override
  {
    return std::make_unique<Sampler>(*this, reference_points);
  }

  unsigned int degree() const override { return nodes->lattice().degree(); }
  const PolynomialField<dim> *site_polynomials() const override { return fitted->site_polynomials(); }
  bool has_estimate() const override { return true; }
  bool has_recovered_gradient() const override { return true; }

private:
  class Sampler : public FieldSampler<dim>
  {
  public:
    Sampler(const FineField &field, const std::vector<Point<dim>> &reference_points)
        : field(field),
          table(field.nodes->lattice().tabulate(reference_points)),
          polynomials(*field.site_polynomials())
    {
    }

    std::span<const FieldValue<dim>> evaluate(const CellPoints<dim> &points, const Gradient gradient) override
    {
      if (std::exchange(own_cell, points.cell()) != points.cell())
        evaluate_own(points);
      if (gradient == Gradient::own)
        return own;

      if (std::exchange(blended_cell, points.cell()) != points.cell())
      {
        polynomials.evaluate(points);
        polynomials.blend(points, recovered);
        for (unsigned int q = 0; q < points.size(); ++q)
          recovered[q].value = own[q].value;
      }
      return recovered;
    }

    /** As for the default: the distance from the recovered flux, and that flux's own variance. */
    double squared_flux_error(const CellPoints<dim> &points, const Material<dim> &material) override
    {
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
      return integral + polynomials.squared_spread(points, material, true) /
                            field.site_polynomials()->sites().mesh().vertices_per_cell();
    }

  private:
    void evaluate_own(const CellPoints<dim> &points)
    {
      AssertDimension(dense::padded(points.size()), table.length);
      const std::span<const Index> nodes = field.nodes->of_cell(points.cell());
      const unsigned int n = field.n_components, stride = table.stride();

      // Differences keep the digits of a field that is large but nearly constant.
      const double *level = &field.values[std::size_t(nodes[0]) * n];
      std::array<double, dim * Lattice<dim>::max_size> differences;
      for (unsigned int i = 0; i < nodes.size(); ++i)
        for (unsigned int c = 0; c < n; ++c)
          differences[i * n + c] = field.values[std::size_t(nodes[i]) * n + c] - level[c];
      dense::multiply({n, unsigned(nodes.size()), stride}, {differences.data(), 1, n},
                      {table.rows.data(), stride}, {channels.reserve(n * stride), stride});

      own.resize(points.size());
      for (unsigned int q = 0; q < points.size(); ++q)
        for (unsigned int c = 0; c < n; ++c)
        {
          const double *column = channels.data() + c * stride + q;
          Tensor<1, dim> reference_gradient;
          for (unsigned int l = 0; l < dim; ++l)
            reference_gradient[l] = column[l * table.length];
          own[q].value[c] = level[c] + column[dim * table.length];
          own[q].gradient[c] = points.push_forward(q, reference_gradient);
        }
    }

    const FineField &field;
    LatticeTable<dim> table;
    VertexPolynomials<dim> polynomials;
    Index own_cell = no_index, blended_cell = no_index;
    Scratch<double> channels;
    std::vector<FieldValue<dim>> own, recovered;
  };

  std::shared_ptr<const FineNodes<dim>> nodes;
  unsigned int n_components;
  std::vector<double> values;
  std::shared_ptr<const Field<dim>> fitted;
};
} // namespace

template <int dim>
std::shared_ptr<const Field<dim>> make_fine_field(const FineSpace<dim> &space, const FineVector &values,
                                                  std::shared_ptr<const Field<dim>> fitted)
{
  return std::make_shared<FineField<dim>>(space, values, std::move(fitted));
}

template std::shared_ptr<const Field<2>> make_fine_field(const FineSpace<2> &, const FineVector &,
                                                         std::shared_ptr<const Field<2>>);
template std::shared_ptr<const Field<3>> make_fine_field(const FineSpace<3> &, const FineVector &,
                                                         std::shared_ptr<const Field<3>>);
} // namespace dmlpg::internal
