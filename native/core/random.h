#pragma once

#include <cstdint>
#include <utility>

#include "core/types.h"

namespace statboost {

// SplitMix64 (Steele, Lea and Flood 2014). The standard library's distributions differ between
// platforms, and a seed must mean the same draws everywhere.
class Random {
 public:
  // Each task (a fold, a tree) has its own stream, so scheduling cannot change a result.
  Random(std::uint64_t seed, std::uint64_t task) : state_(mix(mix(seed) + task)) {}

  std::uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15); }
  // Uniform on [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  // Uniform on 0 to bound - 1.
  Index below(Index bound) { return static_cast<Index>(uniform() * static_cast<double>(bound)); }

  // Puts a random sample of `count` items, in random order, at the front.
  template <class Item>
  void shuffle(std::vector<Item>& items, Index count) {
    for (Index i = 0; i < count; ++i) std::swap(items[i], items[i + below(std::ssize(items) - i)]);
  }

 private:
  static std::uint64_t mix(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }
  std::uint64_t state_;
};

}  // namespace statboost
