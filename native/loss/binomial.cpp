#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/kernels.h"
#include "core/special.h"
#include "data/weights.h"
#include "loss/link.h"
#include "loss/row_loss.h"

namespace statboost {
namespace {

double share_of_second_class(Span y, Span weights) {
  const double share = weighted_mean(y, weights);
  if (!(share > kEpsilon && share < 1 - kEpsilon)) {
    fail("BAD_RESPONSE", "Only one class of the response has a positive weight.");
  }
  return share;
}

// The default type: f is half the log-odds, and the gradient is that of the loss in base 2.
class HalfLogit final : public RowLoss {
 public:
  explicit HalfLogit(const Response& response) : RowLoss(response) {}

  double offset(Span weights, const Context&) override {
    const double share = share_of_second_class(y, weights);
    return std::log(share / (1 - share)) / 2;
  }

  std::vector<Numbers> response(Span f) const override {
    Numbers probabilities(f.size()), unused(f.size());
    for (size_t row = 0; row < f.size(); ++row) probabilities[row] = log_odds(f[row]);
    kernels().logistic(probabilities.data(), probabilities.data(), unused.data(), std::ssize(f));
    return {probabilities};
  }

  Numbers hat_factors(Span f) const override {
    Numbers factors = response(f)[0];
    for (double& p : factors) p = 4 * p * (1 - p);
    return factors;
  }

 private:
  static double log_odds(double f) { return 2 * std::clamp(f, -36.0, 36.0); }

  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    const double* classes = y.data() + range.begin;
    for (Index i = 0; i < range.size(); ++i) gradient[i] = (1 - 2 * classes[i]) * log_odds(f[i]);
    kernels().logistic(gradient, gradient, loss, range.size());
    for (Index i = 0; i < range.size(); ++i) {
      gradient[i] *= (2 * classes[i] - 1) * (2 / std::numbers::ln2);
    }
  }
};

// The binomial likelihood on a link's own scale, for classes or for successes out of trials.
class Binomial final : public RowLoss {
 public:
  Binomial(const Value& family, const Response& response)
      : RowLoss(response),
        link_(Link::named(family["link"].text())),
        like_glm_(family["type"].text() == "glm"),
        trials_(y.size(), 1.0),
        log_coefficients_(y.size()) {
    if (response.columns.size() == 1) return;
    for (size_t row = 0; row < y.size(); ++row) {
      const double failures = response.column(1)[row];
      trials_[row] = y[row] + failures;
      log_coefficients_[row] =
          log_gamma(trials_[row] + 1) - log_gamma(y[row] + 1) - log_gamma(failures + 1);
    }
  }

  double offset(Span weights, const Context&) override {
    if (!like_glm_) return link_.inverse(share_of_second_class(y, weights));
    Numbers shares(y.size());
    for (size_t row = 0; row < y.size(); ++row) shares[row] = (y[row] + 0.5) / (trials_[row] + 1);
    return link_.inverse(weighted_mean(shares, weights));
  }

  std::vector<Numbers> response(Span f) const override {
    Numbers probabilities;
    for (double value : f) probabilities.push_back(link_(value).probability);
    return {probabilities};
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    for (Index i = 0, row = range.begin; row < range.end; ++i, ++row) {
      const auto [p, slope] = link_(f[i]);
      gradient[i] = slope * (y[row] - trials_[row] * p) / (p * (1 - p));
      loss[i] =
          -log_coefficients_[row] - y[row] * std::log(p) - (trials_[row] - y[row]) * std::log1p(-p);
    }
  }

  Link link_;
  bool like_glm_;
  Numbers trials_;
  Numbers log_coefficients_;
};

std::unique_ptr<Loss> make_binomial(const Value& family, const Response& response) {
  if (family["type"].text() == "adaboost" && family["link"].text() == "logit") {
    return std::make_unique<HalfLogit>(response);
  }
  return std::make_unique<Binomial>(family, response);
}

const Family family("binomial", make_binomial);

}  // namespace
}  // namespace statboost
