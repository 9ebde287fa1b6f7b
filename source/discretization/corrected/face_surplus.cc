#include "discretization/corrected/face_surplus.h"

#include "discretization/corrected/cell_correction.h"
#include "physics/boundaries/entity_shape.h"

namespace dmlpg::internal
{
namespace
{
template <int dim>
class FaceSurplus final : public FaceFunctions<dim>
{
public:
  FaceSurplus(const NodalSpace<dim> &space, const VertexFits<dim> &fits, const FaceSamples<dim> &samples)
      : layout(*space.layout()),
        n(space.partition().n_components()),
        fits(fits),
        samples(samples),
        elements(samples, space.partition(), layout),
        own_faces(samples.of_cells(fits.cells()))
  {
    Arena::Cursor cursor(arena);
    const Mesh<dim> &mesh = layout.mesh();
    for (Index face = own_faces.begin; face < own_faces.end; ++face)
    {
      const Index cell = samples.faces()[face].cell;
      const Point<dim> centre = vertex_mean(mesh, cell);
      const double length = centre.distance(mesh.node(mesh.cell_nodes(cell)[0]));
      cells.push_back({centre, length,
                       fits.cell_mean(cell, centre, length, lowest_missing_degree(layout, cell), cursor)});
      std::ranges::copy(std::span(cells.back().mean.positions).first(mesh.vertices_per_cell()),
                        std::back_inserter(positions));
    }
    std::ranges::sort(positions);
    positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
    for (unsigned int t = 0; t < fits.basis().size(); ++t)
      factorials.push_back(fits.basis().factorial(t));
  }

  void add_values(const NodalVector &coefficients, typename FaceFunctions<dim>::Values &values) const override
  {
    fits.fit(n, fits.ghosts().read(coefficients.begin()), &positions);
    for_each_piece(own_faces, 32,
                   [&](const IndexRange faces)
                   {
                     for (Index face = faces.begin; face < faces.end; ++face)
                       add_face(face, &values[face * samples.n_points()]);
                   });
  }

private:
  struct Cell
  {
    Point<dim> centre;
    double length;
    typename VertexFits<dim>::CellMean mean;
  };

  void add_face(const Index face, FieldValue<dim> *values) const
  {
    const Cell &cell = cells[face - own_faces.begin];
    const Monomials<dim> &basis = fits.basis();
    std::array<double, n_monomials(dim, max_fit_degree) * dim + 1> derivatives;
    fits.cell_derivatives(cell.mean, n, derivatives.data());
    const auto polynomial = [&](const Point<dim> &x)
    {
      std::array<double, n_monomials(dim, max_fit_degree)> monomials;
      basis.values((x - cell.centre) / cell.length, monomials.data());
      FieldValue<dim> sum;
      for (unsigned int first = first_monomial(dim, cell.mean.lowest_degree), t = first; t < basis.size();
           ++t)
      {
        const Tensor<1, dim> gradient = basis.gradient(t, monomials.data()) / cell.length;
        for (unsigned int c = 0; c < n; ++c)
        {
          const double coefficient = derivatives[(t - first) * n + c] / factorials[t];
          sum.value[c] += coefficient * monomials[t];
          sum.gradient[c] += coefficient * gradient;
        }
      }
      return sum;
    };

    std::vector<Tensor<1, dim>> at_nodes;
    for (const Index node : layout.cell_nodes(samples.faces()[face].cell))
      at_nodes.push_back(polynomial(layout.node(node)).value);
    auto shape = elements.table(samples.faces()[face]).begin();
    for (unsigned int q = 0; q < samples.n_points(); ++q)
    {
      FieldValue<dim> interpolant;
      for (const Tensor<1, dim> &value : at_nodes)
      {
        interpolant.value += shape->first * value;
        interpolant.gradient += dealii::outer_product(value, shape->second);
        ++shape;
      }
      const FieldValue<dim> own = polynomial(samples(face, q).x);
      values[q].value += own.value - interpolant.value;
      values[q].gradient += own.gradient - interpolant.gradient * samples(face, q).inverse_jacobian;
    }
  }

  const NodeLayout<dim> &layout;
  unsigned int n;
  const VertexFits<dim> &fits;
  const FaceSamples<dim> &samples;
  FaceShapeFunctions<dim> elements;
  IndexRange own_faces;
  Arena arena;
  std::vector<Cell> cells;
  std::vector<Index> positions; // Of the fits that these need.
  std::vector<double> factorials;
};
} // namespace

template <int dim>
std::unique_ptr<const FaceFunctions<dim>>
make_face_surplus(const NodalSpace<dim> &space, const VertexFits<dim> &fits, const FaceSamples<dim> &samples)
{
  return std::make_unique<FaceSurplus<dim>>(space, fits, samples);
}

template std::unique_ptr<const FaceFunctions<2>>
make_face_surplus(const NodalSpace<2> &, const VertexFits<2> &, const FaceSamples<2> &);
template std::unique_ptr<const FaceFunctions<3>>
make_face_surplus(const NodalSpace<3> &, const VertexFits<3> &, const FaceSamples<3> &);
} // namespace dmlpg::internal
