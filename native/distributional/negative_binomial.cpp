#include <cmath>

#include "distributional/distribution.h"
#include "distributional/quantiles.h"
#include "distributional/stirling.h"

namespace statboost::lss {
namespace {

// The mean and the size.
class NegativeBinomial final : public Distribution {
 public:
  explicit NegativeBinomial(Span y) : Distribution(y, {Link::log, Link::log}) {
    for (double count : y) log_factorials_.push_back(log_gamma(count + 1));
  }

  double quantile(const Values& theta, double probability) const override {
    return negative_binomial_quantile(theta[0], theta[1], probability);
  }

 private:
  // log((count + size) / (mean + size)), accurate near 0 too.
  static double log_ratio(double count, double mean, double size) {
    const double excess = (count - mean) / (mean + size);
    return excess > -0.5 ? std::log1p(excess) : std::log((count + size) / (mean + size));
  }

  void loss(const Batch& batch, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double count = batch.y[i], mean = batch.theta[0][i], size = batch.theta[1][i];
      out[i] = -(count + size) * log_ratio(count, mean, size);
      if (count == 0) continue;
      out[i] += log_factorials_[batch.first + i] + count * (1 - batch.eta[0][i]) +
                std::log1p(count / size) / 2 + log_gamma_rest(size) - log_gamma_rest(count + size);
    }
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double count = batch.y[i], mean = batch.theta[0][i], size = batch.theta[1][i];
      const double excess = (count - mean) / (mean + size);
      if (parameter == 0) {
        out[i] = size * excess;
      } else {
        const double rest = count == 0 ? 0 : digamma_rest(count + size) - digamma_rest(size);
        out[i] = size * (rest + (log_ratio(count, mean, size) - excess));
      }
    }
  }

  bool information(const Batch& batch, Index parameter, const double* gradient,
                   double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double count = batch.y[i], mean = batch.theta[0][i], size = batch.theta[1][i];
      const double share = size / (mean + size), own = size / (count + size);
      if (parameter == 0) {
        out[i] = mean * share * share / own;
        continue;
      }
      const double excess = (count - mean) / (mean + size);
      out[i] = trigamma_rest(size) - own * own * trigamma_rest(count + size) -
               size * own * excess * excess - gradient[i] +
               kLeastInformation * std::min(1.0, mean * mean);
    }
    return true;
  }

  std::pair<double, double> bounds(Index parameter, Span weights) const override {
    // Up to where the variance is within 1% of Poisson's.
    return {-kInfinity,
            parameter == 0 ? kInfinity : std::max(0.0, log_mean(weights)) + std::log(100.0)};
  }

  double offset(const Start& start) const override {
    return start.parameter == 0 ? log_mean(start.weights) : best(start);
  }

  Numbers log_factorials_;
};

const DistributionKind kind("NBinomialLSS", construct_distribution<NegativeBinomial>);

}  // namespace
}  // namespace statboost::lss
