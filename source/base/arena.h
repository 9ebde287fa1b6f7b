#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <vector>

namespace dmlpg::internal
{
struct FreeMemory
{
  void operator()(void *memory) const { std::free(memory); }
};

/** Uninitialized, aligned for SIMD, and on huge pages if it is large: first touching small ones is slow. */
void *allocate_large(std::size_t bytes);

template <typename T>
using LargeArray = std::unique_ptr<T, FreeMemory>;

template <typename T>
LargeArray<T> make_large_array(const std::size_t count)
{
  return LargeArray<T>(static_cast<T *>(allocate_large(count * sizeof(T))));
}

/** Memory for many small arrays that are freed together. */
class Arena
{
public:
  /** One thread's hand in the arena. Arrays that it allocates in turn lie end to end. */
  class Cursor
  {
  public:
    explicit Cursor(Arena &arena) : arena(&arena) {}

    /** Uninitialized, and aligned for SIMD. */
    template <typename T>
    T *allocate(const std::size_t count)
    {
      return static_cast<T *>(allocate_bytes(count * sizeof(T)));
    }

    double *allocate_zeros(const std::size_t count)
    {
      auto *numbers = allocate<double>(count);
      std::fill_n(numbers, count, 0.);
      return numbers;
    }

  private:
    void *allocate_bytes(std::size_t bytes);

    Arena *arena;
    std::byte *next = nullptr;
    std::size_t left = 0;
    std::size_t block_size = 0;
  };

private:
  std::mutex mutex;
  std::vector<LargeArray<std::byte>> blocks;
};
} // namespace dmlpg::internal
