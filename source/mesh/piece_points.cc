#include "mesh/piece_points.h"

#include "mesh/dual_cells.h"

namespace dmlpg::internal
{
namespace
{
/** Below this measure on the reference cell, a test function is so plain that this degree serves. */
constexpr double small_piece = 0.05;
constexpr unsigned int degree_on_small_pieces = 5;

template <int n_axes>
PieceRule padded_rule(const bool is_simplex, const unsigned int degree)
{
  const dealii::Quadrature<n_axes> rule = reference_rule<n_axes>(is_simplex, degree);
  PieceRule padded(rule.size());
  for (unsigned int q = 0; q < rule.size(); ++q)
  {
    for (unsigned int i = 0; i < n_axes; ++i)
      padded[q].first[i] = rule.point(q)[i];
    padded[q].second = rule.weight(q);
  }
  return padded;
}
} // namespace

PieceRule piece_rule(const unsigned int n_axes, const bool is_simplex, const unsigned int degree)
{
  AssertIndexRange(n_axes - 1, 3);
  return n_axes == 1   ? padded_rule<1>(false, degree)
         : n_axes == 2 ? padded_rule<2>(is_simplex, degree)
                       : padded_rule<3>(is_simplex, degree);
}

template <int dim>
PiecePoints<dim>::PiecePoints(const Mesh<dim> &mesh, const Entity &entity,
                              const std::span<const ReferencePiece<dim>> pieces, const unsigned int degree)
{
  const unsigned int n_axes = entity == entity_of_cell(mesh, entity.cell) ? dim : dim - 1;
  const PieceRule on_large = piece_rule(n_axes, true, degree);
  const PieceRule on_small = piece_rule(n_axes, true, std::min(degree, degree_on_small_pieces));
  std::vector<Point<dim>> reference_points;
  std::vector<const ReferencePiece<dim> *> homes;
  for (const ReferencePiece<dim> &piece : pieces)
    for (const auto &[shares, weight] :
         spanned_measure(piece.axes, n_axes) < small_piece ? on_small : on_large)
    {
      reference_points.push_back(piece.point(shares));
      weights.push_back(weight);
      homes.push_back(&piece);
    }

  mapped = std::make_unique<CellPoints<dim>>(mesh, reference_points);
  mapped->reinit(entity.cell);
  for (unsigned int q = 0; q < size(); ++q)
  {
    std::array<Tensor<1, dim>, dim> axes = homes[q]->axes;
    for (Tensor<1, dim> &axis : axes)
      axis = mapped->jacobian(q) * axis;
    weights[q] *= spanned_measure(axes, n_axes) * mesh.measure(point(q));
    normals.push_back(n_axes < dim ? face_normal(*mapped, entity, q) : Tensor<1, dim>());
  }
}

template class PiecePoints<2>;
template class PiecePoints<3>;
} // namespace dmlpg::internal
