#include <cmath>

#include "distributional/quantiles.h"
#include "distributional/zero_inflation.h"
#include "loss/count_law.h"

namespace statboost::lss {
namespace {

// The mean of a Poisson count, and the probability that a zero takes its place.
class ZeroInflatedPoisson final : public Distribution {
 public:
  explicit ZeroInflatedPoisson(Span y)
      : Distribution(y, {Link::log, Link::logit}), log_factorials_(log_factorials(y)) {}

  double quantile(const Values& theta, double probability) const override {
    return ZeroInflation::quantile(theta[1], probability,
                                   [&](double own) { return poisson_quantile(theta[0], own); });
  }

 private:
  static ZeroInflation inflation(const Batch& batch) {
    return {batch, 1, [&](Index i) { return -batch.theta[0][i]; }};
  }

  void loss(const Batch& batch, double* out) const override {
    inflation(batch).loss(out, [&](Index i) {
      return poisson_loss(batch.y[i], batch.eta[0][i], batch.theta[0][i]) +
             log_factorials_[batch.first + i];
    });
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    const ZeroInflation zeros = inflation(batch);
    for (Index i = 0; i < batch.size; ++i)
      out[i] = parameter == 0 ? zeros.count_score(i, batch.y[i] - batch.theta[0][i])
                              : zeros.zero_score(i);
  }

  bool information(const Batch& batch, Index parameter, const double*, double* out) const override {
    const ZeroInflation zeros = inflation(batch);
    for (Index i = 0; i < batch.size; ++i) {
      const double mean = batch.theta[0][i];
      out[i] = parameter == 0 ? zeros.count_information(i, batch.y[i] - mean, mean)
                              : zeros.zero_information(i, mean);
    }
    return true;
  }

  std::pair<double, double> bounds(Index parameter, Span) const override {
    return {parameter == 0 ? -kInfinity : ZeroInflation::kLeast, kInfinity};
  }

  double offset(const Start& start) const override {
    return start.parameter == 0 ? log_mean(Numbers(y.size(), 1.0)) : std::log(0.1 / 0.9);
  }

  Numbers log_factorials_;
};

const DistributionKind kind("ZIPoLSS", construct_distribution<ZeroInflatedPoisson>);

}  // namespace
}  // namespace statboost::lss
