#pragma once

#include "core/types.h"

namespace statboost {

// Linear interpolation at position (n - 1) * probability of values sorted upwards: R's type 7.
double sorted_quantile(Span sorted, double probability);

// Values of positive weight in rising order, each standing for as many rows as its weight.
class WeightedSample {
 public:
  WeightedSample(Span values, Span weights);

  double size() const { return cumulative_.back(); }
  // The value of the row at `position`, counted from 0 and clamped to the rows.
  double at(double position) const;
  // Type 7, as above.
  double quantile(double probability) const;
  // Where half the weight lies on either side of a gap, the middle of that gap.
  double median() const;

 private:
  Numbers values_;
  Numbers cumulative_;
};

}  // namespace statboost
