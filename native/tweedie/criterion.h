#pragma once

#include <cmath>

#include "tree/criterion.h"

namespace statboost {

// The fall in Tweedie deviance when each side of a cut gets its own weighted mean.
class TweedieCriterion final : public MeanCriterion {
 public:
  // `mean` is the node's, and positive. Each side needs `least_rows`, and a sum above `least_sum`.
  TweedieCriterion(double power, double mean, Index least_rows, double least_sum)
      : power_(power),
        mean_(mean),
        unit_(std::pow(mean, 2 - power)),
        least_rows_(static_cast<double>(least_rows)),
        least_sum_(least_sum) {}

  double gain(const double* lower, const double* total) const override {
    const auto lesser = [&](Moment k) { return std::min(lower[k], total[k] - lower[k]); };
    const bool allowed =
        lesser(kCount) >= least_rows_ && lesser(kWeight) > 0 && lesser(kSum) > least_sum_;
    if (!allowed) return 0;
    const double gain = unit_ * (part(lower[kWeight], lower[kSum]) +
                                 part(total[kWeight] - lower[kWeight], total[kSum] - lower[kSum]));
    return gain < kInfinity ? gain : 0;
  }

  // Gains below this come from rounding.
  double noise(double weight) const { return 1e-22 * weight * unit_; }

 private:
  double fall(double weight, double sum, const double* total) const override {
    return unit_ * (at_most(weight, sum) + at_most(total[kWeight] - weight, total[kSum] - sum));
  }

  // No less than part(). Near the node's mean, the series for counts spares the logarithm.
  double at_most(double weight, double sum) const {
    const double excess = sum / (weight * mean_) - 1;
    if (power_ != 1 || !(std::abs(excess) < 0.25)) return part(weight, sum);
    return weight * excess * excess * (1 - excess * (1.0 / 3 - excess / 4));
  }

  // The side's weight times the deviance of its mean from the node's, in units of the latter.
  double part(double weight, double sum) const {
    const double ratio = sum / (weight * mean_);
    if (power_ == 0) return weight * (ratio - 1) * (ratio - 1);
    if (!(ratio > 0)) return power_ < 2 ? 2 * weight / (2 - power_) : kInfinity;
    const double logarithm = std::log(ratio);
    if (power_ == 1) return 2 * weight * (ratio * logarithm - (ratio - 1));
    const double bent =
        power_ == 2 ? logarithm : std::expm1((2 - power_) * logarithm) / (2 - power_);
    return 2 * weight * (bent - (ratio - 1)) / (1 - power_);
  }

  double power_, mean_, unit_, least_rows_, least_sum_;
};

}  // namespace statboost
