#pragma once

#include "discretization/method_choice.h"
#include "mesh_input/mesh_source.h"
#include "output/recorder.h"
#include "study/adaptive/tolerances.h"
#include "study/attempts.h"

namespace dmlpg::internal
{
/** What the passes of a study share with its levels. */
template <int dim>
struct PassTools
{
  const MeshSource &source;
  const Evaluator<dim> &evaluator;
  Recorder<dim> &recorder;
  Attempts &attempts;
  std::function<std::shared_ptr<const Problem<dim>>(const Resolution &)> make_problem;
  std::function<Run<dim>(const MethodChoice<dim> &, std::shared_ptr<const Problem<dim>>, unsigned int pass)>
      solve;
};

/** A method with its first problem, and the seconds that it took to mesh that. */
template <int dim>
struct FirstPass
{
  const MethodChoice<dim> *method;
  std::shared_ptr<const Problem<dim>> problem;
  double meshing_seconds;
};

/**
 * Solves, estimates and refines for each method, until it meets the tolerances or a limit. The methods take
 * turns, and the recorder saves each pass as it ends. All ranks call it.
 */
template <int dim>
void run_passes(const Tolerances &tolerances, std::vector<FirstPass<dim>> starts,
                const PassTools<dim> &tools);
} // namespace dmlpg::internal
