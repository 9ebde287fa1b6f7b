#pragma once

#include "postprocess/solved_run.h"

namespace dmlpg::internal
{
/** Evaluates a run at the Gauss points of one face after another. One per thread. */
template <int dim>
class FaceStates
{
public:
  FaceStates(const SolvedRun<dim> &run, const unsigned int degree) : run(run), mapped(run.mesh(), degree) {}

  /** With the recovered gradient. Holds until the next call. */
  const std::vector<State<dim>> &evaluate(const Entity &face)
  {
    mapped.reinit(face);
    return samplers.try_emplace(face.vertices, run, run.problem(), mapped.in_cell().reference_points())
        .first->second.evaluate(mapped.in_cell(), Gradient::recovered);
  }

  const EntityPoints<dim> &points() const { return mapped; }

private:
  const SolvedRun<dim> &run;
  EntityPoints<dim> mapped;
  std::map<VertexMask, StateSampler<dim>> samplers;
};
} // namespace dmlpg::internal
