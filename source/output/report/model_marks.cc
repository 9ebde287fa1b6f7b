#include "output/report/model_marks.h"

#include "base/text.h"
#include "mesh/cell_points.h"
#include "postprocess/record.h"

namespace dmlpg::internal
{
template <int dim>
NamedPoints<dim> with_shared_labels(const NamedPoints<dim> &points, const double diameter)
{
  NamedPoints<dim> labelled = points;
  for (auto point = labelled.begin(); point != labelled.end(); ++point)
    for (auto later = point + 1; later != labelled.end() && !point->first.empty(); ++later)
      if (!later->first.empty() && later->second.distance(point->second) < 0.02 * diameter)
        point->first += ", " + std::exchange(later->first, {});
  return labelled;
}

template <int dim>
std::string describe_part(const BoundaryPart<dim> &part, const Problem<dim> &problem)
{
  std::vector<std::string> held;
  for (unsigned int c = 0; c < problem.n_components(); ++c)
    if (part.prescribed[c])
      held.emplace_back(1, "xyz"[c]);

  std::vector<std::string> conditions;
  if (!held.empty())
    conditions.push_back(spoken(problem.model->vocabulary().value) + " given" +
                         (held.size() < problem.n_components() ? " in " + join(held, " and ") : ""));
  for (const auto &[holds, word] :
       {std::pair(part.is_symmetry, "symmetry"), std::pair(part.is_sliding, "slide"),
        std::pair(part.is_rigid, "rigid"), std::pair(part.has_foundation, "foundation")})
    if (holds)
      conditions.emplace_back(word);
  if (part.load || part.film)
    conditions.emplace_back(part.film ? "film" : "load");
  return part.name + ": " + (conditions.empty() ? "free" : join(conditions, ", "));
}

template <int dim>
std::vector<Anchor<dim>>
anchors_of(const BoundaryPart<dim> &part, const Problem<dim> &problem,
           const std::function<bool(const Point<dim> &, const std::vector<Anchor<dim>> &)> &is_wanted)
{
  const Mesh<dim> &mesh = *problem.mesh;
  const Point<dim> middle = (mesh.bounds().first + mesh.bounds().second) / 2;
  const bool is_scalar = problem.n_components() == 1;
  std::vector<Anchor<dim>> anchors;
  double largest = 0;
  EntityPoints<dim> points(mesh, 1);
  for (const Entity &entity : part.entities)
  {
    points.reinit(entity);
    const Point<dim> &x = points.point(0);
    if (!is_wanted(x, anchors))
      continue;
    const Tensor<1, dim> &normal = points.normal(0);
    Anchor<dim> &anchor =
        anchors.emplace_back(Anchor<dim>{x, normal.norm() > 0 ? normal : (x - middle) / mesh.diameter()});
    if (part.load && !part.film)
      anchor.load = part.load(x, normal, entity.cell);
    if (is_scalar)
      anchor.load = -anchor.load[0] * anchor.outward;
    largest = std::max(largest, anchor.load.norm());

    if (part.is_symmetry || part.is_sliding || part.has_foundation || (is_scalar && part.is_support()))
      anchor.held.push_back(anchor.outward);
    else
      for (unsigned int c = 0; c < problem.n_components(); ++c)
        if (part.prescribed[c])
          anchor.held.push_back((anchor.outward[c] > 1e-3 ? 1. : -1.) * Point<dim>::unit_vector(c));
  }
  for (Anchor<dim> &anchor : anchors)
    anchor.load *= anchor.load.norm() > 0.1 * largest ? 1 / largest : 0;
  return anchors;
}

template NamedPoints<2> with_shared_labels(const NamedPoints<2> &, double);
template NamedPoints<3> with_shared_labels(const NamedPoints<3> &, double);
template std::string describe_part(const BoundaryPart<2> &, const Problem<2> &);
template std::string describe_part(const BoundaryPart<3> &, const Problem<3> &);
template std::vector<Anchor<2>>
anchors_of(const BoundaryPart<2> &, const Problem<2> &,
           const std::function<bool(const Point<2> &, const std::vector<Anchor<2>> &)> &);
template std::vector<Anchor<3>>
anchors_of(const BoundaryPart<3> &, const Problem<3> &,
           const std::function<bool(const Point<3> &, const std::vector<Anchor<3>> &)> &);
} // namespace dmlpg::internal
