#pragma once

#include <cmath>

#include "core/types.h"

namespace statboost {

// Judges the cuts of a node from sums of Statistics. `total` is their sum over the node.
class Criterion {
 public:
  virtual ~Criterion() = default;

  // The gain of parting the rows summed in `lower` from the rest; 0 if that is not allowed.
  virtual double gain(const double* lower, const double* total) const = 0;
  // Categories are lined up by rising key, and then cut like numbers.
  virtual double key(const double* level, const double* total) const = 0;
  // No less than the gain of any `lower` that holds all rows of `before` and only rows of `after`.
  virtual double bound(const double* /*before*/, const double* /*after*/,
                       const double* /*total*/) const {
    return kInfinity;
  }
};

// The statistics of a criterion that compares weighted means: 1, w, w y and |w y|.
enum Moment : Index { kCount, kWeight, kSum, kMagnitude, kMoments };

inline void set_moments(double* moments, double weight, double sum) {
  moments[kCount] = 1;
  moments[kWeight] = weight;
  moments[kSum] = sum;
  moments[kMagnitude] = std::abs(sum);
}

// A fall in deviance. It is convex in one side's weight and sum, so no cut inside a run of rows
// beats the corners of the box that those can lie in. That bound lets the exact search pass over
// most bins without reading their rows.
class MeanCriterion : public Criterion {
 public:
  double key(const double* level, const double*) const override {
    return -level[kSum] / level[kWeight];
  }

  double bound(const double* before, const double* after, const double* total) const final {
    if (!(before[kWeight] > 0 && after[kWeight] < total[kWeight])) return kInfinity;
    const double sum = after[kSum] - before[kSum];
    const double magnitude = after[kMagnitude] - before[kMagnitude];
    const double least = before[kSum] + (sum - magnitude) / 2, most = least + magnitude;
    const double extreme =
        std::max(fall(before[kWeight], most, total), fall(after[kWeight], least, total));
    // Without negative values, the other two corners cannot be higher.
    if (total[kSum] == total[kMagnitude]) return extreme;
    return std::max(
        {extreme, fall(before[kWeight], least, total), fall(after[kWeight], most, total)});
  }

 protected:
  // For one side's weight, strictly inside the node's, and its sum. Infinite rather than NaN.
  virtual double fall(double weight, double sum, const double* total) const = 0;
};

// The fall in weighted squared error, with at least `least_weight` on each side. The bound is
// tightest when y is centred.
class VarianceCriterion final : public MeanCriterion {
 public:
  explicit VarianceCriterion(double least_weight = 0) : least_weight_(least_weight * (1 - 1e-12)) {}

  double gain(const double* lower, const double* total) const override {
    const double lighter = std::min(lower[kWeight], total[kWeight] - lower[kWeight]);
    return lighter > 0 && lighter >= least_weight_ ? fall(lower[kWeight], lower[kSum], total) : 0;
  }

 private:
  double fall(double weight, double sum, const double* total) const override {
    const double excess = sum - weight * (total[kSum] / total[kWeight]);
    return excess / weight * (excess / (total[kWeight] - weight)) * total[kWeight];
  }

  double least_weight_;
};

}  // namespace statboost
