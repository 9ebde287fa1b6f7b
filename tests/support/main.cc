#include "base/parallel.h"

#include <gtest/gtest.h>

#include <cstdlib>

int main(int argc, char **argv)
{
  // Property tests draw the same cases in every run, unless the caller asks for others.
  setenv("RC_PARAMS", "seed=1 max_success=100", 0);
  testing::InitGoogleTest(&argc, argv);
  const dmlpg::internal::ParallelRuntime runtime(argc, argv);
  return RUN_ALL_TESTS();
}
