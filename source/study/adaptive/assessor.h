#pragma once

#include "study/adaptive/agreement.h"
#include "study/adaptive/history.h"
#include "study/adaptive/next_sizes.h"
#include "study/adaptive/tolerances.h"

#include <map>

namespace dmlpg::internal
{

/** How a pass stands against the tolerances. */
template <int dim>
struct Assessment
{
  /** "the estimated stress error is 0.02, above 0.01", for each tolerance that refinement has yet to meet. */
  std::vector<std::string> shortfalls;

  /** A sentence for each tolerance that no mesh can meet. */
  std::vector<std::string> obstacles;

  /** The largest ratio of an error to its tolerance. */
  double excess = 0;

  /** Whether the mesh follows the shape and the data, so that the errors mean something. */
  bool is_resolved = true;

  std::vector<JudgedNumber> numbers;

  /** If there are shortfalls, or other frames that may have some. */
  std::optional<NextSizes<dim>> next;

  /** Adds that of a frame on the same mesh. Its name may be empty. */
  void merge(const std::string &frame, Assessment other);
};

/** Judges the passes of one method in one frame, and learns from each how far to trust the estimates. */
template <int dim>
class Assessor
{
public:
  explicit Assessor(const Tolerances &tolerances) : tolerances(tolerances) {}

  /**
   * For a run with an estimate. Fills in its PassRecord but for the seconds, and moves its peaks away from
   * the singular places. All ranks call it, and get the same.
   */
  Assessment<dim> assess(EvaluatedRun<dim> &run, bool has_other_frames);

private:
  /** The place that added the most to the error of a number in one pass. */
  struct WorstPlace
  {
    Point<dim> point;
    double size, error, intensity;
  };

  /** The last pass that was really finer than the one before it, or else the first. */
  struct Milestone
  {
    std::shared_ptr<const SolvedRun<dim>> run;
    double error = 0;
    std::optional<double> doubt; // Of the overall estimate. None in the first.
  };

  class Pass;

  const Tolerances &tolerances;
  double aim = 0.8; // The share of a tolerance for which a mesh is planned.
  unsigned int n_passes = 0;
  std::shared_ptr<const SizeField> first_sizes;
  std::shared_ptr<const SizeField> largest_sizes; // Those that the data need.
  bool were_data_resolved = true;
  Milestone milestone;
  std::map<std::string, std::vector<Sighting<dim>>> sightings; // By the number's name.
  std::map<std::string, std::vector<WorstPlace>> worst_places;
  std::vector<UnsettledPoint<dim>> unsettled;
};
} // namespace dmlpg::internal
