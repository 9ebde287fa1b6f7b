#include "discretization/joints/joint_results.h"

#include "base/gram.h"
#include "mesh/mesh_topology.h"
#include "physics/boundaries/entity_shape.h"
#include <fmt/format.h>

namespace dmlpg::internal
{
namespace
{
/**
 * The pressure at single points is rough where the meshes do not match. So each vertex of the coarser side
 * takes a linear fit over its faces, or where those are not all closed, their mean.
 */
template <int dim>
class PressurePeak
{
public:
  using Patch = typename JointTerms<dim>::Patch;

  PressurePeak(const Mesh<dim> &mesh, const Joint<dim> &joint, const unsigned int side)
      : mesh(mesh), joint(joint), side(side)
  {
    for (const FaceShape<dim> &face : joint.mortar.sides[side].faces())
      for (const EntityShape<dim> shape(mesh, face.entity); const Index vertex : shape.nodes())
      {
        Sums &sums =
            around.try_emplace(vertex, Sums{tangents_to(face.middle.normal), face.size}).first->second;
        sums.whole += face.area / shape.nodes().size();
      }
  }

  void add(const Patch &patch, const typename Mortar<dim>::Pair &pair, const double pressure)
  {
    const FacePoint &s = pair.at[side];
    const EntityShape<dim> shape(mesh, joint.face(*patch.overlap, side));
    const std::array<double, 4> hats =
        shape.nodes().size() == 3
            ? std::array{1 - s[0] - s[1], s[0], s[1], 0.}
            : std::array{(1 - s[0]) * (1 - s[1]), s[0] * (1 - s[1]), (1 - s[0]) * s[1], s[0] * s[1]};
    for (unsigned int a = 0; const Index vertex : shape.nodes())
    {
      Sums &sums = around.at(vertex);
      std::array<double, dim> row{1};
      for (unsigned int i = 1; i < dim; ++i)
        row[i] = (pair.x - mesh.node(vertex)) * sums.tangents[i - 1] / sums.length;
      const double weight = hats[a++] * pair.weight / mesh.measure(pair.x);
      sums.gram.add(row, weight);
      for (unsigned int i = 0; i < dim; ++i)
        sums.moments[i] += weight * pressure * row[i];
      sums.closed += pressure > 0 ? weight : 0;
    }
  }

  void report(JointResult &result) const
  {
    for (const auto &[vertex, sums] : around)
      if (sums.closed > 0)
      {
        const double pressure = sums.closed > 0.9 * sums.whole
                                    ? sums.gram.solve(sums.moments)[0]
                                    : sums.moments[0] / std::max(sums.gram(0, 0), 0.1 * sums.whole);
        if (pressure > result.max_pressure)
        {
          result.max_pressure = pressure;
          result.max_pressure_point = to_coordinates<dim>(mesh.node(vertex));
        }
      }
  }

private:
  struct Sums
  {
    std::array<Tensor<1, dim>, dim - 1> tangents;
    double length, whole = 0, closed = 0;
    Gram gram{dim};
    std::array<double, dim> moments{};
  };

  const Mesh<dim> &mesh;
  const Joint<dim> &joint;
  unsigned int side;
  std::map<Index, Sums> around;
};

template <int dim>
void measure_contact(const JointTerms<dim> &terms, const Index position, const std::vector<double> &pressures,
                     Solution<dim> &solution)
{
  using Patch = typename JointTerms<dim>::Patch;
  const Problem<dim> &problem = terms.traces().space().problem();
  const Joint<dim> &joint = *problem.assembly->joints[position];
  const auto for_own_points = [&](const auto &use)
  {
    terms.for_points_of(joint.kind,
                        [&](const Patch &patch, const Index point)
                        {
                          if (patch.joint == position)
                            use(patch, terms.traces().points()[point], pressures[point]);
                        });
  };

  JointResult &result = solution.joints.back();
  std::array<double, 2> sizes{};
  std::map<Index, std::pair<double, double>> by_cell; // The force and the area.
  for_own_points(
      [&](const Patch &patch, const auto &pair, const double pressure)
      {
        result.area += pressure > 0 ? problem.thickness * pair.weight : 0;
        for (unsigned int side = 0; side < 2; ++side)
        {
          sizes[side] += pressure * pair.weight * joint.mortar.sides[side][patch.overlap->faces[side]].size;
          auto &[force, area] = by_cell[joint.face(*patch.overlap, side).cell];
          force += pressure * pair.weight;
          area += pair.weight;
        }
      });
  for (const auto &[cell, sums] : by_cell)
    solution.contact_pressures.emplace_back(cell, sums.first / sums.second);

  PressurePeak<dim> peak(*problem.mesh, joint, sizes[1] > 1.1 * sizes[0] ? 1 : 0);
  for_own_points([&](const Patch &patch, const auto &pair, const double pressure)
                 { peak.add(patch, pair, pressure); });
  peak.report(result);
}
/** Each point keeps the partner that it has at rest, which is false once it has slid far. */
template <int dim>
void warn_of_sliding(const JointTerms<dim> &terms, const Index position, const std::vector<double> &pressures,
                     const Traces<dim> &traces, Solution<dim> &solution)
{
  constexpr double largest_share = 0.1;
  std::vector<Point<dim>> closed;
  double slip = 0, face_size = 0;
  Point<dim> place;
  terms.for_points_of(
      Joint<dim>::Kind::contact,
      [&](const typename JointTerms<dim>::Patch &patch, const Index point)
      {
        if (patch.joint != position || pressures[point] == 0)
          return;
        const typename Mortar<dim>::Pair &pair = terms.traces().points()[point];
        closed.push_back(pair.x);
        face_size =
            std::max(face_size, terms.traces().joint(patch).mortar.sides[0][patch.overlap->faces[0]].size);
        if (const double own = (traces[point].jump - (traces[point].jump * pair.normal) * pair.normal).norm();
            own > slip)
          std::tie(slip, place) = std::pair(own, pair.x);
      });
  double extent = face_size;
  for (const Point<dim> &x : closed)
    extent = std::max(extent, x.distance(place));
  if (slip > largest_share * extent)
    solution.warnings.push_back(fmt::format(
        "The faces of {} slide by {:.3g} at {}, where they touch over only {:.3g}. That is no small sliding, "
        "so the result may be wrong. Draw the parts where they come to lie, or hold what slides.",
        terms.traces().space().problem().assembly->joints[position]->title(), slip, describe<dim>(place),
        extent));
}
} // namespace

template <int dim>
void find_joint_results(const JointTerms<dim> &terms, const JointState &state, const Traces<dim> &traces,
                        Solution<dim> &solution)
{
  using Kind = typename Joint<dim>::Kind;
  const Problem<dim> &problem = terms.traces().space().problem();
  const auto &joints = problem.assembly->joints;
  std::vector<Reaction<dim>> sums(joints.size()); // What each first side passes on.
  std::vector<double> pressures(traces.size());
  for (const typename JointTerms<dim>::Patch &patch : terms.traces().patches())
    for (Index point = patch.points.begin; point < patch.points.end; ++point)
    {
      const typename Mortar<dim>::Pair &pair = terms.traces().points()[point];
      const Tensor<1, dim> force = terms.force(patch, point, state, traces[point]);
      sums[patch.joint].force += pair.weight * force;
      sums[patch.joint].moment += pair.weight * cross<dim>(pair.x, force);
      pressures[point] = std::max(0., force * pair.normal);
    }

  for (Index j = 0; j < joints.size(); ++j)
  {
    const Joint<dim> &joint = *joints[j];
    if (joint.kind == Kind::foundation)
    {
      Reaction<dim> &reaction =
          solution.reactions.at(std::ranges::find(problem.boundaries, joint.name, &BoundaryPart<dim>::name) -
                                problem.boundaries.begin());
      reaction.force -= sums[j].force;
      reaction.moment -= sums[j].moment;
      continue;
    }
    const Tensor<1, dim> force =
        problem.thickness * (joint.is_swapped ? -sums[j].force : joint.turn * sums[j].force);
    JointResult &result = solution.joints.emplace_back(
        JointResult{joint.name, to_coordinates<dim>(force), joint.kind == Kind::bolt,
                    joint.kind == Kind::contact, state.shortenings[j]});
    if (result.is_bolt)
      result.force = {-force * joint.axis};
    if (result.is_contact)
    {
      measure_contact(terms, j, pressures, solution);
      warn_of_sliding(terms, j, pressures, traces, solution);
    }
  }
}

template void find_joint_results(const JointTerms<2> &, const JointState &, const Traces<2> &, Solution<2> &);
template void find_joint_results(const JointTerms<3> &, const JointState &, const Traces<3> &, Solution<3> &);
} // namespace dmlpg::internal
