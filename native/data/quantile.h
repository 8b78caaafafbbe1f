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
  // The quantile with the least check loss; where a whole gap has it, the middle of that gap.
  double least_check_loss(double probability) const;
  double median() const { return least_check_loss(0.5); }

 private:
  Numbers values_;
  Numbers cumulative_;
};

}  // namespace statboost
