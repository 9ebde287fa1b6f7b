#include "discretization/joints/joint_traces.h"

#include "base/dense_kernel.h"
#include "forms/form_values.h"
#include <deal.II/base/symmetric_tensor.h>

namespace dmlpg::internal
{
namespace
{
/** The penalty over the least that keeps the energy positive. The cells at a joint keep 1 - 1 / this of
 * theirs. */
constexpr double penalty_margin = 3;

} // namespace

template <int dim>
JointTraces<dim>::JointTraces(const Space<dim> &space, const Method<dim> &method, const Form<dim> &form)
    : nodes(space.definition()),
      samples(*nodes.problem().mesh, nodes.problem().assembly->acting_faces,
              std::min(std::max(method.trial_degree(), method.node_degree() + 1), dim == 2 ? 8U : 6U)),
      elements(samples, nodes.partition(), *nodes.layout()),
      surplus(method.face_surplus(space, samples))
{
  const unsigned int tests = tests_with_surplus() ? method.trial_degree() : method.node_degree();
  const bool has_quadrilaterals = dim == 3 && !samples.mesh().is_simplex();
  nodes.problem().ranks.all_or_none(
      [&]
      {
        find_laws(form);
        // The rule is exact for a test function times a trial function, or times the traction of a surplus.
        // On quadrilaterals the degree counts along each axis.
        find_patches(tests,
                     std::max((has_quadrilaterals ? 4 : 2) * tests, tests + method.trial_degree() - 1) +
                         (dim == 2 ? 2 : 0));
      });
}

template <int dim>
void JointTraces<dim>::find_laws(const Form<dim> &form)
{
  FormValues<dim> values(form, nodes.problem());
  for (Index face = 0; face < samples.faces().size(); ++face)
    for (unsigned int q = 0; q < samples.n_points(); ++q)
    {
      TractionLaw &law = laws.emplace_back();
      for (const auto &[c, i, d, j, value] : values.tangent(samples.faces()[face].cell, samples(face, q).x))
        if (i < dim)
          (j < dim ? law.on_gradient[c][d][j] : law.on_value[c][d]) += value * samples(face, q).normal[i];
    }
}

/**
 * For each face, a C with ∫_face |F n|² ≤ C ∫_cell F : ∇u, shared among the cell's faces. For polynomials of
 * degree k, that is (k + 1) (k + dim) / height on a simplex (Warburton and Hesthaven, 2003), and (k + 1)² /
 * height otherwise, times the modulus along the normal.
 */
template <int dim>
std::vector<double> JointTraces<dim>::trace_bounds(const unsigned int degree) const
{
  const Mesh<dim> &mesh = samples.mesh();
  CellPoints<dim> inside(mesh, reference_rule<dim>(mesh.is_simplex(), 3));
  std::vector<double> bounds;
  for (Index face = 0; face < samples.faces().size(); ++face)
  {
    const Entity &entity = samples.faces()[face];
    inside.reinit(entity.cell);
    double least_determinant = INFINITY, mean_measure = 0;
    for (unsigned int q = 0; q < inside.size(); ++q)
    {
      least_determinant = std::min(least_determinant, inside.determinant(q));
      mean_measure += mesh.measure(inside.point(q)) / inside.size();
    }

    // The reference gradient of the face's hats, whose image has the length 1 / height.
    Tensor<1, dim> across;
    for (unsigned int a = 0; a < mesh.vertices_per_cell(); ++a)
      if (entity.has_vertex(a))
        across += LagrangeShapes<dim>::get(mesh.is_simplex(), 1)
                      .gradient(a, samples.reference_points().at(entity.vertices)[0]);

    double largest = 0;
    for (unsigned int q = 0; q < samples.n_points(); ++q)
    {
      const auto &[x, normal, inverse] = samples(face, q);
      const double modulus = dealii::eigenvalues(
          dealii::symmetrize(laws[face * samples.n_points() + q].on_gradient * normal))[0];
      const double distortion = std::max(1., 1 / (dealii::determinant(inverse) * least_determinant)) *
                                std::max(1., mesh.measure(x) / mean_measure);
      largest = std::max(largest, modulus * (across * inverse).norm() * distortion);
    }
    const IndexRange siblings = samples.of_cells({entity.cell, entity.cell + 1});
    bounds.push_back(largest * siblings.size() *
                     (mesh.is_simplex() ? degree * (degree - 1 + dim) : (degree + 1) * (degree + 1)));
  }
  return bounds;
}

template <int dim>
void JointTraces<dim>::find_patches(const unsigned int degree, const unsigned int rule_degree)
{
  const std::vector<double> bounds = trace_bounds(degree);
  const auto &joints = nodes.problem().assembly->joints;
  std::vector<Index> faces;
  for (Index j = 0; j < joints.size(); ++j)
    for (const typename Mortar<dim>::Overlap &overlap : joints[j]->mortar.overlaps)
    {
      Patch &patch = all_patches.emplace_back(
          Patch{j,
                &overlap,
                {},
                {samples.position(joints[j]->face(overlap, 0)), Index(samples.faces().size())},
                {},
                1});
      if (joints[j]->n_sides() == 2)
      {
        patch.faces[1] = samples.position(joints[j]->face(overlap, 1));
        const double first = bounds[patch.faces[0]], second = bounds[patch.faces[1]];
        patch.shares = {second / (first + second), first / (first + second)};
        patch.penalty = penalty_margin * first * patch.shares[0];
      }
      faces.insert(faces.end(), patch.faces.begin(), patch.faces.end());
    }
  sides_of_faces = places_of(faces, samples.faces().size() + 1);

  // A quadrilateral that is no parallelogram has no polynomials on the other side's pieces.
  const PieceRule plain = piece_rule(dim - 1, true, rule_degree),
                  fine = piece_rule(dim - 1, true, rule_degree + 6);
  std::vector<std::vector<Pair>> found(all_patches.size());
  for_each_piece({0, Index(found.size())}, 256,
                 [&](const IndexRange piece)
                 {
                   for (Index k = piece.begin; k < piece.end; ++k)
                   {
                     const Mortar<dim> &mortar = joint(all_patches[k]).mortar;
                     bool is_bilinear = false;
                     for (unsigned int side = 0; side < joint(all_patches[k]).n_sides(); ++side)
                     {
                       const FaceShape<dim> &face = mortar.sides[side][all_patches[k].overlap->faces[side]];
                       is_bilinear = is_bilinear || (!face.is_affine && !face.is_curved);
                     }
                     found[k] = mortar.points(*all_patches[k].overlap, is_bilinear ? fine : plain);
                   }
                 });
  for (Index k = 0; k < found.size(); ++k)
  {
    all_patches[k].points = {Index(pairs.size()), Index(pairs.size() + found[k].size())};
    std::ranges::copy(std::exchange(found[k], {}), std::back_inserter(pairs));
  }
}

template <int dim>
typename JointTraces<dim>::SideValue JointTraces<dim>::side_value(const Index sample,
                                                                  const FieldValue<dim> &field) const
{
  const TractionLaw &law = laws[sample];
  const Tensor<1, dim> &normal = samples(sample / samples.n_points(), sample % samples.n_points()).normal;
  SideValue result{field.value, field.gradient * normal, law.on_value * field.value,
                   without_rotation(field.gradient) * normal};
  for (unsigned int c = 0; c < dim; ++c)
    result.traction[c] += dealii::scalar_product(law.on_gradient[c], field.gradient);
  return result;
}

/** The first side of a tie goes on to the second, so that a gap between the meshes strains no rigid motion. A
 * true gap has no material, so it is a rigid link. */
template <int dim>
Trace<dim> JointTraces<dim>::part_of(const Patch &patch, const Index point, const unsigned int side,
                                     const SideValue &value) const
{
  const Joint<dim> &own = joint(patch);
  if (side == 1)
    return {-(value.value * own.turn), -patch.shares[1] * (value.traction * own.turn)};
  const double bridges = own.bridges_gaps() ? 1 : 0;
  return {value.value + bridges * (pairs[point].distance * value.slope - pairs[point].gap * value.stretch),
          patch.shares[0] * value.traction};
}

template <int dim>
typename JointTraces<dim>::SideValue JointTraces<dim>::dual_of(const Patch &patch, const Index point,
                                                               const unsigned int side,
                                                               const Trace<dim> &dual) const
{
  const Joint<dim> &own = joint(patch);
  if (side == 1)
    return {-(own.turn * dual.jump), {}, -patch.shares[1] * (own.turn * dual.traction)};
  const double bridges = own.bridges_gaps() ? 1 : 0;
  return {dual.jump, bridges * pairs[point].distance * dual.jump, patch.shares[0] * dual.traction,
          -bridges * pairs[point].gap * dual.jump};
}

template <int dim>
Traces<dim> JointTraces<dim>::interpolate(const std::vector<SideValue> &values) const
{
  Traces<dim> traces(pairs.size());
  for_each_piece({0, Index(all_patches.size())}, 128,
                 [&](const IndexRange piece)
                 {
                   std::array<double, FaceSamples<dim>::most_points> weights;
                   for (const Patch &patch : std::span(all_patches).subspan(piece.begin, piece.size()))
                     for (Index point = patch.points.begin; point < patch.points.end; ++point)
                       for (unsigned int side = 0; side < joint(patch).n_sides(); ++side)
                       {
                         samples.interpolate(pairs[point].at[side], weights.data());
                         SideValue sum;
                         for (unsigned int q = 0; q < samples.n_points(); ++q)
                           sum.add(weights[q], values[patch.faces[side] * samples.n_points() + q]);
                         const Trace<dim> part = part_of(patch, point, side, sum);
                         traces[point].jump += part.jump;
                         traces[point].traction += part.traction;
                       }
                 });
  return traces;
}

template <int dim>
Traces<dim> JointTraces<dim>::of_values(const NodalVector &values, const Functions functions) const
{
  typename FaceSamples<dim>::Values fields = samples.zeros();
  if ((functions & of_elements) != 0)
    elements.add_values(1, values.begin(), fields);
  if ((functions & of_surplus) != 0 && surplus)
    surplus->add_values(values, fields);
  static_assert(sizeof(FieldValue<dim>) == dim * (dim + 1) * sizeof(double));
  nodes.problem().ranks.sum(std::span(&fields.at(0).value[0], fields.size() * dim * (dim + 1)));

  std::vector<SideValue> sides(fields.size());
  for (Index sample = 0; sample < sides.size(); ++sample)
    sides[sample] = side_value(sample, fields[sample]);
  return interpolate(sides);
}

template <int dim>
Traces<dim> JointTraces<dim>::of_loads(const Form<dim> &form) const
{
  FormValues<dim> values(form, nodes.problem());
  std::vector<SideValue> sides;
  for (Index face = 0; const Entity &entity : samples.faces())
  {
    const Index first = face++ * samples.n_points();
    const auto at = [&](const Index sample) { return samples(first / samples.n_points(), sample - first); };
    for (Index sample = first; sample < first + samples.n_points() && form.has_initial_flux(entity.cell);
         ++sample)
    {
      sides.resize(laws.size());
      sides[sample].traction += values.initial_flux(entity.cell, at(sample).x) * at(sample).normal;
    }
    for (const BoundaryPart<dim> &part : values.boundaries())
      for (Index sample = first;
           sample < first + samples.n_points() && part.load && !part.film && is_among(part.entities, entity);
           ++sample)
      {
        sides.resize(laws.size());
        sides[sample].traction -= part.load(at(sample).x, at(sample).normal, entity.cell);
      }
  }
  return sides.empty() ? Traces<dim>(pairs.size()) : interpolate(sides);
}

template <int dim>
void JointTraces<dim>::add_forces(const Traces<dim> &duals, const Functions functions,
                                  NodalVector &forces) const
{
  AssertDimension(duals.size(), pairs.size());
  typename FaceSamples<dim>::Values fields = samples.zeros();
  const auto gather = [&](const Index face)
  {
    std::array<double, FaceSamples<dim>::most_points> weights;
    std::vector<SideValue> sums(samples.n_points());
    for (const Index place : sides_of_faces[face])
      for (Index point = all_patches[place / 2].points.begin; point < all_patches[place / 2].points.end;
           ++point)
      {
        samples.interpolate(pairs[point].at[place % 2], weights.data());
        const SideValue dual = dual_of(all_patches[place / 2], point, place % 2, duals[point]);
        for (unsigned int q = 0; q < sums.size(); ++q)
          sums[q].add(weights[q], dual);
      }
    for (unsigned int q = 0; q < sums.size(); ++q)
    {
      const TractionLaw &law = laws[face * sums.size() + q];
      fields[face * sums.size() + q] = {
          sums[q].value + sums[q].traction * law.on_value,
          dealii::outer_product(sums[q].slope, samples(face, q).normal) +
              without_rotation(dealii::outer_product(sums[q].stretch, samples(face, q).normal)) +
              sums[q].traction * law.on_gradient};
    }
  };
  for_each_piece({0, Index(samples.faces().size())}, 32,
                 [&](const IndexRange faces)
                 {
                   for (Index face = faces.begin; face < faces.end; ++face)
                     gather(face);
                 });

  if ((functions & of_elements) != 0)
    elements.add_forces(1, fields, forces.begin());
  if ((functions & of_surplus) != 0 && tests_with_surplus())
    surplus->add_forces(fields, forces);
}

template <int dim>
std::vector<Index> JointTraces<dim>::nodes_of(const Patch &patch) const
{
  std::vector<Index> found;
  for (unsigned int side = 0; side < joint(patch).n_sides(); ++side)
    std::ranges::copy(nodes.layout()->cell_nodes(samples.faces()[patch.faces[side]].cell),
                      std::back_inserter(found));
  return found;
}

template <int dim>
void JointTraces<dim>::tabulate(const Patch &patch, std::vector<double> &rows) const
{
  const unsigned int n = nodes.partition().n_components(), n_shapes = nodes.layout()->shapes().size(),
                     n_unknowns = n * n_shapes;
  const unsigned int width = dense::padded(joint(patch).n_sides() * n_unknowns),
                     n_points = patch.points.size();
  rows.assign(std::size_t(n_points) * 2 * n * width, 0);

  // Each shape function has a value and a slope, and for each pair of components a traction and a stretch.
  const unsigned int n_channels = 2 + 2 * n * n, stride = dense::padded(n_shapes * n_channels);
  thread_local std::vector<double> at_samples, weights, at_points;
  at_samples.resize(samples.n_points() * stride);
  weights.resize(n_points * samples.n_points());
  at_points.resize(n_points * stride);
  for (unsigned int side = 0; side < joint(patch).n_sides(); ++side)
  {
    const Index face = patch.faces[side];
    auto shape = elements.table(samples.faces()[face]).begin();
    for (unsigned int q = 0; q < samples.n_points(); ++q)
      for (unsigned int k = 0; k < n_shapes; ++k, ++shape)
      {
        const TractionLaw &law = laws[face * samples.n_points() + q];
        const Tensor<1, dim> gradient = shape->second * samples(face, q).inverse_jacobian;
        double *channels = &at_samples[q * stride + k * n_channels];
        channels[0] = shape->first;
        channels[1] = gradient * samples(face, q).normal;
        for (unsigned int d = 0; d < n; ++d)
        {
          Tensor<2, dim> whole;
          whole[d] = gradient;
          const Tensor<1, dim> stretch = without_rotation(whole) * samples(face, q).normal;
          for (unsigned int c = 0; c < n; ++c)
          {
            channels[2 + d * n + c] = law.on_gradient[c][d] * gradient + law.on_value[c][d] * shape->first;
            channels[2 + (n + d) * n + c] = stretch[c];
          }
        }
      }
    for (unsigned int p = 0; p < n_points; ++p)
      samples.interpolate(pairs[patch.points.begin + p].at[side], &weights[p * samples.n_points()]);
    dense::multiply({n_points, samples.n_points(), stride}, {weights.data(), samples.n_points()},
                    {at_samples.data(), stride}, {at_points.data(), stride});

    for (unsigned int p = 0; p < n_points; ++p)
      for (unsigned int column = 0; column < n_unknowns; ++column)
      {
        const unsigned int d = column % n;
        const double *channels = &at_points[p * stride + column / n * n_channels];
        SideValue value;
        value.value[d] = channels[0];
        value.slope[d] = channels[1];
        std::copy_n(channels + 2 + d * n, n, &value.traction[0]);
        std::copy_n(channels + 2 + (n + d) * n, n, &value.stretch[0]);
        const Trace<dim> part = part_of(patch, patch.points.begin + p, side, value);
        for (unsigned int c = 0; c < n; ++c)
        {
          rows[(2 * p * n + c) * width + side * n_unknowns + column] = part.jump[c];
          rows[((2 * p + 1) * n + c) * width + side * n_unknowns + column] = part.traction[c];
        }
      }
  }
}

template class JointTraces<2>;
template class JointTraces<3>;
} // namespace dmlpg::internal
