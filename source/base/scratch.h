#pragma once

#include "base/arena.h"

#include <algorithm>

namespace dmlpg::internal
{
/** Scratch memory for the SIMD kernels, aligned to cache lines. It only grows, and keeps nothing if it does.
 */
template <typename Number>
class Scratch
{
public:
  Number *reserve(const std::size_t count)
  {
    if (count > capacity)
    {
      capacity = count + count / 2;
      memory = make_large_array<Number>(capacity);
    }
    return memory.get();
  }

  Number *zeros(const std::size_t count)
  {
    std::fill_n(reserve(count), count, Number(0));
    return memory.get();
  }

  Number *data() const { return memory.get(); }

private:
  LargeArray<Number> memory;
  std::size_t capacity = 0;
};
} // namespace dmlpg::internal
