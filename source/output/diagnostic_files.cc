#include "output/diagnostic_files.h"

#include "analysis/diagnostics.h"

#include <fmt/format.h>

#include <ostream>

namespace dmlpg::internal
{
void write_diagnostic_files(const Diagnostics &diagnostics, const std::vector<std::string> &stem,
                            const Ranks &ranks, OutputDirectory &directory, RunRecord &record)
{
  const auto write = [&](const std::string &name, const std::string &extension, const std::string &head,
                         const auto &items, const auto &format)
  {
    std::vector<std::string> parts = stem;
    parts.push_back(name);
    const std::string file =
        record.diagnostic_files.emplace_back(name, directory.claim(parts, extension)).second;
    const auto fill = [&](std::ostream &stream)
    {
      stream << head << '\n';
      for (const auto &item : items)
        stream << format(item) << '\n';
    };
    on_first_rank(ranks, [&] { directory.write(file, fill); });
  };

  const std::size_t n = diagnostics.solution.size();
  write(
      diagnostics.is_whole ? "matrix" : "element_matrix", ".mtx",
      fmt::format("%%MatrixMarket matrix coordinate real general\n{0} {0} {1}", n, diagnostics.matrix.size()),
      diagnostics.matrix,
      [](const Diagnostics::Entry &entry)
      { return fmt::format("{} {} {}", entry.row + 1, entry.column + 1, entry.value); });
  const std::string vector_head = fmt::format("%%MatrixMarket matrix array real general\n{} 1", n);
  const auto number = [](const double value) { return fmt::format("{}", value); };
  write("right_hand_side", ".mtx", vector_head, diagnostics.right_hand_side, number);
  write("solution", ".mtx", vector_head, diagnostics.solution, number);
  write("nodes", ".csv", "x,y,z", diagnostics.nodes,
        [](const Triple &x) { return fmt::format("{},{},{}", x[0], x[1], x[2]); });

  for (const std::complex<double> &eigenvalue : diagnostics.spectrum)
    record.spectrum.push_back({eigenvalue.real(), eigenvalue.imag()});
  if (ranks.max(double(record.spectrum.size())) > 0)
    write("spectrum", ".csv", "real,imaginary", record.spectrum,
          [](const std::array<double, 2> &z) { return fmt::format("{},{}", z[0], z[1]); });
}
} // namespace dmlpg::internal
