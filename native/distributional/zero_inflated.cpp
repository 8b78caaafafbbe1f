#include <cmath>

#include "core/kernels.h"
#include "distributional/distribution.h"
#include "distributional/quantiles.h"
#include "loss/count_law.h"

namespace statboost::lss {
namespace {

// The mean of a Poisson count, and the probability that a zero takes its place.
class ZeroInflated final : public Distribution {
 public:
  explicit ZeroInflated(Span y)
      : Distribution(y, {Link::log, Link::logit}), log_factorials_(log_factorials(y)) {}

  double quantile(const Values& theta, double probability) const override {
    const double excess = theta[1];
    if (probability <= excess) return 0;
    return poisson_quantile(theta[0], (probability - excess) / (1 - excess));
  }

 private:
  // The probability that a zero is the Poisson count's own, and -log of the probability that it is
  // not.
  struct Zeros {
    explicit Zeros(const Batch& batch) {
      double logit[RowLoss::kBatch];
      for (Index i = 0; i < batch.size; ++i) logit[i] = -(batch.eta[1][i] + batch.theta[0][i]);
      kernels().logistic(logit, sampled, surprise, batch.size);
    }
    double sampled[RowLoss::kBatch], surprise[RowLoss::kBatch];
  };

  void loss(const Batch& batch, double* out) const override {
    const Zeros zeros(batch);
    double excess[RowLoss::kBatch];
    kernels().logistic(batch.eta[1], excess, out, batch.size);
    for (Index i = 0; i < batch.size; ++i) {
      const double count = batch.y[i];
      out[i] += count == 0 ? -batch.eta[1][i] - zeros.surprise[i]
                           : poisson_loss(count, batch.eta[0][i], batch.theta[0][i]) +
                                 log_factorials_[batch.first + i];
    }
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    const Zeros zeros(batch);
    for (Index i = 0; i < batch.size; ++i) {
      const double sampled = batch.y[i] == 0 ? zeros.sampled[i] : 1;
      out[i] = parameter == 0 ? sampled * (batch.y[i] - batch.theta[0][i])
                              : 1 - sampled - batch.theta[1][i];
    }
  }

  bool information(const Batch& batch, Index parameter, const double* gradient,
                   double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double mean = batch.theta[0][i], excess = batch.theta[1][i];
      const double sampled = batch.y[i] > 0   ? 1
                             : parameter == 0 ? -gradient[i] / mean
                                              : 1 - excess - gradient[i];
      out[i] = parameter == 0 ? sampled * mean * (1 - (1 - sampled) * mean)
                              : excess * (1 - excess) - sampled * (1 - sampled) +
                                    kLeastInformation * std::min(1.0, mean * mean);
    }
    return true;
  }

  std::pair<double, double> bounds(Index parameter, Span) const override {
    return {parameter == 0 ? -kInfinity : std::log(0.01 / 0.99), kInfinity};
  }

  double offset(const Start& start) const override {
    return start.parameter == 0 ? log_mean(Numbers(y.size(), 1.0)) : std::log(0.1 / 0.9);
  }

  Numbers log_factorials_;
};

const DistributionKind kind("ZIPoLSS", construct_distribution<ZeroInflated>);

}  // namespace
}  // namespace statboost::lss
