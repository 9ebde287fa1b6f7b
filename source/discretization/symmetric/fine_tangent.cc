#include "discretization/symmetric/fine_tangent.h"

#include "base/scratch.h"

#include <atomic>

namespace dmlpg::internal
{
namespace
{
/** sum += a b, entry by entry. */
void add_entrywise(const std::size_t length, const double *a, const double *b, double *sum)
{
#pragma omp simd
  for (std::size_t q = 0; q < length; ++q)
    sum[q] += a[q] * b[q];
}

/** Multiplies a vector of rows by a matrix of rows, at each point. The view counts in rows. */
template <int dim>
void transform_at_points(const std::size_t length, const dense::View<const double> &matrix, double *rows)
{
  const double *entries = matrix.data;
  const std::size_t stride = matrix.stride * length, step = matrix.step * length;
#pragma omp simd
  for (std::size_t q = 0; q < length; ++q)
  {
    const double x = rows[q], y = rows[length + q], z = dim == 3 ? rows[2 * length + q] : 0;
    for (unsigned int i = 0; i < dim; ++i)
    {
      const double *row = entries + i * stride + q;
      rows[i * length + q] =
          dim == 3 ? row[0] * x + row[step] * y + row[2 * step] * z : row[0] * x + row[step] * y;
    }
  }
}

} // namespace

template <int dim>
FineTangent<dim>::Rule::Rule(const FineSpace<dim> &space, const unsigned int degree)
    : quadrature(reference_rule<dim>(space.mesh().is_simplex(), degree)),
      trials(space.lattice().tabulate(quadrature.get_points()))
{
  const unsigned int width = dense::padded(space.lattice().size());
  tests.resize(trials.stride() * width);
  for (unsigned int i = 0; i < space.lattice().size(); ++i)
    for (unsigned int l = 0; l <= dim; ++l)
      for (unsigned int q = 0; q < quadrature.size(); ++q)
        tests[(l * trials.length + q) * width + i] = quadrature.weight(q) * trials.row(i, l)[q];
}

template <int dim>
FineTangent<dim>::FineTangent(const FineSpace<dim> &space, const Form<dim> &form)
    : space(space),
      plain(space, space.full_rule_degree() - 2),
      full(space, space.full_rule_degree()),
      cells(space.cells().size())
{
  const Mesh<dim> &mesh = space.mesh();
  const FormValues<dim> values(form, space.coarse().problem());
  const std::vector<Point<dim>> one_point{plain.quadrature.point(0)};
  std::atomic<bool> is_unsymmetric = false;
  const auto make_worker = [&]
  {
    return [&, terms = CellTerms<dim>(values), at_one = CellPoints<dim>(mesh, one_point),
            at_all = CellPoints<dim>(mesh, full.quadrature),
            cursor = Arena::Cursor(arena)](const IndexRange piece) mutable
    {
      for (Index cell = piece.begin; cell < piece.end; ++cell)
      {
        const bool is_plain = mesh.is_simplex() && !mesh.is_curved(cell) && values.is_uniform(cell);
        CellPoints<dim> &points = is_plain ? at_one : at_all;
        points.reinit(cell);
        terms.evaluate(cell, points.all().first(form.is_uniform(cell) ? 1 : points.size()));
        if (!terms.is_symmetric())
          is_unsymmetric = true;
        cells[cell - space.cells().begin] =
            is_plain ? Cell{pull_back_law(terms, points, cursor)} : keep_at_points(terms, points, cursor);
      }
    };
  };

  const Ranks &ranks = space.partition().ranks();
  ranks.all_or_none(
      [&]
      {
        for_each_piece_with_worker(space.cells(), 256, make_worker);
        films = FineFilms(space, values.boundaries());
      });
  has_symmetric_terms = ranks.max(is_unsymmetric ? 1 : 0) == 0;
}

/** det J · J⁻¹ A J⁻ᵀ */
template <int dim>
const double *FineTangent<dim>::pull_back_law(const CellTerms<dim> &terms, const CellPoints<dim> &points,
                                              Arena::Cursor &cursor) const
{
  const unsigned int size = space.n_components() * dim;
  const Tensor<2, dim> &inverse = points.inverse_jacobian(0);
  double *law = cursor.allocate_zeros(size * size);
  for (std::size_t k = 0; k < terms.pairs().size(); ++k)
  {
    const auto [test, trial] = terms.pairs()[k];
    const unsigned int c = test / (dim + 1), i = test % (dim + 1), d = trial / (dim + 1),
                       j = trial % (dim + 1);
    const double value = points.measure(0) * terms.values(k)[0];
    for (unsigned int l = 0; l < dim; ++l)
      for (unsigned int m = 0; m < dim; ++m)
        law[(c * dim + l) * size + d * dim + m] += value * (inverse[l][i] * inverse[m][j]);
  }
  return law;
}

template <int dim>
typename FineTangent<dim>::Cell FineTangent<dim>::keep_at_points(const CellTerms<dim> &terms,
                                                                 const CellPoints<dim> &points,
                                                                 Arena::Cursor &cursor) const
{
  const unsigned int length = full.trials.length;
  const std::size_t n_terms = terms.pairs().size();
  if (n_terms == 0)
    return {};

  auto *kept = cursor.allocate<Term>(n_terms);
  Cell cell{.terms = {kept, n_terms}, .channels = {dim, dim}};
  for (std::size_t k = 0; k < n_terms; ++k)
  {
    const std::span<const double> values = terms.values(k);
    double *graded = nullptr;
    if (std::ranges::count(values, values[0]) < std::ssize(values))
      std::ranges::copy(values, graded = cursor.allocate_zeros(length));
    kept[k] = {terms.pairs()[k], values[0], graded};
    for (const unsigned int row : {kept[k].rows.test, kept[k].rows.trial})
      if (row % (dim + 1) == dim)
        cell.channels.end = dim + 1;
      else
        cell.channels.begin = 0;
  }

  const unsigned int n_entries = cell.channels.begin == 0 ? dim * dim : 0;
  double *measures = cursor.allocate_zeros((1 + n_entries) * length), *inverses = measures + length;
  for (unsigned int q = 0; q < points.size(); ++q)
  {
    measures[q] = points.measure(q);
    for (unsigned int entry = 0; entry < n_entries; ++entry)
      inverses[entry * length + q] = points.inverse_jacobian(q)[entry / dim][entry % dim];
  }
  cell.measures = measures;
  cell.inverses = n_entries > 0 ? inverses : nullptr;
  return cell;
}

template <int dim>
void FineTangent<dim>::apply_reference_law(const Cell &cell, double *nodal) const
{
  const unsigned int n = space.n_components(), n_nodes = space.lattice().size(),
                     width = dense::padded(n_nodes);
  const unsigned int length = plain.trials.length, stride = dim * length;
  thread_local Scratch<double> scratch;
  double *gradients = scratch.reserve(2 * n * stride), *fluxes = gradients + n * stride;
  dense::multiply({n, n_nodes, stride}, {nodal, width}, {plain.trials.rows.data(), plain.trials.stride()},
                  {gradients, stride});
  dense::multiply({n * dim, n * dim, length}, {cell.reference_law, n * dim}, {gradients, length},
                  {fluxes, length});
  dense::multiply({n, stride, width}, {fluxes, stride}, {plain.tests.data(), width}, {nodal, width});
}

template <int dim>
void FineTangent<dim>::apply_at_points(const Cell &cell, const double *level, double *nodal) const
{
  const unsigned int n = space.n_components(), n_nodes = space.lattice().size(),
                     width = dense::padded(n_nodes);
  const unsigned int length = full.trials.length, stride = full.trials.stride();
  const unsigned int first = cell.channels.begin * length, n_columns = cell.channels.size() * length;
  thread_local Scratch<double> scratch;
  double *fields = scratch.reserve(2 * n * stride), *fluxes = fields + n * stride;

  dense::multiply({n, n_nodes, n_columns}, {nodal, width}, {full.trials.rows.data() + first, stride},
                  {fields + first, stride});
  for (unsigned int c = 0; c < n; ++c)
  {
    double *rows = fields + c * stride;
    if (cell.inverses != nullptr)
      transform_at_points<dim>(length, {cell.inverses, 1, dim}, rows);
    for (unsigned int q = 0; q < length && cell.channels.contains(dim); ++q)
      rows[dim * length + q] += level[c];
    for (std::size_t start = first; start < first + n_columns; start += length)
#pragma omp simd
      for (std::size_t q = 0; q < length; ++q)
        rows[start + q] *= cell.measures[q];
  }

  std::fill_n(fluxes, n * stride, 0.);
  for (const Term &term : cell.terms)
    if (term.graded != nullptr)
      add_entrywise(length, term.graded, fields + term.rows.trial * length, fluxes + term.rows.test * length);
    else
      dense::add_multiple(length, term.value, fields + term.rows.trial * length,
                          fluxes + term.rows.test * length);

  for (unsigned int c = 0; c < n && cell.inverses != nullptr; ++c)
    transform_at_points<dim>(length, {cell.inverses, dim, 1}, fluxes + c * stride);
  dense::multiply({n, n_columns, width}, {fluxes + first, stride}, {full.tests.data() + first * width, width},
                  {nodal, width});
}

template <int dim>
template <unsigned int n>
void FineTangent<dim>::add_forces(const IndexRange piece, const double *values, double *forces) const
{
  const unsigned int width = dense::padded(space.lattice().size());
  std::array<double, n * dense::padded(Lattice<dim>::max_size)> nodal;
  for (Index index = piece.begin; index < piece.end; ++index)
  {
    const Cell &cell = cells[index - space.cells().begin];
    if (cell.reference_law == nullptr && cell.terms.empty())
      continue;

    // Differences keep the digits of a field that is large but nearly constant.
    const std::span<const Index> nodes = space.local_nodes(index);
    std::array<double, n> level;
    std::copy_n(values + std::size_t(nodes[0]) * n, n, level.begin());
    for (unsigned int i = 0; i < nodes.size(); ++i)
      for (unsigned int c = 0; c < n; ++c)
        nodal[c * width + i] = values[std::size_t(nodes[i]) * n + c] - level[c];

    if (cell.reference_law != nullptr)
      apply_reference_law(cell, nodal.data());
    else
      apply_at_points(cell, level.data(), nodal.data());

    for (unsigned int i = 0; i < nodes.size(); ++i)
      for (unsigned int c = 0; c < n; ++c)
        forces[std::size_t(nodes[i]) * n + c] += nodal[c * width + i];
  }
}

template <int dim>
FineVector FineTangent<dim>::operator*(const FineVector &values) const
{
  AssertDimension(values.size(), space.partition().n_owned_unknowns());
  const unsigned int n = space.n_components();
  const double *local = space.ghosts().read(values.data());
  const auto write = [&](double *forces)
  {
    space.pieces().for_each(
        [&](const IndexRange piece)
        { n == 1 ? add_forces<1>(piece, local, forces) : add_forces<dim>(piece, local, forces); });
    films.add_forces(n, local, forces);
  };
  FineVector result = space.zeros();
  space.ghosts().add(result.data(), write);
  return result;
}

template class FineTangent<2>;
template class FineTangent<3>;
} // namespace dmlpg::internal
