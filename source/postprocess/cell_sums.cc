#include "postprocess/cell_sums.h"

namespace dmlpg::internal
{
std::vector<double> sum_over_cells(const Ranks &ranks, const Index n_cells, const unsigned int n_sums,
                                   const std::function<CellSummand()> &make_summand)
{
  constexpr Index piece_size = 128;
  const IndexRange own = ranks.share(n_cells);
  std::vector<std::vector<double>> pieces((own.size() + piece_size - 1) / piece_size);
  const auto make_worker = [&]() -> std::function<void(IndexRange)>
  {
    return [&, add = make_summand()](const IndexRange piece)
    {
      std::vector<double> sums(n_sums);
      for (Index cell = piece.begin; cell < piece.end; ++cell)
        add(cell, sums);
      pieces[(piece.begin - own.begin) / piece_size] = std::move(sums);
    };
  };
  ranks.all_or_none([&] { for_each_piece_with_worker(own, piece_size, make_worker); });

  std::vector<double> sums(n_sums);
  for (const std::vector<double> &piece : pieces)
    for (unsigned int i = 0; i < n_sums; ++i)
      sums[i] += piece[i];
  ranks.sum(sums);
  return sums;
}
} // namespace dmlpg::internal
