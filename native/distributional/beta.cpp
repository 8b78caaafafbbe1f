#include <cmath>

#include "core/kernels.h"
#include "core/special.h"
#include "data/weights.h"
#include "distributional/distribution.h"
#include "distributional/quantiles.h"
#include "loss/stirling.h"

namespace statboost::lss {
namespace {

// The mean and the precision.
class Beta final : public Distribution {
 public:
  explicit Beta(Span y) : Distribution(y, {Link::logit, Link::log}) {
    for (double share : y) {
      log_y_.push_back(std::log(share));
      log_rest_.push_back(std::log1p(-share));
    }
  }

  double quantile(const Values& theta, double probability) const override {
    return beta_quantile(theta[0] * theta[1], (1 - theta[0]) * theta[1], probability);
  }

 private:
  // 1 - mu, without the cancellation near mu = 1.
  static double rest_of_mean(const Batch& batch, Index i) {
    const double mean = batch.theta[0][i];
    return mean < 0.99 ? 1 - mean : mean * std::exp(-batch.eta[0][i]);
  }

  void loss(const Batch& batch, double* out) const override {
    for (Index i = 0, row = batch.first; i < batch.size; ++i, ++row) {
      const double precision = batch.theta[1][i];
      const double a = batch.theta[0][i] * precision, b = rest_of_mean(batch, i) * precision;
      out[i] = log_gamma(a) + log_gamma(b) - log_gamma(precision) - (a - 1) * log_y_[row] -
               (b - 1) * log_rest_[row];
    }
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    for (Index i = 0, row = batch.first; i < batch.size; ++i, ++row) {
      const double precision = batch.theta[1][i], rest = rest_of_mean(batch, i);
      const double a = batch.theta[0][i] * precision, b = rest * precision;
      const double by_a = log_y_[row] - digamma(a), by_b = log_rest_[row] - digamma(b);
      out[i] = parameter == 0 ? a * rest * (by_a - by_b)
                              : a * by_a + b * by_b + precision * digamma(precision);
    }
  }

  bool information(const Batch& batch, Index parameter, const double* gradient,
                   double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double precision = batch.theta[1][i], mean = batch.theta[0][i];
      const double rest = rest_of_mean(batch, i), a = mean * precision, b = rest * precision;
      const double of_a = trigamma_rest(a), of_b = trigamma_rest(b);
      out[i] = parameter == 0 ? rest * rest * (a + of_a) + mean * mean * (b + of_b) -
                                    (rest - mean) * gradient[i]
                              : of_a + of_b - trigamma_rest(precision) - gradient[i];
    }
    return true;
  }

  // The method of moments, on all rows alike.
  Values stand_ins() const override {
    const Numbers ones(y.size(), 1.0);
    const double mean = weighted_mean(y, ones);
    const double squares = kernels().weighted_squares(y.data(), mean, ones.data(), std::ssize(y));
    const double precision = mean * (1 - mean) * static_cast<double>(y.size() - 1) / squares - 1;
    return {0, precision > 0 ? std::log(std::min(precision, 1e10)) : 0};
  }

  double offset(const Start& start) const override {
    const double edge = std::log(1e6 - 1);
    return start.parameter == 0 ? best(start, 0, -edge, edge) : best(start);
  }

  Numbers log_y_, log_rest_;
};

const DistributionKind kind("BetaLSS", construct_distribution<Beta>);

}  // namespace
}  // namespace statboost::lss
