#pragma once

// Must come before Highway's headers. The kernels keep vectors in arrays, which scalable vectors do not
// allow, and the other targets left out here would only add compile time.
#define HWY_DISABLED_TARGETS                                                                                 \
  (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
