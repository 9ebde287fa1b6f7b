#include "base/arena.h"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace dmlpg::internal
{
namespace
{
constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t(2) << 20U;

std::size_t round_up_to(const std::size_t bytes, const std::size_t unit)
{
  return (bytes + unit - 1) / unit * unit;
}
} // namespace

void *allocate_large(const std::size_t bytes)
{
  const std::size_t alignment = bytes >= huge_page ? huge_page : cache_line;
  const std::size_t size = round_up_to(std::max(bytes, cache_line), alignment);
  void *memory = std::aligned_alloc(alignment, size);
  if (memory == nullptr)
    throw std::bad_alloc();
  if (alignment == huge_page)
    madvise(memory, size, MADV_HUGEPAGE);
  return memory;
}

void *Arena::Cursor::allocate_bytes(std::size_t bytes)
{
  bytes = round_up_to(bytes, cache_line);
  if (bytes > left)
  {
    block_size = std::max(bytes, std::clamp(8 * block_size, huge_page / 8, 8 * huge_page));
    LargeArray<std::byte> block = make_large_array<std::byte>(block_size);
    next = block.get();
    left = block_size;
    const std::scoped_lock lock(arena->mutex);
    arena->blocks.push_back(std::move(block));
  }
  left -= bytes;
  next += bytes;
  return next - bytes;
}
} // namespace dmlpg::internal
