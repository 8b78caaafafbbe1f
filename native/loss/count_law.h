#pragma once

#include <cmath>

#include "core/special.h"

namespace statboost {

// The negative binomial law of one size; its variance is mean + mean^2 / size.
class NegativeBinomialLaw {
 public:
  explicit NegativeBinomialLaw(double size)
      : size_(size), log_gamma_(log_gamma(size)), digamma_(digamma(size)) {}

  double log_zero(double mean) const { return -size_ * std::log1p(mean / size_); }

  double log_probability(double count, double log_mean, double mean) const {
    if (count == 0) return log_zero(mean);
    return log_gamma(count + size_) - log_gamma_ - log_gamma(count + 1) + log_zero(mean) +
           count * (log_mean - std::log(mean + size_));
  }

  // The slopes of the log-probability in the logarithm of the mean, and in the size.
  double mean_score(double count, double mean) const {
    return size_ * (count - mean) / (mean + size_);
  }
  double size_score(double count, double mean) const {
    return rise_of_digamma(count) - std::log1p(mean / size_) + (mean - count) / (mean + size_);
  }

 private:
  // digamma(count + size) - digamma(size). The sum is quicker for small counts, and has no
  // cancellation.
  double rise_of_digamma(double count) const {
    if (count > 16) return digamma(count + size_) - digamma_;
    double sum = 0;
    for (double k = 0; k < count; ++k) sum += 1 / (size_ + k);
    return sum;
  }

  double size_;
  double log_gamma_;
  double digamma_;
};

}  // namespace statboost
