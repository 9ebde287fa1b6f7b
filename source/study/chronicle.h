#pragma once

#include "analysis/observer.h"
#include "base/clock.h"
#include "output/recorder.h"

namespace dmlpg::internal
{
/** Turns the steps in time, the increments or the harmonic responses of one run into numbers and files as
 * they come. It keeps only the fields of the largest. All ranks make the same calls. */
template <int dim>
class Chronicle final : public Observer<dim>
{
public:
  /** The last two must outlive it. */
  Chronicle(std::string method, unsigned int level, const Evaluator<dim> &evaluator, Recorder<dim> &recorder);

  void observe(Instant<dim> instant) override;
  void observe(Response<dim> response) override;
  bool follows_increments() const override { return true; }

  /** Gives the finished run what has been observed, with any doubts of it. */
  void complete(EvaluatedRun<dim> &run);

  /** Saves the steps of a run that has failed. */
  void keep();

private:
  Run<dim> run_of(std::vector<Solution<dim>> frames) const;
  SolvedRun<dim> solved(const Solution<dim> &frame);
  RunRecord record_of(const std::vector<Solution<dim>> &frames);
  RunRecord unfinished_record() const;
  void add_output(std::vector<Solution<dim>> frames, StepRecord &step);
  void report_progress(const Problem<dim> &problem);
  void judge_history(EvaluatedRun<dim> &run) const;
  void judge_peak(RunRecord &run);

  std::string method;
  unsigned int level;
  const Evaluator<dim> &evaluator;
  Recorder<dim> &recorder;
  std::shared_ptr<const PointLocator<dim>> locator;
  double seconds = 0;

  std::shared_ptr<std::vector<StepRecord>> steps = std::make_shared<std::vector<StepRecord>>();
  unsigned int n_outputs = 0;
  double phase = 0;
  std::optional<Solution<dim>> at_peak; // The hardest state for the cells.
  std::size_t peak_step = 0;

  Clock::time_point start = Clock::now();
  struct Report
  {
    double seconds = 0, time = 0, pause = 2;
  } last_report;

  std::vector<HarmonicRecord> responses;
  std::optional<Response<dim>> largest_response;
  std::pair<double, double> most_doubtful{}; // An error of a response, and its frequency.
};
} // namespace dmlpg::internal
