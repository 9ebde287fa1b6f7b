#pragma once

#include <functional>
#include <vector>

namespace dmlpg::internal
{
template <int dim>
class NodalSpace;

/** Values near the solution of each of the first so many load cases, at this rank's nodes. */
template <int dim>
using FirstGuess =
    std::function<std::vector<std::vector<double>>(const NodalSpace<dim> &, std::size_t n_cases)>;
} // namespace dmlpg::internal
