#pragma once

#include "core/error.h"
#include "core/types.h"

namespace statboost {

// In WebAssembly an Index has 32 bits, which the product of two ordinary sizes can pass. Multiply
// sizes with these, unless the product is the length of an array that exists.

// For estimates of memory and of work.
template <class... Sizes>
double product_of(Sizes... sizes) {
  return (static_cast<double>(sizes) * ...);
}

// For a length. Refuses one that an Index cannot hold.
inline Index checked_product(Index left, Index right) {
  Index product;
  if (__builtin_mul_overflow(left, right, &product)) {
    fail("TOO_LARGE", "A matrix of ", left, " by ", right, " would not fit in memory.");
  }
  return product;
}

}  // namespace statboost
