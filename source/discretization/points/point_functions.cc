#include "discretization/points/point_functions.h"

#include "base/scratch.h"
#include "discretization/corrected/cell_correction.h"
#include "discretization/points/point_kernel.h"
#include "physics/boundaries/entity_shape.h"

namespace dmlpg::internal
{
template <int dim>
PointFunctions<dim>::PointFunctions(const PointBatches<dim> &batches, const NodeLayout<dim> &layout,
                                    const Partition &partition,
                                    const typename VertexFits<dim>::CellNodes &cell_nodes,
                                    const VertexFits<dim> *fits)
    : batches(batches),
      layout(layout),
      fits(fits),
      n(partition.n_components()),
      n_shapes(layout.shapes().size())
{
  for (Index b = 0; b < batches.size(); ++b)
    std::ranges::copy(cell_nodes(batches[b].cell), std::back_inserter(nodes));
  ghosts = fits != nullptr ? fits->ghosts() : Ghosts(partition, nodes);
  for (Index &node : nodes)
    node = ghosts->local(node);
  tabulate();
  forces.resize(nodes.size() * n);
  places = places_of(nodes, ghosts->n_local());
  if (fits != nullptr)
    place_polynomials();
}

template <int dim>
void PointFunctions<dim>::tabulate()
{
  for (const std::vector<Point<dim>> &points : batches.reference_points())
  {
    const ShapeTable<dim> shapes(layout.shapes(), points);
    const std::size_t length = dense::padded(points.size());
    Table &table = tables.emplace_back(
        Table{std::vector<double>(n_shapes * length), std::vector<double>(n_shapes * dim * length)});
    for (unsigned int k = 0; k < n_shapes; ++k)
      for (unsigned int q = 0; q < points.size(); ++q)
      {
        table.values[k * length + q] = shapes.value(q, k);
        for (unsigned int l = 0; l < dim; ++l)
          table.gradients[(k * dim + l) * length + q] = shapes.gradient(q, k)[l];
      }
  }
}

template <int dim>
void PointFunctions<dim>::place_polynomials()
{
  for (unsigned int t = 0; t < fits->basis().size(); ++t)
    inverse_factorials.push_back(1 / fits->basis().factorial(t));

  const Mesh<dim> &mesh = layout.mesh();
  polynomials.resize(batches.size());
  const auto make_worker = [&]
  {
    return [&, cursor = Arena::Cursor(arena)](const IndexRange piece) mutable
    {
      for (Index b = piece.begin; b < piece.end; ++b)
      {
        const typename PointBatches<dim>::Batch &batch = batches[b];
        if (!fits->has_fit_in(batch.cell))
          continue;
        const Point<dim> centre = vertex_mean(mesh, batch.cell);
        const double length = centre.distance(mesh.node(mesh.cell_nodes(batch.cell)[0]));
        const unsigned int stride = batch.length + dense::padded(n_shapes);
        double *coordinates = cursor.allocate_zeros(dim * stride);
        for (unsigned int i = 0; i < dim; ++i)
        {
          for (unsigned int q = 0; const Point<dim> &x : batches.points(batch))
            coordinates[i * stride + q++] = (x[i] - centre[i]) / length;
          for (unsigned int k = batch.length; const Index node : layout.cell_nodes(batch.cell))
            coordinates[i * stride + k++] = (layout.node(node)[i] - centre[i]) / length;
        }
        polynomials[b] = {
            fits->cell_mean(batch.cell, centre, length, lowest_missing_degree(layout, batch.cell), cursor),
            coordinates, 1 / length};
      }
    };
  };
  for_each_piece_with_worker({0, batches.size()}, 256, make_worker);
}

template <int dim>
void PointFunctions<dim>::read(const double *owned_values, const bool with_fits)
{
  local_values = ghosts->read(owned_values);
  is_corrected = with_fits && fits != nullptr;
  if (is_corrected)
    fits->fit(n, local_values);
}

template <int dim>
void PointFunctions<dim>::evaluate_polynomial(const Index b, double *nodal, double *gradients,
                                              double *values) const
{
  const Monomials<dim> &basis = fits->basis();
  const auto &[mean, coordinates, inverse_length] = polynomials[b];
  const unsigned int length = batches[b].length, n_nodal = dense::padded(n_shapes), stride = length + n_nodal;
  const IndexRange terms{first_monomial(dim, mean.lowest_degree), basis.size()};
  const IndexRange slopes{first_monomial(dim, mean.lowest_degree - 1), first_monomial(dim, basis.degree())};

  std::array<double, n_monomials(dim, max_fit_degree) * dim + 1> of_value;
  std::array<double, n_monomials(dim, max_fit_degree) * dim * dim> of_gradient;
  fits->cell_derivatives(mean, n, of_value.data());
  for (unsigned int t = terms.begin; t < terms.end; ++t)
  {
    double *derivatives = &of_value[(t - terms.begin) * n];
    for (unsigned int j = 0; j < dim && gradients != nullptr; ++j)
      if (const unsigned int lowered = basis.lowered(t, j); basis.exponents(t)[j] > 0)
        for (unsigned int c = 0; c < dim; ++c)
          of_gradient[(lowered * dim + c) * dim + j] =
              derivatives[c] * inverse_length * inverse_factorials[lowered];
    for (unsigned int c = 0; c < n; ++c)
      derivatives[c] *= inverse_factorials[t];
  }

  thread_local Scratch<double> scratch;
  double *monomials = scratch.reserve(basis.size() * stride + n * n_nodal),
         *at_nodes = monomials + basis.size() * stride;
  basis.value_rows(basis.size(), stride, coordinates, monomials);
  const double *of_terms = monomials + terms.begin * stride;
  dense::multiply({n, terms.size(), n_nodal}, {of_value.data(), 1, n}, {of_terms + length, stride},
                  {at_nodes, n_nodal});
  dense::add_multiple(n * n_nodal, -1, at_nodes, nodal);
  if (values != nullptr)
    dense::multiply({n, terms.size(), length}, {of_value.data(), 1, n}, {of_terms, stride}, {values, length});
  if (gradients != nullptr)
    dense::multiply({dim * dim, slopes.size(), length},
                    {&of_gradient[slopes.begin * dim * dim], 1, dim * dim},
                    {monomials + slopes.begin * stride, stride}, {gradients, length});
}

template <int dim>
void PointFunctions<dim>::evaluate(const Index b, double *gradients, double *values) const
{
  Assert(gradients == nullptr || n == dim, dealii::ExcInternalError());
  const unsigned int length = batches[b].length, n_nodal = dense::padded(n_shapes);
  thread_local Scratch<double> scratch;
  double *nodal = scratch.reserve(n * (n_nodal + (dim + 1) * length));
  for (unsigned int c = 0; c < n; ++c)
    for (unsigned int k = 0; k < n_nodal; ++k)
      nodal[c * n_nodal + k] =
          k < n_shapes ? local_values[std::size_t(nodes[std::size_t(b) * n_shapes + k]) * n + c] : 0;

  const bool has_polynomial = is_corrected && polynomials[b].coordinates != nullptr;
  double *own_values = nodal + n * n_nodal, *own_gradients = own_values + n * length;
  if (has_polynomial)
    evaluate_polynomial(b, nodal, gradients != nullptr ? own_gradients : nullptr,
                        values != nullptr ? own_values : nullptr);

  if (gradients != nullptr)
  {
    dense::multiply({n, n_shapes, dim * length}, {nodal, n_nodal}, {shape_gradients(b), dim * length},
                    {gradients, dim * length});
    point_kernel::push_forward({dim, length, batches.inverse_jacobians(batches[b]), gradients},
                               has_polynomial ? own_gradients : nullptr);
  }
  if (values == nullptr)
    return;
  dense::multiply({n, n_shapes, length}, {nodal, n_nodal}, {shape_values(b), length}, {values, length});
  if (has_polynomial)
    dense::add_multiple(n * length, 1, own_values, values);
}

template <int dim>
void PointFunctions<dim>::integrate(const Index b, double *fluxes, const double *sources)
{
  const unsigned int length = batches[b].length;
  double *own = &forces[std::size_t(b) * n_shapes * n];
  if (fluxes != nullptr)
  {
    point_kernel::pull_back({dim, length, batches.inverse_jacobians(batches[b]), fluxes});
    dense::dot_rows(n_shapes, dim * length, {shape_gradients(b), dim * length}, {fluxes, dim * length}, n,
                    own);
  }
  else
    std::fill_n(own, n_shapes * n, 0.);
  if (sources == nullptr)
    return;
  thread_local Scratch<double> scratch;
  dense::dot_rows(n_shapes, length, {shape_values(b), length}, {sources, length}, n,
                  scratch.reserve(n_shapes * n));
  dense::add_multiple(n_shapes * n, 1, scratch.data(), own);
}

template <int dim>
void PointFunctions<dim>::add_forces(double *owned_forces) const
{
  const auto add_sums = [&](double *sums)
  {
    const auto add_piece = [&](const IndexRange piece)
    {
      for (std::size_t node = piece.begin; node < piece.end; ++node)
        for (const std::size_t place : places[node])
          for (unsigned int c = 0; c < n; ++c)
            sums[node * n + c] += forces[place * n + c];
    };
    for_each_piece({0, places.size()}, 4096, add_piece);
  };
  ghosts->add(owned_forces, add_sums);
}

template class PointFunctions<2>;
template class PointFunctions<3>;
} // namespace dmlpg::internal
