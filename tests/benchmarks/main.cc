#include "base/dense_kernel.h"
#include "base/parallel.h"
#include "benchmarks/benchmarks.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

int main(int argc, char **argv)
{
  using namespace dmlpg::benchmarks;
  const std::vector<std::string> names{"kernels",        "plate", "sphere", "le10",    "bracket",
                                       "quadrilaterals", "cores", "size",   "start-up"};
  const std::vector<void (*)()> tables{measure_kernels,     race_on_plate,   race_on_sphere,
                                       race_on_thick_plate, race_on_bracket, race_on_quadrilaterals,
                                       measure_cores,       measure_size,    measure_start_up};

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
      tables[std::ranges::find(names, name) - names.begin()]();
    }
  }
  catch (const std::exception &error)
  {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
