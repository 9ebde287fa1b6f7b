#include "discretization/joints/face_samples.h"

#include "discretization/corrected/vertex_fits.h"
#include "mesh/piece_points.h"

namespace dmlpg::internal
{
namespace
{
/** The lattice's size, relative to the face's. */
constexpr double lattice_shrinkage = 0.85;
} // namespace

template <int dim>
FaceSamples<dim>::FaceSamples(const Mesh<dim> &mesh, std::vector<Entity> faces, const unsigned int degree)
    : parent(mesh),
      all(std::move(faces)),
      degree(degree),
      has_triangles(dim == 3 && mesh.is_simplex()),
      centre(has_triangles ? FacePoint(1. / 3, 1. / 3) : FacePoint(0.5, dim == 3 ? 0.5 : 0))
{
  for (unsigned int j = 0; j <= (dim == 3 ? degree : 0); ++j)
    for (unsigned int i = 0; i <= (has_triangles ? degree - j : degree); ++i)
      steps.push_back({i, j});
  AssertIndexRange(n_points(), most_points + 1);

  std::map<VertexMask, CellPoints<dim>> mapped;
  for (const VertexMask face : reference_entities<dim>(mesh.is_simplex(), dim - 1))
  {
    for (const auto &[i, j] : steps)
      references[face].push_back(in_reference_cell<dim>(
          mesh.is_simplex(), face, centre + lattice_shrinkage * (FacePoint(i, j) / degree - centre)));
    mapped.try_emplace(face, mesh, references[face]);
  }
  samples.reserve(all.size() * n_points());
  for (const Entity &face : all)
  {
    CellPoints<dim> &points = mapped.at(face.vertices);
    points.reinit(face.cell);
    for (unsigned int q = 0; q < n_points(); ++q)
      samples.push_back({points.point(q), face_normal(points, face, q), points.inverse_jacobian(q)});
  }
}

template <int dim>
void FaceSamples<dim>::interpolate(const FacePoint &s, double *weights) const
{
  // Row k has the products Π (t - m) / (m + 1) over m < k, for the height t above each side in steps.
  const FacePoint t = degree * (centre + (s - centre) / lattice_shrinkage);
  const std::array<double, 4> heights{t[0], t[1], degree - t[0] - (has_triangles ? t[1] : 0), degree - t[1]};
  std::array<std::array<double, 4>, 9> products{{{1, 1, 1, 1}}};
  for (unsigned int k = 0; k < degree; ++k)
    for (unsigned int side = 0; side < 4; ++side)
      products[k + 1][side] = products[k][side] * (heights[side] - k) / (k + 1);
  for (const auto &[i, j] : steps)
    *weights++ = products[i][0] * products[j][1] *
                 (has_triangles ? products[degree - i - j][2]
                                : products[degree - i][2] * products[dim == 3 ? degree - j : 0][3]);
}

template <int dim>
FaceShapeFunctions<dim>::FaceShapeFunctions(
    const FaceSamples<dim> &samples, const Partition &partition,
    const std::function<std::span<const Index>(Index)> &cell_nodes,
    const std::function<Table(const std::vector<Point<dim>> &)> &tabulate)
    : samples(samples),
      n_components(partition.n_components()),
      own_faces(samples.of_cells(cells_of_rank(samples.mesh(), partition.ranks())))
{
  for (Index face = own_faces.begin; face < own_faces.end; ++face)
    nodes.append(cell_nodes(samples.faces()[face].cell));
  ghosts.emplace(partition, nodes.entries);
  for (Index &node : nodes.entries)
    node = ghosts->local(node);
  for (const auto &[face, points] : samples.reference_points())
    tables[face] = tabulate(points);
}

template <int dim>
FaceShapeFunctions<dim>::FaceShapeFunctions(const FaceSamples<dim> &samples, const Partition &partition,
                                            const NodeLayout<dim> &layout)
    : FaceShapeFunctions(
          samples, partition, [&](const Index cell) { return layout.cell_nodes(cell); },
          [&](const std::vector<Point<dim>> &points)
          {
            const ShapeTable<dim> shapes(layout.shapes(), points);
            Table table;
            for (unsigned int q = 0; q < points.size(); ++q)
              for (unsigned int k = 0; k < shapes.n_shapes(); ++k)
                table.emplace_back(shapes.value(q, k), shapes.gradient(q, k));
            return table;
          })
{
}

template <int dim>
void FaceShapeFunctions<dim>::add_values(const double factor, const double *coefficients,
                                         Values &values) const
{
  const double *local = ghosts.value().read(coefficients);
  for_each_piece(own_faces, 64,
                 [&](const IndexRange faces)
                 {
                   for (Index face = faces.begin; face < faces.end; ++face)
                   {
                     auto shape = table(samples.faces()[face]).begin();
                     for (unsigned int q = 0; q < samples.n_points(); ++q)
                     {
                       FieldValue<dim> sum;
                       for (const std::size_t node : nodes[face - own_faces.begin])
                       {
                         for (unsigned int c = 0; c < n_components; ++c)
                         {
                           sum.value[c] += local[node * n_components + c] * shape->first;
                           sum.gradient[c] += local[node * n_components + c] * shape->second;
                         }
                         ++shape;
                       }
                       FieldValue<dim> &result = values[face * samples.n_points() + q];
                       result.value += factor * sum.value;
                       result.gradient += factor * (sum.gradient * samples(face, q).inverse_jacobian);
                     }
                   }
                 });
}

template <int dim>
void FaceShapeFunctions<dim>::add_forces(const double factor, const Values &duals, double *forces) const
{
  ghosts.value().add(forces,
                     [&](double *local)
                     {
                       for (Index face = own_faces.begin; face < own_faces.end; ++face)
                       {
                         auto shape = table(samples.faces()[face]).begin();
                         for (unsigned int q = 0; q < samples.n_points(); ++q)
                         {
                           const FieldValue<dim> &dual = duals[face * samples.n_points() + q];
                           const Tensor<2, dim> pulled_back =
                               dual.gradient * dealii::transpose(samples(face, q).inverse_jacobian);
                           for (const std::size_t node : nodes[face - own_faces.begin])
                           {
                             for (unsigned int c = 0; c < n_components; ++c)
                               local[node * n_components + c] +=
                                   factor * (dual.value[c] * shape->first + pulled_back[c] * shape->second);
                             ++shape;
                           }
                         }
                       }
                     });
}

template class FaceSamples<2>;
template class FaceSamples<3>;
template class FaceShapeFunctions<2>;
template class FaceShapeFunctions<3>;
} // namespace dmlpg::internal
