#include <cmath>

#include "data/weights.h"
#include "distributional/quantiles.h"
#include "distributional/zero_inflation.h"
#include "loss/count_law.h"

namespace statboost::lss {
namespace {

// The mean and 1 / size of a count, and the probability that a zero takes its place.
class ZeroInflatedNegativeBinomial final : public Distribution {
 public:
  explicit ZeroInflatedNegativeBinomial(Span y)
      : Distribution(y, {Link::log, Link::log, Link::logit}), log_factorials_(log_factorials(y)) {}

  double quantile(const Values& theta, double probability) const override {
    return ZeroInflation::quantile(theta[2], probability, [&](double own) {
      return negative_binomial_quantile(theta[0], size_of(theta[1]), own);
    });
  }

 private:
  static double size_of(double dispersion) { return 1 / std::max(dispersion, 1e-100); }
  static NegativeBinomialLaw law(const Batch& batch, Index i) {
    return NegativeBinomialLaw(size_of(batch.theta[1][i]));
  }
  static ZeroInflation inflation(const Batch& batch) {
    return {batch, 2, [&](Index i) {
              return batch.y[i] == 0 ? law(batch, i).log_zero(batch.theta[0][i]) : 0;
            }};
  }

  void loss(const Batch& batch, double* out) const override {
    inflation(batch).loss(out, [&](Index i) {
      return law(batch, i).loss(batch.y[i], batch.eta[0][i], batch.theta[0][i]) +
             log_factorials_[batch.first + i];
    });
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    const ZeroInflation zeros = inflation(batch);
    for (Index i = 0; i < batch.size; ++i) {
      const double count = batch.y[i], mean = batch.theta[0][i];
      if (parameter == 0) out[i] = zeros.count_score(i, law(batch, i).mean_score(count, mean));
      if (parameter == 1) out[i] = zeros.count_score(i, -law(batch, i).size_score(count, mean));
      if (parameter == 2) out[i] = zeros.zero_score(i);
    }
  }

  bool information(const Batch& batch, Index parameter, const double*, double* out) const override {
    const ZeroInflation zeros = inflation(batch);
    for (Index i = 0; i < batch.size; ++i) {
      const NegativeBinomialLaw own = law(batch, i);
      const double count = batch.y[i], mean = batch.theta[0][i];
      if (parameter == 0) {
        out[i] = zeros.count_information(i, own.mean_score(count, mean),
                                         own.mean_information(count, mean));
      } else if (parameter == 1) {
        const double score = own.size_score(count, mean);
        out[i] = zeros.count_information(i, score, own.size_information(count, mean, score)) +
                 kLeastInformation * std::min(1.0, mean * mean);
      } else {
        out[i] = zeros.zero_information(i, mean);
      }
    }
    return true;
  }

  std::pair<double, double> bounds(Index parameter, Span weights) const override {
    if (parameter == 1) return {-log_size_near_poisson(log_mean(weights)), kInfinity};
    return {parameter == 0 ? -kInfinity : ZeroInflation::kLeast, kInfinity};
  }

  // The method of moments, on all rows alike.
  double offset(const Start& start) const override {
    const Numbers ones(y.size(), 1.0);
    const double rows = total(ones), first = log_mean(ones), mean = std::exp(first);
    if (start.parameter == 0) return first;
    if (start.parameter == 1) {
      const double squares = kernels().weighted_squares(y.data(), mean, ones.data(), std::ssize(y));
      return std::log(std::max(0.1, (squares / (rows - 1) - mean) / (mean * mean)));
    }
    const double excess = (static_cast<double>(std::ranges::count(y, 0.0)) / rows + 0.01) / 2;
    return std::log(excess / (1 - excess));
  }

  Numbers log_factorials_;
};

const DistributionKind kind("ZINBLSS", construct_distribution<ZeroInflatedNegativeBinomial>);

}  // namespace
}  // namespace statboost::lss
