#pragma once

#include "output/output_directory.h"
#include "postprocess/evaluator.h"

namespace dmlpg::internal
{
/** At each point of a rank's field file, the largest intensity of the frames so far, and the position of the
 * frame that has it. */
struct IntensityEnvelope
{
  std::vector<double> largest;
  std::vector<std::int32_t> frames;
};

/**
 * Writes a run's VTU file, or under MPI a piece for each rank and their index, and returns its name. That of
 * equations has all their unknowns. The frame with this position joins the envelope, which the file of the
 * first holds. All ranks call it.
 */
template <int dim>
std::string write_field_file(const EvaluatedRun<dim> &frame, const std::vector<std::string> &stem,
                             OutputDirectory &directory, IntensityEnvelope *envelope = nullptr,
                             unsigned int position = 0);
} // namespace dmlpg::internal
