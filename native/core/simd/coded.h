#pragma once

#include "core/simd/pack.h"

namespace statboost {
namespace {

constexpr Size kSingleLanes = 2 * kLanes;
using Singles = float __attribute__((vector_size(4 * kSingleLanes)));
using Wholes = std::int32_t __attribute__((vector_size(4 * kSingleLanes)));

// The sum of code^Power * v. Single precision holds sums of at most 64 terms a lane.
template <int Power>
double coded_sum(const std::int16_t* codes, const float* v, Size size) {
  constexpr Size kStretch = 64 * 4 * kSingleLanes;
  double total = 0;
  for (Size start = 0; start < size; start += kStretch) {
    const Size end = size - start < kStretch ? size : start + kStretch;
    Singles sums[4] = {};
    for (Size i = start; i < end; i += 4 * kSingleLanes) {
#pragma GCC unroll 4
      for (Size k = 0; k < 4; ++k) {
        Wholes wide;
        for (Size lane = 0; lane < kSingleLanes; ++lane)
          wide[lane] = codes[i + k * kSingleLanes + lane];
        const Singles code = __builtin_convertvector(wide, Singles);
        Singles factor;
        __builtin_memcpy(&factor, v + i + k * kSingleLanes, sizeof factor);
        sums[k] += (Power == 1 ? code : code * code) * factor;
      }
    }
    const Singles sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    float quarters[4] = {};
    for (Size lane = 0; lane < kSingleLanes; ++lane) quarters[lane % 4] += sum[lane];
    total += (quarters[0] + quarters[1]) + (quarters[2] + quarters[3]);
  }
  return total;
}

}  // namespace
}  // namespace statboost
