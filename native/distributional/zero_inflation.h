#pragma once

#include "core/kernels.h"
#include "distributional/distribution.h"

namespace statboost::lss {

// A batch of counts, each of which a zero has replaced with the probability that is the last
// parameter. It turns what the count's own law says into what the mixture says.
class ZeroInflation {
 public:
  // The least share of extra zeros at which a search for the best constants ends, as a logit.
  static constexpr double kLeast = -4.59511985013459;

  // `log_zero(i)` is the count's own log-probability of 0.
  template <class LogZero>
  ZeroInflation(const Batch& batch, Index last, LogZero log_zero)
      : batch_(batch), logit_(batch.eta[last]), excess_(batch.theta[last]) {
    double logit[RowLoss::kBatch];
    for (Index i = 0; i < batch.size; ++i) logit[i] = log_zero(i) - logit_[i];
    kernels().logistic(logit, sampled_, surprise_, batch.size);
  }

  // `own(i)` is the loss of a positive count by its own law.
  template <class Own>
  void loss(double* out, Own own) const {
    double excess[RowLoss::kBatch];
    kernels().logistic(logit_, excess, out, batch_.size);
    for (Index i = 0; i < batch_.size; ++i)
      out[i] += batch_.y[i] == 0 ? -logit_[i] - surprise_[i] : own(i);
  }

  // By a predictor of the count, from its own score and information.
  double count_score(Index i, double score) const { return sampled(i) * score; }
  double count_information(Index i, double score, double information) const {
    return sampled(i) * (information - (1 - sampled(i)) * score * score);
  }

  // By the logit of an extra zero.
  double zero_score(Index i) const { return 1 - sampled(i) - excess_[i]; }
  double zero_information(Index i, double mean) const {
    return excess_[i] * (1 - excess_[i]) - sampled(i) * (1 - sampled(i)) +
           kLeastInformation * std::min(1.0, mean * mean);
  }

  // `own(p)` is the count's quantile.
  template <class Own>
  static double quantile(double excess, double probability, Own own) {
    return probability <= excess ? 0 : own((probability - excess) / (1 - excess));
  }

 private:
  // The probability that the row is the count's own.
  double sampled(Index i) const { return batch_.y[i] == 0 ? sampled_[i] : 1; }

  const Batch& batch_;
  const double *logit_, *excess_;
  // For a zero: that probability, and -log of the probability that it is not.
  double sampled_[RowLoss::kBatch], surprise_[RowLoss::kBatch];
};

}  // namespace statboost::lss
