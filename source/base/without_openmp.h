#pragma once

namespace dmlpg::internal
{
/**
 * While it lives, OpenMP's parallel regions that this thread enters run on it alone. CHOLMOD would otherwise
 * start four threads, whatever the user asked for. The setting belongs to the thread, and is put back.
 */
class WithoutOpenMP
{
public:
  WithoutOpenMP();
  WithoutOpenMP(const WithoutOpenMP &) = delete;
  WithoutOpenMP &operator=(const WithoutOpenMP &) = delete;
  ~WithoutOpenMP();

private:
  int levels_before;
};
} // namespace dmlpg::internal
