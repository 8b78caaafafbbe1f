#pragma once

#include <string>

#include "core/types.h"

namespace statboost::lss {

// The first value at which the cumulative weight passes half the total; where it has reached
// exactly half just before, the mean of the two.
double weighted_median(Span values, Span weights);

// Divides negative gradients by their spread, so that all parameters move at comparable speeds.
class Stabilisation {
 public:
  // "none", "MAD" or "L2".
  explicit Stabilisation(const std::string& name);

  // What a gradient, which must be finite, is divided by.
  double spread(Span gradient, Span weights);
  // Whether a MAD has been too near 0 to divide by, so that the L2 norm took its place.
  bool fell_back() const { return fell_back_; }

 private:
  bool median_;
  bool active_;
  bool fell_back_ = false;
};

}  // namespace statboost::lss
