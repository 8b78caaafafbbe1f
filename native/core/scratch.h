#pragma once

#include <memory>

#include "core/types.h"

namespace statboost {

// Zeroed numbers that start on a cache line. A few lie on the stack, and so cost no allocation.
// (A thread_local buffer would do the same, but MinGW frees those before it destroys them.)
class Scratch {
 public:
  explicit Scratch(Index size) {
    if (size > kOnStack) {
      heap_.reset(new double[size + kLine]);
      void* start = heap_.get();
      size_t space = (size + kLine) * sizeof(double);
      data_ = static_cast<double*>(std::align(64, size * sizeof(double), start, space));
    }
    std::fill_n(data_, size, 0.0);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  double* data() { return data_; }

 private:
  static constexpr Index kOnStack = 1024;
  static constexpr Index kLine = 8;
  alignas(64) double stack_[kOnStack];
  std::unique_ptr<double[]> heap_;
  double* data_ = stack_;
};

}  // namespace statboost
