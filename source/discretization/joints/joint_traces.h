#pragma once

#include "discretization/joints/face_samples.h"
#include "physics/joints/joint.h"
#include "space/nodal_space.h"
#include <dmlpg/discretization/method.h>

namespace dmlpg::internal
{
/**
 * What a field does at a point of a joint, with the second side turned to the first: the jump u₁ - u₂, and a
 * mean of the traction F₁ n₁ and of -F₂ n₂. Or what a functional takes of these two.
 */
template <int dim>
struct Trace
{
  Tensor<1, dim> jump, traction;
};

template <int dim>
using Traces = std::vector<Trace<dim>>;

template <int dim>
Traces<dim> operator+(Traces<dim> first, const Traces<dim> &second)
{
  AssertDimension(first.size(), second.size());
  for (std::size_t point = 0; point < first.size(); ++point)
  {
    first[point].jump += second[point].jump;
    first[point].traction += second[point].traction;
  }
  return first;
}

/** The quadrature points of all joints, and the maps between nodal vectors and their Traces. The same on
 * every rank. */
template <int dim>
class JointTraces
{
public:
  using Pair = typename Mortar<dim>::Pair;

  /** An overlap. */
  struct Patch
  {
    Index joint;
    const typename Mortar<dim>::Overlap *overlap;
    IndexRange points;
    std::array<Index, 2> faces;   // Among the samples.
    std::array<double, 2> shares; // Of each side in the traction. The softer has more.
    double penalty;               // It makes the energy positive.
  };

  enum Functions
  {
    of_elements = 1,
    of_surplus = 2,
    of_method = 3
  };

  /** The space and the method must outlive it. The form gives the flux. Communicates. */
  JointTraces(const Space<dim> &space, const Method<dim> &method, const Form<dim> &form);

  const NodalSpace<dim> &space() const { return nodes; }
  const std::vector<Patch> &patches() const { return all_patches; }
  const std::vector<Pair> &points() const { return pairs; }
  const Joint<dim> &joint(const Patch &patch) const { return *nodes.problem().assembly->joints[patch.joint]; }

  bool has_surplus() const { return bool(surplus); }
  bool tests_with_surplus() const { return surplus && surplus->are_tests(); }

  /** These two communicate. */
  Traces<dim> of_values(const NodalVector &values, Functions functions) const;
  void add_forces(const Traces<dim> &duals, Functions functions, NodalVector &forces) const;

  /** The tractions without any displacement: the form's initial flux, less the loads on the faces themselves.
   */
  Traces<dim> of_loads(const Form<dim> &form) const;

  /** The nodes of a patch's cells, one after the other. */
  std::vector<Index> nodes_of(const Patch &patch) const;

  /** Those of the elements as a matrix. It has a padded row for each of the patch's points, for the jump and
   * then the traction, and for each component; and a column for each unknown of those nodes. */
  void tabulate(const Patch &patch, std::vector<double> &rows) const;

private:
  /** A field on one side. */
  struct SideValue
  {
    Tensor<1, dim> value, slope, traction;
    Tensor<1, dim> stretch; // The part of the slope along the normal that is no rotation.

    void add(const double weight, const SideValue &other)
    {
      value += weight * other.value;
      slope += weight * other.slope;
      traction += weight * other.traction;
      stretch += weight * other.stretch;
    }
  };

  /** Component c of F n is Σ_d on_gradient[c][d] · ∇u_d + on_value[c][d] u_d. */
  struct TractionLaw
  {
    Tensor<3, dim> on_gradient;
    Tensor<2, dim> on_value;
  };

  void find_laws(const Form<dim> &form);
  std::vector<double> trace_bounds(unsigned int degree) const;
  void find_patches(unsigned int degree, unsigned int rule_degree);

  /** The strain among a gradient. */
  Tensor<2, dim> without_rotation(const Tensor<2, dim> &gradient) const
  {
    return nodes.partition().n_components() == 1 ? gradient : (gradient + dealii::transpose(gradient)) / 2.;
  }

  SideValue side_value(Index sample, const FieldValue<dim> &field) const;
  Traces<dim> interpolate(const std::vector<SideValue> &values) const;

  /** What one side adds to the trace at a point, and the transpose of that. */
  Trace<dim> part_of(const Patch &patch, Index point, unsigned int side, const SideValue &value) const;
  SideValue dual_of(const Patch &patch, Index point, unsigned int side, const Trace<dim> &dual) const;

  const NodalSpace<dim> &nodes;
  FaceSamples<dim> samples;
  FaceShapeFunctions<dim> elements;
  std::shared_ptr<const FaceFunctions<dim>> surplus;
  std::vector<TractionLaw> laws; // For each sample.
  std::vector<Patch> all_patches;
  std::vector<Pair> pairs;
  Graph sides_of_faces; // For each face, 2 × patch + side.
};
} // namespace dmlpg::internal
