#pragma once

#include "postprocess/fracture/stress_intensities.h"
#include "postprocess/postprocessors.h"
#include "postprocess/probes.h"

namespace dmlpg::internal
{
/** The keys of the `Postprocess` section that an Evaluator reads, with those of the plugins. */
void declare_evaluation(dealii::ParameterHandler &parameters);

/** Fills in the reactions, their moments, and the joints. */
template <int dim>
void record_reactions(const Problem<dim> &problem, const Solution<dim> &solution, RunRecord &record);

/** A name, and a value for each of this rank's cells. */
using CellField = std::pair<std::string, std::vector<float>>;

/** A run with the numbers that have been derived from it. */
template <int dim>
struct EvaluatedRun
{
  /** Records what the run knows, and its peaks. Throws a SolveError if it is not finite. For all ranks. */
  explicit EvaluatedRun(Run<dim> run);

  std::shared_ptr<const SolvedRun<dim>> solved;
  RunRecord record;
  std::vector<CellField> cell_fields;
  std::vector<float> intensity_by_cell; // As in FoundPeaks.
  std::vector<EvaluatedRun> further_frames;
  std::vector<EvaluatedRun> largest_response; // Of the harmonic ones: its real and its imaginary part.

  /** Does the work on this first frame and on each further one. The warnings that it adds become the run's,
   * with their frame's name. */
  void for_each_frame(const std::function<void(EvaluatedRun &)> &work);

  /** Whether the frames are the unknowns of equations. */
  bool has_unknowns() const { return solved->problem().is_unknown; }

  bool has_stopped() const
  {
    return !record.stop.empty() || std::ranges::any_of(further_frames, &EvaluatedRun::has_stopped);
  }

  /** `record` with those of the further frames in it. */
  RunRecord whole_record() const;
};

/** Adds the errors, if there is an exact solution. The runs of a level share its values. For all ranks. */
template <int dim>
void add_true_errors(std::vector<EvaluatedRun<dim>> &level);

/** Compares the runs of a level, and adds a warning to each that is far from another. For all ranks. */
template <int dim>
std::vector<Difference> compare_runs(std::vector<EvaluatedRun<dim>> &level);

/** Derives what a parameter file asks of each run: its estimate, probes, lines and post-processors. */
template <int dim>
class Evaluator
{
public:
  explicit Evaluator(const ParameterFile &file);

  /** Before any solve: throws an InputError for a probe or a line outside the body, or a crack without a K.
   */
  void check(const Problem<dim> &problem)
  {
    if (problem.equations && chosen_postprocessors)
      throw InputError(*chosen_postprocessors,
                       "\"Postprocessors\" does not work with \"Model = equations\". Remove it.");
    points.check(problem);
    cracks.check(problem);
  }

  /** Throws a SolveError if any number of the run is not finite. All ranks call it. */
  void evaluate(EvaluatedRun<dim> &run) const;

  /** Of that, only the estimate of one frame. */
  void estimate_frame(EvaluatedRun<dim> &run) const;
  bool has_estimates() const { return estimates; }

  /** A watched mode of a run as a run of its own, with its estimate. Its field has one. */
  EvaluatedRun<dim> evaluate_mode(const EvaluatedRun<dim> &run,
                                  const typename Solution<dim>::WatchedMode &mode) const;

  const Probes<dim> &probes() const { return points; }

private:
  void evaluate_frame(EvaluatedRun<dim> &run) const;
  void judge_modes(EvaluatedRun<dim> &run) const;

  Probes<dim> points;
  StressIntensities<dim> cracks;
  Postprocessors<dim> postprocessors;
  std::optional<Location> chosen_postprocessors;
  bool estimates;
};
} // namespace dmlpg::internal
