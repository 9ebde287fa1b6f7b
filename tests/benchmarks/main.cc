#include "base/dense_kernel.h"
#include "base/parallel.h"
#include "benchmarks/benchmarks.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

int main(int argc, char **argv)
{
  using namespace dmlpg::benchmarks;
  const std::vector<std::pair<std::string, void (*)()>> tables{{"verification", verify},
                                                               {"modes", measure_modes},
                                                               {"energy", measure_energy},
                                                               {"kernels", measure_kernels},
                                                               {"plate", race_on_plate},
                                                               {"sphere", race_on_sphere},
                                                               {"le10", race_on_thick_plate},
                                                               {"arch", race_on_thin_arch},
                                                               {"bracket", race_on_bracket},
                                                               {"quadrilaterals", race_on_quadrilaterals},
                                                               {"adaptive", race_adaptively},
                                                               {"parts", sweep_parts},
                                                               {"costs", measure_costs_of_parts},
                                                               {"cad", measure_cad_waits},
                                                               {"cores", measure_cores},
                                                               {"size", measure_size},
                                                               {"start-up", measure_start_up},
                                                               {"system", measure_system},
                                                               {"mlpg", race_with_mlpg},
                                                               {"cubes", measure_cubes},
                                                               {"settings", vary_settings_of_paper},
                                                               {"untuned", verify_local_forms},
                                                               {"scattered", measure_scattered_nodes},
                                                               {"clouds", measure_exported_clouds},
                                                               {"estimates", measure_estimates},
                                                               {"round-off", measure_round_off},
                                                               {"cases", measure_load_cases},
                                                               {"steps", measure_steps},
                                                               {"time", race_in_time},
                                                               {"equations", measure_typed_models},
                                                               {"nonlinear", measure_nonlinear_solids},
                                                               {"limits", measure_limit_loads},
                                                               {"flange", compare_flange},
                                                               {"tie", measure_tie},
                                                               {"trust", sweep_known_studies},
                                                               {"trust-tuning", sweep_tuning_studies}};
  std::vector<std::string> names(tables.size());
  std::ranges::transform(tables, names.begin(), [](const auto &table) { return table.first; });
  const std::vector<std::string> chosen = argc > 1 ? std::vector<std::string>(argv + 1, argv + argc) : names;
  for (const std::string &name : chosen)
    if (std::ranges::count(names, name) == 0)
    {
      fmt::print(stderr, "No benchmark is named \"{}\". There are: {}.\n", name, fmt::join(names, ", "));
      return 2;
    }

  const dmlpg::internal::ParallelRuntime runtime(argc, argv);
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  fmt::print("{} cores, instruction set {}\n", dmlpg::internal::thread_count(),
             dmlpg::internal::dense::instruction_set());
  dmlpg::internal::set_thread_count(1);
  try
  {
    for (const std::string &name : chosen)
    {
      fmt::print("\n## {}\n\n", name);
      tables[std::ranges::find(names, name) - names.begin()].second();
    }
  }
  catch (const std::exception &error)
  {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
