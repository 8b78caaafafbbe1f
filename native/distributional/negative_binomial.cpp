#include <cmath>

#include "distributional/distribution.h"
#include "distributional/quantiles.h"
#include "loss/count_law.h"

namespace statboost::lss {
namespace {

// The mean and the size.
class NegativeBinomial final : public Distribution {
 public:
  explicit NegativeBinomial(Span y)
      : Distribution(y, {Link::log, Link::log}), log_factorials_(log_factorials(y)) {}

  double quantile(const Values& theta, double probability) const override {
    return negative_binomial_quantile(theta[0], theta[1], probability);
  }

 private:
  void loss(const Batch& batch, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const NegativeBinomialLaw law(batch.theta[1][i]);
      out[i] = law.loss(batch.y[i], batch.eta[0][i], batch.theta[0][i]) +
               log_factorials_[batch.first + i];
    }
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const NegativeBinomialLaw law(batch.theta[1][i]);
      const double count = batch.y[i], mean = batch.theta[0][i];
      out[i] = parameter == 0 ? law.mean_score(count, mean) : law.size_score(count, mean);
    }
  }

  bool information(const Batch& batch, Index parameter, const double* gradient,
                   double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const NegativeBinomialLaw law(batch.theta[1][i]);
      const double count = batch.y[i], mean = batch.theta[0][i];
      out[i] = parameter == 0 ? law.mean_information(count, mean)
                              : law.size_information(count, mean, gradient[i]) +
                                    kLeastInformation * std::min(1.0, mean * mean);
    }
    return true;
  }

  std::pair<double, double> bounds(Index parameter, Span weights) const override {
    return {-kInfinity, parameter == 0 ? kInfinity : log_size_near_poisson(log_mean(weights))};
  }

  double offset(const Start& start) const override {
    return start.parameter == 0 ? best_log_mean(start) : best(start);
  }

  Numbers log_factorials_;
};

const DistributionKind kind("NBinomialLSS", construct_distribution<NegativeBinomial>);

}  // namespace
}  // namespace statboost::lss
