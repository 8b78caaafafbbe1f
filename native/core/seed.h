#pragma once

#include <cmath>
#include <cstdint>

#include "core/error.h"
#include "core/value.h"

namespace statboost {

// A whole number below 2^53, which an Index cannot hold where it has 32 bits.
inline std::uint64_t read_seed(const Value& seed) {
  const double value = seed.number();
  require(value >= 0 && value < 0x1p53 && value == std::floor(value),
          "a whole number within its range for \"seed\"");
  return static_cast<std::uint64_t>(value);
}

}  // namespace statboost
