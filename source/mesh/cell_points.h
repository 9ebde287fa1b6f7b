#pragma once

#include "mesh/mesh.h"

#include <map>

namespace dmlpg::internal
{
/** Fixed reference points, mapped to one cell after another, as deal.II's FEValues does. One per thread. */
template <int dim>
class CellPoints
{
public:
  CellPoints(const Mesh<dim> &mesh, const dealii::Quadrature<dim> &rule);

  /** Points with no weights: JxW() is the Jacobian's determinant. */
  CellPoints(const Mesh<dim> &mesh, const std::vector<Point<dim>> &reference_points);

  void reinit(Index cell);

  Index cell() const { return current_cell; }
  unsigned int size() const { return rule.size(); }
  const std::vector<Point<dim>> &reference_points() const { return rule.get_points(); }

  /** Whether the cell is a straight simplex, whose Jacobian is the same everywhere. */
  bool is_affine() const { return affine; }

  const Point<dim> &point(const unsigned int q) const { return points[q]; }
  std::span<const Point<dim>> all() const { return points; }
  double determinant(const unsigned int q) const { return determinants[affine ? 0 : q]; }
  /** The volume for each unit of reference volume. */
  double measure(const unsigned int q) const { return determinant(q) * mesh->measure(points[q]); }
  double JxW(const unsigned int q) const { return measure(q) * rule.weight(q); }

  /** ∂x_i / ∂ξ_j and ∂ξ_i / ∂x_j. */
  const Tensor<2, dim> &jacobian(const unsigned int q) const { return jacobians[affine ? 0 : q]; }
  const Tensor<2, dim> &inverse_jacobian(const unsigned int q) const { return inverses[affine ? 0 : q]; }

  /** The gradient in space of a function with this gradient on the reference cell. */
  Tensor<1, dim> push_forward(const unsigned int q, const Tensor<1, dim> &reference_gradient) const
  {
    const Tensor<2, dim> &inverse = inverse_jacobian(q);
    Tensor<1, dim> gradient;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        gradient[j] += reference_gradient[i] * inverse[i][j];
    return gradient;
  }

  double hat(const unsigned int q, const unsigned int vertex) const { return hats.value(q, vertex); }

  Tensor<1, dim> hat_gradient(const unsigned int q, const unsigned int vertex) const
  {
    return push_forward(q, hats.gradient(q, vertex));
  }

private:
  const Mesh<dim> *mesh;
  dealii::Quadrature<dim> rule;
  ShapeTable<dim> hats;
  ShapeTable<dim> curved_shapes;
  Index current_cell = no_index;
  bool affine = false;
  std::vector<Point<dim>> points;
  std::vector<double> determinants;
  std::vector<Tensor<2, dim>> jacobians;
  std::vector<Tensor<2, dim>> inverses;
};

/** Quadrature on the points, edges and faces of cells. A point has one quadrature point, of weight 1. */
template <int dim>
class EntityPoints
{
public:
  /**
   * Exact up to `degree` on straight entities. With `split_by_vertex`, the rule is that exact on each
   * vertex's part of the barycentric dual mesh, which is where that vertex has the largest hat.
   */
  EntityPoints(const Mesh<dim> &mesh, unsigned int degree, bool split_by_vertex = false);

  void reinit(const Entity &entity);

  unsigned int exact_degree() const { return degree; }
  unsigned int size() const { return weights.size(); }
  const Point<dim> &point(const unsigned int q) const { return current->points.point(q); }
  double JxW(const unsigned int q) const { return weights[q]; }

  /** Out of the entity's cell for a face; zero otherwise. */
  const Tensor<1, dim> &normal(const unsigned int q) const { return normals[q]; }

  /** The same points as points of the cell. They are the same for entities with the same `vertices`. */
  const CellPoints<dim> &in_cell() const { return current->points; }

private:
  struct Rule
  {
    CellPoints<dim> points;
    std::vector<double> weights;
    std::array<Tensor<1, dim>, 2> tangents;
    Tensor<1, dim> outward;
  };

  Rule make_rule(const Entity &entity) const;

  const Mesh<dim> *mesh;
  unsigned int degree;
  bool split_by_vertex;
  std::map<VertexMask, Rule> rules;
  Rule *current = nullptr;
  std::vector<double> weights;
  std::vector<Tensor<1, dim>> normals;
};
} // namespace dmlpg::internal
