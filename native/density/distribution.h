#pragma once

#include "density/cells.h"

namespace statboost::lincde {

// One row's fitted law, which is uniform within each bin.
class Distribution {
 public:
  explicit Distribution(const Cells& bins)
      : bins_(bins), probabilities_(bins.size()), cumulative_(bins.size() + 1) {}

  // From the log of each bin's probability up to a constant. They must outlive the questions.
  void assign(const double* log_masses);

  double probability(Index bin) const { return probabilities_[bin]; }
  // Beyond the range, that of the outer bin.
  double log_density(double y) const;
  double cdf(double y) const;
  double quantile(double probability) const;
  double mean() const;
  double variance() const;
  // The same of its exponential.
  double exponential_mean() const;
  double exponential_variance() const;

 private:
  const Cells& bins_;
  const double* log_masses_ = nullptr;
  double log_total_ = 0;
  Numbers probabilities_;
  Numbers cumulative_;
};

}  // namespace statboost::lincde
