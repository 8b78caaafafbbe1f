#pragma once

#include <cmath>

#include "core/types.h"
#include "loss/stirling.h"

// The laws of counts, for every model that has them. A loss is minus a log-probability, a score its
// negative slope, and an information its curvature. Losses leave out the count's log-factorial.
namespace statboost {

inline Numbers log_factorials(Span counts) {
  Numbers result;
  for (double count : counts) result.push_back(log_gamma(count + 1));
  return result;
}

inline double poisson_loss(double count, double log_mean, double mean) {
  return mean - count * log_mean;
}

// The variance is mean + mean^2 / size. All stays accurate as the size grows without bound.
class NegativeBinomialLaw {
 public:
  explicit NegativeBinomialLaw(double size) : size_(size) {}

  // The same law, but quicker if many rows have it.
  static NegativeBinomialLaw shared(double size) {
    NegativeBinomialLaw law(size);
    law.log_gamma_rest_ = log_gamma_rest(size);
    law.digamma_rest_ = digamma_rest(size);
    return law;
  }

  double log_zero(double mean) const { return -size_ * std::log1p(mean / size_); }

  double loss(double count, double log_mean, double mean) const {
    return loss_of_mean(count, log_mean, mean) + loss_of_size(count);
  }
  double loss_of_mean(double count, double log_mean, double mean) const {
    return (count + size_) * std::log1p(mean / size_) - count * log_mean;
  }
  // The part that the mean does not change: -log of the product of 1 + k / size, for k < count.
  double loss_of_size(double count) const {
    if (count <= 1) return 0;
    if (count <= kFew && size_ > 1e-15) {
      const double inverse = 1 / size_;
      double product = 1;
      for (double k = 1; k < count; ++k) product *= 1 + k * inverse;
      return -std::log(product);
    }
    const double own = std::isnan(log_gamma_rest_) ? log_gamma_rest(size_) : log_gamma_rest_;
    return count - (count + size_ - 0.5) * std::log1p(count / size_) + own -
           log_gamma_rest(count + size_);
  }

  // By the logarithm of the mean.
  double mean_score(double count, double mean) const { return size_ * excess(count, mean); }
  double mean_information(double count, double mean) const {
    const double inverse = 1 / (mean + size_);
    return mean * inverse * size_ * ((count + size_) * inverse);
  }
  // The same, read off the score.
  double mean_information_at(double count, double score) const {
    return (size_ + score) * (count - score) / (count + size_);
  }

  // By the logarithm of the size.
  double size_score(double count, double mean) const {
    const double over = excess(count, mean);
    if (count <= kFew) {
      double rise_of_digamma = 0;
      for (double k = 0; k < count; ++k) rise_of_digamma += 1 / (size_ + k);
      return size_ * (rise_of_digamma - std::log1p(mean / size_) - over);
    }
    const double own = std::isnan(digamma_rest_) ? digamma_rest(size_) : digamma_rest_;
    const double log_ratio =
        over > -0.5 ? std::log1p(over) : std::log((count + size_) / (mean + size_));
    return size_ * (digamma_rest(count + size_) - own + (log_ratio - over));
  }
  double size_information(double count, double mean, double score) const {
    const double over = excess(count, mean), share = size_ / (count + size_);
    return trigamma_rest(size_) - share * share * trigamma_rest(count + size_) -
           size_ * share * over * over - score;
  }

 private:
  // Up to this count, a sum or product of its terms is quicker than the gamma functions.
  static constexpr double kFew = 16;

  double excess(double count, double mean) const { return (count - mean) / (mean + size_); }

  double size_;
  double log_gamma_rest_ = kMissing;
  double digamma_rest_ = kMissing;
};

}  // namespace statboost
