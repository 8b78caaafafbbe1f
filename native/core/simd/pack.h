#pragma once

#include "core/kernels.h"

namespace statboost {
namespace {

using Size = Kernels::Size;
using Piece = Kernels::Piece;

constexpr Size kLanes = KERNEL_LANES;
using Pack = double __attribute__((vector_size(8 * KERNEL_LANES)));
using Bits = std::uint64_t __attribute__((vector_size(8 * KERNEL_LANES)));

template <class Vector = Pack>
inline Vector load(const double* from) {
  Vector vector;
  __builtin_memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector>
inline void store(double* to, Vector vector) {
  __builtin_memcpy(to, &vector, sizeof vector);
}

// The first `count` lanes; the others repeat the first, so that they stay harmless.
inline Pack load_part(const double* from, Size count) {
  if (count >= kLanes) return load(from);
  Pack pack{};
  for (Size lane = 0; lane < kLanes; ++lane) pack[lane] = from[lane < count ? lane : 0];
  return pack;
}

inline void store_part(double* to, Pack pack, Size count) {
  if (count >= kLanes) return store(to, pack);
  for (Size lane = 0; lane < count; ++lane) to[lane] = pack[lane];
}

}  // namespace
}  // namespace statboost
