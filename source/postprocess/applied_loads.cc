#include "postprocess/applied_loads.h"

#include "physics/boundaries/total_loads.h"
#include "physics/solid_forms/solid_laws.h"
#include "physics/supports.h"
#include "postprocess/face_states.h"

namespace dmlpg::internal
{
namespace
{
/** Makes the resultant ∫ load - film u. */
template <int dim>
void sum_film(const SolvedRun<dim> &run, const BoundaryPart<dim> &part, Resultant<dim> &sum)
{
  sum.force = {};
  sum.moment = {};
  FaceStates<dim> faces(run, 7);
  const EntityPoints<dim> &points = faces.points();
  for (const Entity &face : part.entities)
    for (unsigned int q = 0; const State<dim> &state : faces.evaluate(face))
    {
      const Point<dim> &x = points.point(q);
      Tensor<1, dim> load = -part.film(x, points.normal(q), face.cell) * state.value;
      if (part.load)
        load += part.load(x, points.normal(q), face.cell);
      sum.force += points.JxW(q) * load;
      sum.moment += points.JxW(q++) * cross<dim>(x - sum.centroid, load);
    }
}

/** Adds what a pressure gains by following the surface. */
template <int dim>
void follow_surface(const SolvedRun<dim> &run, const BoundaryPart<dim> &part, Resultant<dim> &sum)
{
  FaceStates<dim> faces(run, 7);
  const EntityPoints<dim> &points = faces.points();
  for (const Entity &face : part.entities)
    for (unsigned int q = 0; const State<dim> &state : faces.evaluate(face))
    {
      Tensor<2, 3> gradient = in_three_dimensions(state.gradient);
      gradient[2][2] = state.of_law.value().third_strain;
      const Tensor<1, 3> change = change_of_area(gradient, in_three_dimensions(points.normal(q)));
      for (unsigned int c = 0; c < dim; ++c)
        sum.force[c] -=
            points.JxW(q) * part.pressure(points.point(q), points.normal(q), face.cell) * change[c];
      ++q;
    }
}
} // namespace

template <int dim>
std::vector<LoadRecord> applied_loads(const Problem<dim> &problem, const SolvedRun<dim> *run)
{
  if (problem.equations) // What flows in depends on the unknowns.
    return {};
  std::vector<LoadRecord> loads;
  const bool has_moved = run != nullptr && problem.solid_laws && problem.solid_laws->is_finite;
  const auto add = [&](const Resultant<dim> &sum, const bool has_extent)
  {
    const bool is_taken = std::ranges::count(loads, sum.name, &LoadRecord::name) > 0;
    LoadRecord &load = loads.emplace_back(
        LoadRecord{sum.name + (is_taken ? " (Load)" : ""), (has_extent ? problem.thickness : 1) * sum.size,
                   to_triple<dim>(sum.centroid), to_triple<dim>(problem.thickness * sum.force)});
    if (problem.n_components() == dim && !problem.mesh->is_axisymmetric() && !has_moved)
      load.moment = to_triple<3>(problem.thickness * sum.moment);
  };

  for (const BoundaryPart<dim> &part : problem.boundaries)
    if (part.film ? run != nullptr : bool(part.load))
    {
      Resultant<dim> sum = boundary_resultant(*problem.mesh, part);
      if (part.film)
        sum_film(*run, part, sum);
      if (part.pressure && has_moved)
        follow_surface(*run, part, sum);
      add(sum, part.entities[0].dimension() > 0 || problem.mesh->is_axisymmetric());
    }
  for (const Resultant<dim> &sum : problem.volume_resultants)
    add(sum, true);
  if (run != nullptr && run->run().solution.inertia)
    add(*run->run().solution.inertia, true);
  return loads;
}

template std::vector<LoadRecord> applied_loads(const Problem<2> &, const SolvedRun<2> *);
template std::vector<LoadRecord> applied_loads(const Problem<3> &, const SolvedRun<3> *);
} // namespace dmlpg::internal
