#pragma once

#include "discretization/field.h"
#include "mesh/faces/face_shape.h"
#include "mesh/node_layout.h"
#include "space/partition.h"
#include <map>

namespace dmlpg::internal
{
/**
 * A lattice of points on each of some faces. A function of the lattice's degree is known on a face by its
 * values there, so a method gives its own only at these, however the other side cuts the face. They keep off
 * the rim, where a ring's axis may lie.
 */
template <int dim>
class FaceSamples
{
public:
  /** A value and a gradient at each point of each face; or what a functional takes of these. */
  using Values = std::vector<FieldValue<dim>>;

  static constexpr unsigned int most_points = dim == 2 ? 9 : 49;

  struct Sample
  {
    Point<dim> x;
    Tensor<1, dim> normal;
    Tensor<2, dim> inverse_jacobian;
  };

  /** The faces are sorted. */
  FaceSamples(const Mesh<dim> &mesh, std::vector<Entity> faces, unsigned int degree);

  const Mesh<dim> &mesh() const { return parent; }
  const std::vector<Entity> &faces() const { return all; }
  Index position(const Entity &face) const
  {
    return std::lower_bound(all.begin(), all.end(), face) - all.begin();
  }
  unsigned int n_points() const { return steps.size(); }
  Values zeros() const { return Values(samples.size()); }

  /** In the reference cell, for each kind of face. */
  const std::map<VertexMask, std::vector<Point<dim>>> &reference_points() const { return references; }

  const Sample &operator()(const Index face, const unsigned int point) const
  {
    AssertIndexRange(face * n_points() + point, samples.size());
    return samples[face * n_points() + point];
  }

  /** Writes the weight of each point in the value at s. */
  void interpolate(const FacePoint &s, double *weights) const;

  /** The positions of the faces of a range of cells. */
  IndexRange of_cells(const IndexRange cells) const
  {
    return {position({cells.begin, 0}), position({cells.end, 0})};
  }

private:
  const Mesh<dim> &parent;
  std::vector<Entity> all;
  unsigned int degree;
  bool has_triangles;
  FacePoint centre;
  std::vector<std::array<unsigned int, 2>> steps;
  std::map<VertexMask, std::vector<Point<dim>>> references;
  std::vector<Sample> samples;
};

/** Functions with a coefficient at each node, at the samples. Each rank takes the faces of its own cells. All
 * calls communicate. */
template <int dim>
class FaceFunctions
{
public:
  using Values = typename FaceSamples<dim>::Values;

  virtual ~FaceFunctions() = default;

  virtual void add_values(const NodalVector &coefficients, Values &values) const = 0;

  /** Whether the method tests with them too, and then the transpose of add_values(). */
  virtual bool are_tests() const { return false; }
  virtual void add_forces(const Values &, NodalVector &) const {}
};

/** The shape functions of some elements there. */
template <int dim>
class FaceShapeFunctions
{
public:
  using Values = typename FaceSamples<dim>::Values;

  /** Each shape function's value and reference gradient, by point and then function. */
  using Table = std::vector<std::pair<double, Tensor<1, dim>>>;

  /** The samples must outlive it. Communicates. */
  FaceShapeFunctions(const FaceSamples<dim> &samples, const Partition &partition,
                     const std::function<std::span<const Index>(Index cell)> &cell_nodes,
                     const std::function<Table(const std::vector<Point<dim>> &)> &tabulate);

  /** Those of a layout. */
  FaceShapeFunctions(const FaceSamples<dim> &samples, const Partition &partition,
                     const NodeLayout<dim> &layout);

  const Table &table(const Entity &face) const { return tables.at(face.vertices); }

  /** On this rank's part of a vector. */
  void add_values(double factor, const double *coefficients, Values &values) const;
  void add_forces(double factor, const Values &duals, double *forces) const;

private:
  const FaceSamples<dim> &samples;
  unsigned int n_components;
  IndexRange own_faces;
  Graph nodes; // The local ones of each of these faces' cells.
  std::optional<Ghosts> ghosts;
  std::map<VertexMask, Table> tables;
};
} // namespace dmlpg::internal
