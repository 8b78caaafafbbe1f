#include <cmath>

#include "distributional/distribution.h"
#include "loss/stirling.h"

namespace statboost::lss {
namespace {

// A concentration for each column of shares.
class Dirichlet final : public Distribution {
 public:
  Dirichlet(const Value&, const Response& response)
      : Distribution(response.column(0), std::vector(response.columns.size(), Link::log)),
        shares_(response.columns) {
    for (Span column : shares_) {
      Numbers& logs = log_shares_.emplace_back();
      for (double share : column) logs.push_back(std::log(share));
    }
  }

 private:
  double precision(const Batch& batch, Index i) const {
    double sum = 0;
    for (Index k = 0; k < parameters(); ++k) sum += batch.theta[k][i];
    return sum;
  }

  void loss(const Batch& batch, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) out[i] = -log_gamma(precision(batch, i));
    for (Index k = 0; k < parameters(); ++k) {
      const double *own = batch.theta[k], *logs = &log_shares_[k][batch.first];
      for (Index i = 0; i < batch.size; ++i) out[i] += log_gamma(own[i]) - (own[i] - 1) * logs[i];
    }
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    const double *own = batch.theta[parameter], *logs = &log_shares_[parameter][batch.first];
    for (Index i = 0; i < batch.size; ++i)
      out[i] = own[i] * (digamma(precision(batch, i)) - digamma(own[i]) + logs[i]);
  }

  // Its mean, which unlike the curvature itself is positive.
  bool information(const Batch& batch, Index parameter, const double*, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double own = batch.theta[parameter][i], all = precision(batch, i), mean = own / all;
      out[i] = own * (1 - mean) + trigamma_rest(own) - mean * mean * trigamma_rest(all);
    }
    return true;
  }

  bool has_spread(Span weights) const {
    const auto first = std::ranges::find_if(weights, [](double weight) { return weight > 0; });
    for (const Numbers& logs : log_shares_) {
      for (auto row = first; row != weights.end(); ++row) {
        const double change = logs[row - weights.begin()] - logs[first - weights.begin()];
        if (*row > 0 && std::abs(change) > 1e-12) return true;
      }
    }
    return false;
  }

  // As in R: the least weighted share serves as a logarithm, so each concentration starts near 1.
  double offset(const Start& start) const override {
    if (start.parameter == 0 && !has_spread(start.weights))
      fail("BAD_RESPONSE", "Every row has the same shares, so there is no spread to fit.");
    double least = kInfinity;
    for (size_t row = 0; row < y.size(); ++row)
      least = std::min(least, start.weights[row] * shares_[start.parameter][row]);
    // Weights that count many rows would else put the start anywhere.
    return std::min(least, 1.0);
  }

  std::vector<Span> shares_;
  std::vector<Numbers> log_shares_;
};

const DistributionKind kind("DirichletLSS", construct_distribution<Dirichlet>);

}  // namespace
}  // namespace statboost::lss
