#include "postprocess/fracture/ligament.h"

#include "postprocess/fracture/crack.h"

#include <set>

namespace dmlpg::internal
{
namespace
{
/** Between the unit normals of two faces of one plane. It lets rounded coordinates pass. */
constexpr double largest_ligament_kink = 1e-3;

/** What counts as no warp: so much of the rigid motion, and the round-off of a formula, in body diameters. */
constexpr double warp_of_motion = 1e-9, warp_of_round_off = 1e-14;

template <int dim>
struct Lift
{
  Point<dim> point;
  double value; // Of the displacement along the normal.
  const BoundaryPart<dim> *support;
};

/** At the vertices of the faces, and halfway between them. */
template <int dim>
std::vector<Lift<dim>> sample_lifts(const Problem<dim> &problem, const std::vector<Index> &faces,
                                    const Tensor<1, dim> &normal)
{
  std::vector<Lift<dim>> lifts;
  for (const Index f : faces)
  {
    const Entity &entity = problem.mesh->boundary_faces()[f];
    const FlatFace<dim> face(*problem.mesh, entity);
    const BoundaryPart<dim> *support = FaceCondition<dim>(problem, entity).ruling_support();
    for (unsigned int a = 0; a < face.n_corners; ++a)
      for (unsigned int b = 0; b <= a; ++b)
      {
        Lift<dim> &lift = lifts.emplace_back(Lift<dim>{(face.corners[a] + face.corners[b]) / 2., 0, support});
        for (unsigned int c = 0; c < dim; ++c)
          if (support->prescribed[c])
            lift.value += normal[c] * support->prescribed[c](lift.point, normal);
      }
  }
  return lifts;
}

/** A rigid motion lifts a plane by a linear function, and the section of a ring by a constant. */
template <int dim>
LigamentMotion<dim> fit_rigid_motion(const Mesh<dim> &mesh, const std::vector<Lift<dim>> &lifts,
                                     const Tensor<1, dim> &normal)
{
  // Differences from the first keep the digits.
  Tensor<1, dim> mean_offset;
  double mean_rise = 0;
  for (const Lift<dim> &lift : lifts)
  {
    mean_offset += (lift.point - lifts[0].point) / double(lifts.size());
    mean_rise += (lift.value - lifts[0].value) / double(lifts.size());
  }
  const auto offset = [&](const Lift<dim> &lift) { return lift.point - lifts[0].point - mean_offset; };
  const auto rise = [&](const Lift<dim> &lift) { return lift.value - lifts[0].value - mean_rise; };

  Tensor<2, dim> spread;
  Tensor<1, dim> moment;
  double largest_lift = 0, unevenness = 0;
  for (const Lift<dim> &lift : lifts)
  {
    const double height = offset(lift) * normal;
    const Tensor<1, dim> in_plane = offset(lift) - height * normal;
    spread += dealii::outer_product(in_plane, in_plane);
    moment += rise(lift) * in_plane;
    largest_lift = std::max(largest_lift, std::abs(lift.value));
    unevenness = std::max(unevenness, std::abs(height));
  }
  spread += trace(spread) * dealii::outer_product(normal, normal);
  const Tensor<1, dim> slope = mesh.is_axisymmetric() ? Tensor<1, dim>() : invert(spread) * moment;

  LigamentMotion<dim> motion{dealii::outer_product(normal, slope) - dealii::outer_product(slope, normal)};
  const auto warp = [&](const Lift<dim> &lift) { return std::abs(rise(lift) - slope * offset(lift)); };
  // A formula that vanishes on the plane is less than the height of a rounded node, since strains are small.
  if (const Lift<dim> worst = std::ranges::max(lifts, {}, warp);
      warp(worst) > warp_of_motion * largest_lift + warp_of_round_off * mesh.diameter() + unevenness)
  {
    motion.warper = worst.support;
    motion.place = worst.point;
  }
  return motion;
}
} // namespace

template <int dim>
Ligaments<dim>::Ligaments(const Problem<dim> &problem, const std::vector<Ridge> &ridges)
    : problem(problem), neighbors(problem.mesh->boundary_faces().size()), motions(neighbors.size())
{
  for (const Ridge &ridge : ridges)
  {
    neighbors[ridge.faces[0]].push_back(ridge.faces[1]);
    neighbors[ridge.faces[1]].push_back(ridge.faces[0]);
  }
}

template <int dim>
const LigamentMotion<dim> &Ligaments<dim>::motion_at(const Index face)
{
  if (!motions[face])
  {
    const Mesh<dim> &mesh = *problem.mesh;
    const Tensor<1, dim> normal = FlatFace<dim>(mesh, mesh.boundary_faces()[face]).normal;
    const std::vector<Index> faces = faces_joined_to(face);
    const auto motion = std::make_shared<const LigamentMotion<dim>>(
        fit_rigid_motion(mesh, sample_lifts(problem, faces, normal), normal));
    for (const Index member : faces)
      motions[member] = motion;
  }
  return *motions[face];
}

template <int dim>
std::vector<Index> Ligaments<dim>::faces_joined_to(const Index first) const
{
  const Mesh<dim> &mesh = *problem.mesh;
  const Tensor<1, dim> normal = FlatFace<dim>(mesh, mesh.boundary_faces()[first]).normal;
  std::vector<Index> faces = {first};
  std::set<Index> reached = {first};
  for (std::size_t i = 0; i < faces.size(); ++i)
    for (const Index next : neighbors[faces[i]])
      if (const Entity &face = mesh.boundary_faces()[next];
          reached.insert(next).second &&
          (FlatFace<dim>(mesh, face).normal - normal).norm() < largest_ligament_kink &&
          FaceCondition<dim>(problem, face).is_mirror(normal))
        faces.push_back(next);
  return faces;
}

template class Ligaments<2>;
template class Ligaments<3>;
} // namespace dmlpg::internal
