#include "benchmarks/benchmarks.h"
#include "support/known_studies.h"
#include "support/solve.h"

#include <fmt/format.h>

#include <map>

namespace dmlpg::benchmarks
{
namespace
{
struct Tally
{
  unsigned int n_runs = 0, n_converged = 0, n_within = 0;
  double worst = 0; // In tolerances.

  void add(const bool is_converged, const double error)
  {
    ++n_runs;
    n_converged += is_converged ? 1 : 0;
    n_within += is_converged && error <= 1 ? 1 : 0;
    worst = std::max(worst, is_converged ? error : 0);
  }

  std::string cells() const { return fmt::format(" {} | {} | {:.2f} |", n_converged, n_within, worst); }
};

/** The constants of the passes were set on the odd seeds. */
void sweep_seeds(const unsigned int first_seed)
{
  constexpr unsigned int last_seed = 12;
  constexpr std::array methods{"fem", "dmlpg"};
  std::map<std::string, std::array<Tally, 2>> by_family;
  std::array<Tally, 2> all;
  for (unsigned int seed = first_seed; seed <= last_seed; seed += 2)
    for (const test::KnownStudy &study : test::known_studies(seed))
    {
      const test::Solved solved = test::solve(study.parameters, {{"body.geo", study.script}});
      for (unsigned int m = 0; m < methods.size(); ++m)
      {
        const nlohmann::json run = solved.run(methods[m]);
        const double error =
            study.error_of(run.at(nlohmann::json::json_pointer(study.field))) / study.tolerance;
        by_family[study.family][m].add(run.at("converged"), error);
        all[m].add(run.at("converged"), error);
      }
    }

  fmt::print("| Family | Studies | FEM: converged | within the tolerance | worst error over it | DMLPG: "
             "converged | within | "
             "worst |\n|---|---|---|---|---|---|---|---|\n");
  for (const auto &[family, tallies] : by_family)
    fmt::print("| {} | {} |{}{}\n", family, tallies[0].n_runs, tallies[0].cells(), tallies[1].cells());
  fmt::print("| All | {} |{}{}\n", all[0].n_runs, all[0].cells(), all[1].cells());
}
} // namespace

void sweep_known_studies()
{
  sweep_seeds(2);
}

void sweep_tuning_studies()
{
  sweep_seeds(1);
}
} // namespace dmlpg::benchmarks
