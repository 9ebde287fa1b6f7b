#include "discretization/fit_warnings.h"

#include <fmt/format.h>

#include <numeric>

namespace dmlpg::internal
{

std::vector<std::string> lowered_degree_warnings(std::vector<double> counts, const Ranks &ranks)
{
  ranks.sum(counts);
  const double total = std::accumulate(counts.begin(), counts.end(), 0.);
  const double lowered = 1 - counts.back() / total;
  const double linear = (counts[0] + counts[1]) / total;

  // A few nodes at sharp corners are always lowered, and do no harm. Linear ones lock, so fewer of them
  // matter.
  if (lowered < 0.2 && linear < 0.02)
    return {};
  const std::string locking =
      linear < 0.02
          ? ""
          : fmt::format(" At {:.0f}% it is linear, so the part may come out far too stiff.", 100 * linear);
  return {
      fmt::format("The degree was lowered below {} at {:.0f}% of the nodes, since the part is too few cells "
                  "thick there.{} Set Refinements = 1 for this method, or use a finer mesh.",
                  counts.size() - 1, 100 * lowered, locking)};
}

} // namespace dmlpg::internal
