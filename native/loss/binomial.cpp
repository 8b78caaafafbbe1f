#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/kernels.h"
#include "core/special.h"
#include "data/weights.h"
#include "loss/classes.h"
#include "loss/link.h"
#include "loss/row_loss.h"

namespace statboost {
namespace {

// The default type: f is half the log-odds, and the gradient is that of the loss in base 2.
class HalfLogit final : public RowLoss {
 public:
  explicit HalfLogit(const Response& response) : RowLoss(response) {}

  double offset(Span weights, const Context&) override {
    return log_odds_of_second_class(y, weights) / 2;
  }

  std::vector<Numbers> response(Span f) const override { return {half_logit_probabilities(f)}; }

  Numbers hat_factors(Span f) const override {
    Numbers factors = response(f)[0];
    for (double& p : factors) p = 4 * p * (1 - p);
    return factors;
  }

  double greatest_curvature() const override { return kScale / 2; }

 private:
  static constexpr double kScale = 2 / std::numbers::ln2;

  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    kernels().margin_logistic(f, y.data() + range.begin, kLargestLogit, kScale, gradient, loss,
                              range.size());
  }

  bool curvature_rows(Range range, const double*, const double* gradient,
                      double* out) const override {
    for (Index i = 0; i < range.size(); ++i) {
      const double size = std::abs(gradient[i]);
      out[i] = 2 * size * (1 - size * (1 / kScale));
    }
    return true;
  }
};

// The binomial likelihood on a link's own scale, for classes or for successes out of trials.
class Binomial final : public RowLoss {
 public:
  Binomial(const Value& family, const Response& response)
      : RowLoss(response),
        link_(Link::named(family["link"].text())),
        counts_(response.columns.size() > 1),
        logit_(family["link"].text() == "logit"),
        smoothed_start_(family["type"].text() == "glm" && !family["start"].present()),
        trials_(y.size(), 1.0),
        log_coefficients_(y.size()) {
    if (!counts_) return;
    for (size_t row = 0; row < y.size(); ++row) {
      const double failures = response.column(1)[row];
      trials_[row] = y[row] + failures;
      log_coefficients_[row] =
          log_gamma(trials_[row] + 1) - log_gamma(y[row] + 1) - log_gamma(failures + 1);
    }
  }

  double offset(Span weights, const Context&) override {
    if (!smoothed_start_) return link_.inverse(share_of_second_class(y, weights));
    Numbers shares(y.size());
    for (size_t row = 0; row < y.size(); ++row) shares[row] = (y[row] + 0.5) / (trials_[row] + 1);
    return link_.inverse(weighted_mean(shares, weights));
  }

  std::vector<Numbers> response(Span f) const override {
    Numbers probabilities;
    for (double value : f) probabilities.push_back(link_(value).probability);
    return {probabilities};
  }

  double greatest_curvature() const override {
    return logit_ ? std::ranges::max(trials_) / 4 : kInfinity;
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    if (logit_) {
      kernels().logistic(f, gradient, loss, range.size());
      for (Index i = 0, row = range.begin; row < range.end; ++i, ++row) {
        gradient[i] = y[row] - trials_[row] * gradient[i];
        loss[i] = trials_[row] * loss[i] - y[row] * f[i] - log_coefficients_[row];
      }
      return;
    }
    for (Index i = 0, row = range.begin; row < range.end; ++i, ++row) {
      const auto [p, slope] = link_(f[i]);
      gradient[i] = slope * (y[row] - trials_[row] * p) / (p * (1 - p));
      loss[i] =
          -log_coefficients_[row] - y[row] * std::log(p) - (trials_[row] - y[row]) * std::log1p(-p);
    }
  }

  bool curvature_rows(Range range, const double*, const double* gradient,
                      double* out) const override {
    if (!logit_) return false;
    const double *successes = &y[range.begin], *trials = &trials_[range.begin];
    for (Index i = 0; i < range.size(); ++i) {
      const double mean = successes[i] - gradient[i];
      out[i] = mean * (trials[i] - mean);
    }
    for (Index i = 0; counts_ && i < range.size(); ++i) out[i] /= std::max(1.0, trials[i]);
    return true;
  }

  Link link_;
  bool counts_;
  bool logit_;
  bool smoothed_start_;  // from (y + 1/2) / (trials + 1), as a GLM starts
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
