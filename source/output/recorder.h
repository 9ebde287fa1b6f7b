#pragma once

#include "output/checkpoint.h"
#include "output/data_out_file.h"
#include "output/output_directory.h"
#include "postprocess/evaluator.h"

#include "output/view/scene.h"
#include <iosfwd>

namespace dmlpg::internal
{
/** `Probe NAME`, `Line NAME` and `Postprocess`. */
std::vector<SectionKind> postprocess_sections();

/** Turns evaluated runs into the files of the output directory. All ranks call every function. */
template <int dim>
class Recorder
{
public:
  /** Writes nothing that would touch earlier results before finish(). */
  Recorder(const ParameterFile &file, const std::filesystem::path &path, const Ranks &ranks);

  /** Before any solve: throws an InputError for an unwritable directory. */
  void check() { directory.check(); }

  /** Before any run. It keeps the first problem, for the picture of the model. */
  void learn_model(const std::shared_ptr<const Problem<dim>> &problem);

  /** The runs of one level, of which there is at least one. Levels come in order. */
  void add_level(std::vector<EvaluatedRun<dim>> runs, const std::vector<Difference> &differences);

  /** Writes the field of one time of a run, and returns the file's name. */
  std::string add_output(const EvaluatedRun<dim> &state, double time, unsigned int number);

  /** Once a run in time has ended: writes its history. */
  void add_history(RunRecord &run);

  /** Keeps the history of a run on disk that is still going, or that has failed. */
  void save_history(RunRecord run, bool has_failed);

  /** Keeps the levels so far on disk, in case the study does not reach finish(). */
  void save_levels();

  /**
   * In place of add_level(), for a study with tolerances: keeps the numbers of a pass. If more passes may
   * come, it saves all so far.
   */
  void add_pass(const EvaluatedRun<dim> &run, bool may_go_on);

  /** After add_pass() for all: the last pass of each method again, which alone gets files and warnings. */
  void add_last_passes(std::vector<EvaluatedRun<dim>> runs, const std::vector<Difference> &differences);

  bool is_empty() const { return results.runs.empty(); }

  /** What has been recorded so far, and where finish() has put it. */
  const Results &recorded() const { return results; }

  /**
   * Puts all files in place at once, and prints the tables on the first rank. With failures, they go to a new
   * folder of the directory if that holds earlier results. The probes are drawn into the model.
   */
  void finish(const Probes<dim> &probes, const std::vector<FailedRun> &failures, std::ostream &terminal);

private:
  const Results &results_with_messages();
  void write_files(EvaluatedRun<dim> &run);

  void write_and_commit(const Probes<dim> &probes);

  const ParameterFile &file;
  Ranks ranks;
  OutputDirectory directory;
  Checkpoint checkpoint;
  std::optional<std::string> further_format;
  Results results;

  std::shared_ptr<const Problem<dim>> first_problem;
  std::vector<EvaluatedRun<dim>> last_runs;
  Scene<dim> scene;
};
} // namespace dmlpg::internal
