#include "discretization/points/element_tangent.h"

#include "discretization/elements/cell_pieces.h"
#include "solver/projection.h"

#include <deal.II/base/index_set.h>

#include <Epetra_FECrsMatrix.h>

namespace dmlpg::internal
{
namespace
{
/** Finds the tangents of any cell that has a node of this rank. Those that several ranks touch are sent to
 * all. */
template <int dim>
class TangentsByCell
{
public:
  TangentsByCell(const SolidEquations<dim> &equations, const PointTangents &tangents)
      : own(equations.batches().cells()),
        size(std::size_t(equations.n_entries()) * dense::padded(equations.batches().cell_rule().size())),
        of_own(tangents.cells.data())
  {
    const Ranks &ranks = equations.problem().ranks;
    const Mesh<dim> &mesh = *equations.problem().mesh;
    for (Index cell = 0, rank = 0; cell < mesh.n_cells() && ranks.size() > 1; ++cell)
    {
      while (std::ranges::min(mesh.cell_nodes(cell)) >= ranks.share(mesh.n_nodes(), rank).end)
        ++rank;
      if (std::ranges::max(mesh.cell_nodes(cell)) >= ranks.share(mesh.n_nodes(), rank).end)
        shared.push_back(cell);
    }
    of_shared.resize(shared.size() * size);
    for (std::size_t k = 0; k < shared.size(); ++k)
      if (own.contains(shared[k]))
        std::copy_n((*this)(shared[k]), size, &of_shared[k * size]);
    ranks.sum(of_shared);
  }

  const double *operator()(const Index cell) const
  {
    return own.contains(cell) ? of_own + (cell - own.begin) * size
                              : &of_shared[(std::ranges::lower_bound(shared, cell) - shared.begin()) * size];
  }

private:
  IndexRange own;
  std::size_t size;
  const double *of_own;
  std::vector<Index> shared;
  std::vector<double> of_shared;
};

/** A matrix of Trilinos to whose rows any rank adds, without what the supports hold. */
template <int dim>
class FreeRows
{
public:
  explicit FreeRows(const SolidUnknowns<dim> &unknowns)
      : unknowns(unknowns),
        projectors(unknowns.nodes().partition().n_nodes()),
        matrix(std::make_shared<Epetra_FECrsMatrix>(Copy,
                                                    unknowns.partition().owned_unknowns().make_trilinos_map(
                                                        unknowns.partition().ranks().communicator()),
                                                    dim == 2 ? 48 : 128))
  {
    for (const Constraints::Projector &projector : unknowns.nodes().constraints().projectors())
      projectors[projector.node] = &projector;
  }

  void add(const std::size_t row, const std::span<const int> columns, const double *values)
  {
    status =
        std::min(status, matrix->InsertGlobalValues(int(row), int(columns.size()), values, columns.data()));
  }

  void add_coupling(const Index node, const Index site, Tensor<1, dim> coupling)
  {
    keep_free(node, &coupling[0]);
    const int of_site = unknowns.index_of_site(site);
    add(of_site, columns_of(node), &coupling[0]);
    for (unsigned int c = 0; c < dim; ++c)
      add(unknowns.index_of_node(node) + c, {&of_site, 1}, &coupling[c]);
  }

  void add_block(const Index node, const Index other, Tensor<2, dim> block)
  {
    for (unsigned int c = 0; c < dim; ++c)
      keep_free(other, &block[c][0]);
    for (unsigned int d = 0; d < dim; ++d)
      keep_free(node, &block[0][d], dim);
    for (unsigned int c = 0; c < dim; ++c)
      add(unknowns.index_of_node(node) + c, columns_of(other), &block[c][0]);
  }

  std::array<int, dim> columns_of(const Index node) const
  {
    std::array<int, dim> columns{};
    std::iota(columns.begin(), columns.end(), int(unknowns.index_of_node(node)));
    return columns;
  }

  std::shared_ptr<Epetra_CrsMatrix> finish()
  {
    status = std::min(status, matrix->GlobalAssemble());
    if (unknowns.partition().ranks().max(-status) > 0)
      throw SolveError("Trilinos could not store a matrix. Use a coarser mesh, or more ranks.");
    return matrix;
  }

private:
  void keep_free(const Index node, double *vector, const std::size_t step = 1) const
  {
    if (projectors[node] != nullptr)
      projectors[node]->keep_free(dim, vector, step);
  }

  const SolidUnknowns<dim> &unknowns;
  std::vector<const Constraints::Projector *> projectors;
  std::shared_ptr<Epetra_FECrsMatrix> matrix;
  int status = 0;
};

template <int dim>
void add_follower_terms(const SolidEquations<dim> &equations, const PointTangents &tangents, const Index b,
                        FreeRows<dim> &rows)
{
  const PointBatches<dim> &batches = equations.batches();
  const typename PointBatches<dim>::Batch &face = batches[b];
  const std::span<const Index> nodes = equations.unknowns().nodes().layout()->cell_nodes(face.cell);
  const double *values = equations.displacement().shape_values(b),
               *gradients = equations.displacement().shape_gradients(b);
  const unsigned int n = equations.n_strains();
  for (unsigned int other = 0; other < nodes.size(); ++other)
  {
    std::vector<Tensor<2, dim>> blocks(nodes.size());
    for (unsigned int q = 0; q < face.size; ++q)
    {
      Tensor<1, dim> gradient;
      for (unsigned int k = 0; k < dim * dim; ++k)
        gradient[k % dim] += gradients[(other * dim + k / dim) * face.length + q] *
                             batches.inverse_jacobians(face)[k * face.length + q];
      const double hoop = n > dim * dim ? values[other * face.length + q] / batches.points(face)[q][0] : 0;
      const double *slopes = &tangents.faces[(face.start - batches.cell_length() + q) * dim * n];
      Tensor<2, dim> source;
      for (unsigned int c = 0; c < dim; ++c)
        for (unsigned int k = 0; k < n; ++k)
          source[c][k / dim % dim] += slopes[c * n + k] * (k < dim * dim ? gradient[k % dim] : hoop);
      for (unsigned int a = 0; a < nodes.size(); ++a)
        blocks[a] += values[a * face.length + q] * source;
    }
    for (unsigned int a = 0; a < nodes.size(); ++a)
      if (blocks[a] != Tensor<2, dim>())
        rows.add_block(nodes[a], nodes[other], blocks[a]);
  }
}
} // namespace

/** Adds the rows of some of a cell's nodes. One per thread. */
template <int dim>
class ElementTangent<dim>::CellTangent
{
public:
  CellTangent(ElementTangent &whole, const TangentsByCell<dim> &tangents, const Use use)
      : whole(whole),
        unknowns(whole.equations.unknowns()),
        layout(*unknowns.nodes().layout()),
        tangents(tangents),
        use(use),
        points(layout.mesh(), whole.equations.batches().cell_rule()),
        shapes(layout.shapes(), points.reference_points()),
        n_strains(whole.equations.n_strains()),
        n_channels(whole.equations.n_channels()),
        n_shapes(shapes.n_shapes()),
        n_sites(n_channels > n_strains ? layout.mesh().vertices_per_cell() : 0),
        width(dense::padded(dim * n_shapes + n_sites))
  {
  }

  void operator()(const Index cell, const IndexRange rows)
  {
    points.reinit(cell);
    const unsigned int n_rows = points.size() * n_strains;
    tests.reserve(n_rows * n_shapes);
    fluxes.zeros(n_rows * width);
    of_sites.assign(n_sites * n_sites, 0);
    for (unsigned int q = 0; q < points.size(); ++q)
      try_at(q, tangents(cell));

    // The rows lie by channel and then point, so those of one component are a range. The hoop strain's
    // follow.
    double *matrix = entries.reserve((dim + 1) * n_shapes * width);
    for (unsigned int c = 0; c * dim < n_strains; ++c)
    {
      const unsigned int first = c * dim * points.size();
      dense::multiply({n_shapes, std::min(dim * points.size(), n_rows - first), width},
                      {tests.data() + first * n_shapes, 1, n_shapes}, {fluxes.data() + first * width, width},
                      {matrix + c * n_shapes * width, width});
    }
    if (n_strains > dim * dim)
      dense::add_multiple(n_shapes * width, 1, matrix + dim * n_shapes * width, matrix);
    add_rows(cell, rows);
  }

private:
  using Matrix = std::array<SolidResponse::Row, SolidResponse::n_channels>;

  void split_into_blocks(Matrix &tangent) const
  {
    // In space, a deviatoric tangent has the trace 10 μ.
    const double n_normal = dim == 2 && n_strains == 4 ? 2 : 3, unit_trace = n_strains == 9   ? 10
                                                                             : n_strains == 5 ? 6
                                                                                              : 14. / 3;
    const SolidResponse::Row coupling = tangent[n_strains];
    double shear = 0, size = 0;
    for (unsigned int k = 0; k < n_strains; ++k)
    {
      shear += std::abs(tangent[k][k]) / unit_trace;
      size += coupling[k] * coupling[k] / n_normal;
    }
    for (unsigned int k = 0; k < n_strains && size > 0; ++k)
      for (unsigned int l = 0; l < n_strains; ++l)
        tangent[k][l] += 2 * shear / (3 * size) * coupling[k] * coupling[l];
    tangent[n_strains][n_strains] = size / (2 * shear) - coupling[n_strains];
  }

  void try_at(const unsigned int q, const double *triangle)
  {
    Matrix tangent;
    for (unsigned int k = 0, length = dense::padded(points.size()); k < n_channels; ++k)
      for (unsigned int l = 0; l <= k; ++l, triangle += length)
        tangent[k][l] = tangent[l][k] = triangle[q];
    if (use == Use::in_blocks && n_sites > 0)
      split_into_blocks(tangent);

    const auto test = [&](const unsigned int k) { return tests.data() + (k * points.size() + q) * n_shapes; };
    for (unsigned int b = 0; b < n_shapes; ++b)
    {
      const Tensor<1, dim> gradient = points.push_forward(q, shapes.gradient(q, b));
      for (unsigned int k = 0; k < n_strains; ++k)
        test(k)[b] = k < dim * dim ? gradient[k % dim] : shapes.value(q, b) / points.point(q)[0];
    }
    for (unsigned int k = 0; k < n_strains; ++k)
    {
      double *flux = fluxes.data() + (k * points.size() + q) * width;
      for (unsigned int l = 0; l < n_strains; ++l)
        if (tangent[k][l] != 0)
          dense::add_multiple(n_shapes, tangent[k][l], test(l), flux + l / dim % dim * n_shapes);
      for (unsigned int a = 0; a < n_sites; ++a)
        flux[dim * n_shapes + a] = tangent[k][n_strains] * points.hat(q, a);
    }
    for (unsigned int a = 0; a < n_sites; ++a)
      for (unsigned int b = 0; b < n_sites; ++b)
        of_sites[a * n_sites + b] += tangent[n_strains][n_strains] * points.hat(q, a) * points.hat(q, b);
  }

  void add_rows(const Index cell, const IndexRange rows)
  {
    const std::span<const Index> nodes = layout.cell_nodes(cell);
    for (unsigned int a = 0; a < n_shapes; ++a)
    {
      if (!rows.contains(nodes[a]))
        continue;
      const auto row = [&](const unsigned int c) { return entries.data() + (c * n_shapes + a) * width; };
      for (unsigned int b = 0; b < n_shapes; ++b)
        for (unsigned int c = 0, position = whole.of_displacement.position(nodes[a], nodes[b]); c < dim; ++c)
          for (unsigned int d = 0; d < dim; ++d)
            whole.of_displacement.row(nodes[a], c)[position * dim + d] += row(c)[d * n_shapes + b];

      for (unsigned int b = 0; b < n_sites; ++b)
      {
        const std::span<const Index>
            sites = unknowns.cell_sites(cell),
            coupled = whole.sites_of_nodes[nodes[a] - unknowns.nodes().partition().owned().begin];
        const Index *place = std::lower_bound(coupled.data(), coupled.data() + coupled.size(), sites[b]);
        for (unsigned int c = 0; c < dim; ++c)
          whole.couplings[place - whole.sites_of_nodes.entries.data()][c] +=
              unknowns.scale(sites[b]) * row(c)[dim * n_shapes + b];
        if (a < n_sites) // The vertices come first.
          whole.of_pressure.value().row(sites[a], 0)[whole.pressure_block().position(sites[a], sites[b])] +=
              unknowns.scale(sites[a]) * unknowns.scale(sites[b]) * of_sites[a * n_sites + b];
      }
    }
  }

  ElementTangent &whole;
  const SolidUnknowns<dim> &unknowns;
  const NodeLayout<dim> &layout;
  const TangentsByCell<dim> &tangents;
  Use use;
  CellPoints<dim> points;
  ShapeTable<dim> shapes;
  unsigned int n_strains, n_channels, n_shapes, n_sites, width;
  Scratch<double> tests, fluxes,
      entries; // The columns of the last two are by component and node, and then the sites.
  std::vector<double> of_sites;
};

template <int dim>
ElementTangent<dim>::ElementTangent(const SolidEquations<dim> &equations, const PointTangents &tangents,
                                    const Use use)
    : equations(equations), of_displacement(equations.unknowns().nodes().couplings(), dim)
{
  const SolidUnknowns<dim> &unknowns = equations.unknowns();
  const NodeLayout<dim> &layout = *unknowns.nodes().layout();
  if (unknowns.has_pressure())
  {
    const auto list_neighbors =
        [&graph = *unknowns.nodes().sites()](const Index site, std::vector<Index> &row)
    { std::ranges::copy(graph.neighbors(site), std::back_inserter(row)); };
    of_pressure.emplace(std::make_shared<const Sparsity>(
                            unknowns.pressures(), build_graph(unknowns.pressures().owned(), list_neighbors)),
                        1);

    const auto list_sites = [&](const Index node, std::vector<Index> &row)
    {
      for (const Index cell : layout.mesh().node_cells(layout.vertex_of(node)))
        if (std::ranges::count(layout.cell_nodes(cell), node) > 0)
          std::ranges::copy(unknowns.cell_sites(cell), std::back_inserter(row));
      std::ranges::sort(row);
      row.erase(std::unique(row.begin(), row.end()), row.end());
    };
    sites_of_nodes = build_graph(unknowns.nodes().partition().owned(), list_sites);
    couplings.resize(sites_of_nodes.entries.size());
    ghost_sites.emplace(unknowns.pressures(), sites_of_nodes.entries);
  }
  const TangentsByCell<dim> by_cell(equations, tangents);
  for_cells_of_pieces(equations.problem(), layout,
                      [&] { return std::make_shared<CellTangent>(*this, by_cell, use); });
}

template <int dim>
void ElementTangent<dim>::subtract_coupling(const double *pressures, double *forces) const
{
  const Ghosts &ghosts = ghost_sites.value();
  const auto subtract = [&, local = ghosts.read(pressures)](const IndexRange nodes)
  {
    for (std::size_t node = nodes.begin; node < nodes.end; ++node)
      for (std::size_t k = sites_of_nodes.starts[node]; k < sites_of_nodes.starts[node + 1]; ++k)
        dense::add_multiple(dim, -local[ghosts.local(sites_of_nodes.entries[k])], &couplings[k][0],
                            forces + node * dim);
  };
  for_each_piece({0, sites_of_nodes.size()}, 4096, subtract);
}

template <int dim>
std::shared_ptr<Epetra_CrsMatrix> ElementTangent<dim>::constrained_whole(const PointTangents &tangents) const
{
  const SolidUnknowns<dim> &unknowns = equations.unknowns();
  const BlockMatrix held = constrained(of_displacement, unknowns.nodes().constraints());
  refuse_too_many_entries(unknowns.partition().ranks().max(2. * held.n_entries()));
  FreeRows<dim> rows(unknowns);
  std::vector<int> columns;
  const IndexRange owned = held.partition().owned();
  for (Index node = owned.begin; node < owned.end; ++node)
  {
    columns.clear();
    for (const Index other : held.columns(node))
      std::ranges::copy(rows.columns_of(other), std::back_inserter(columns));
    for (unsigned int c = 0; c < dim; ++c)
      rows.add(unknowns.index_of_node(node) + c, columns, held.row(node, c));
    if (of_pressure)
      for (std::size_t k = sites_of_nodes.starts[node - owned.begin];
           const Index site : sites_of_nodes[node - owned.begin])
        rows.add_coupling(node, site, couplings[k++]);
  }

  if (of_pressure)
    for (Index site = unknowns.pressures().owned().begin; site < unknowns.pressures().owned().end; ++site)
    {
      columns.clear();
      for (const Index other : of_pressure->columns(site))
        columns.push_back(unknowns.index_of_site(other));
      rows.add(unknowns.index_of_site(site), columns, of_pressure->row(site, 0));
    }
  for (Index b = equations.batches().cells().size(); b < equations.batches().size(); ++b)
    add_follower_terms(equations, tangents, b, rows);
  return rows.finish();
}

template class ElementTangent<2>;
template class ElementTangent<3>;
} // namespace dmlpg::internal
