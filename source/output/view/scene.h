#pragma once

#include "output/report/model_marks.h"
#include "postprocess/evaluator.h"

namespace dmlpg::internal
{
/** Gathers what the page's 3D view shows, in a few megabytes. Only the first rank needs one. */
template <int dim>
class Scene
{
public:
  explicit Scene(unsigned int n_methods);
  Scene(const Scene &) = delete;
  Scene &operator=(const Scene &) = delete;
  ~Scene();

  /** The output of a run in time that has this number, from 1. Its fields are gone when the run ends. */
  void add_instant(const EvaluatedRun<dim> &run, double time, unsigned int number);

  /** The JSON of script/types.d.ts, with the last run of each method. There may be none. */
  std::string finish(const Problem<dim> &problem, std::span<const EvaluatedRun<dim>> runs,
                     const NamedPoints<dim> &probes);

private:
  class Contents;
  std::unique_ptr<Contents> contents;
};
} // namespace dmlpg::internal
