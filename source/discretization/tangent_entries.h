#pragma once

#include <dmlpg/base/types.h>

#include <vector>

namespace dmlpg::internal
{
/** A_cidj. Isotropic elasticity has 21 that are not zero, out of 81. */
struct TangentEntry
{
  unsigned int c, i, d, j;
  double value;
};

template <int dim>
std::vector<TangentEntry> nonzero_entries(const Tensor<4, dim> &tangent, const unsigned int n_components)
{
  std::vector<TangentEntry> entries;
  for (unsigned int c = 0; c < n_components; ++c)
    for (unsigned int d = 0; d < n_components; ++d)
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < dim; ++j)
          if (tangent[c][i][d][j] != 0)
            entries.push_back({c, i, d, j, tangent[c][i][d][j]});
  return entries;
}
} // namespace dmlpg::internal
