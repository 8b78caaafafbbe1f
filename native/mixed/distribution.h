#pragma once

#include "core/value.h"
#include "loss/link.h"

namespace statboost::mixed {

// The law of the response given its predictor: a GLM family with its link.
class Distribution {
 public:
  enum class Kind { gaussian, binomial, poisson, gamma, inverse_gaussian, negative_binomial };

  // One row of weight 1. Derivatives are by the predictor.
  struct Row {
    double mean;
    double loss;      // squared error; with a dispersion, half the deviance; else -log-likelihood
    double score;     // minus the slope of the loss
    double observed;  // the curvature of the loss
    double expected;  // the mean of that curvature
    double expected_slope;  // its derivative
  };

  // Weighted sums over rows.
  struct Totals {
    double weight = 0;
    double loss = 0;
    double constant = 0;

    void add(double row_weight, double row_loss, double row_constant) {
      if (row_weight == 0) return;
      weight += row_weight;
      loss += row_weight * row_loss;
      constant += row_weight * row_constant;
    }
    void add(const Totals& other) {
      weight += other.weight;
      loss += other.loss;
      constant += other.constant;
    }
  };

  // MixedLoss in lib/models/mermboost/operations.ts.
  explicit Distribution(const Value& family);

  // For each y, the part of its loss that the predictor does not change.
  Numbers constants(Span y) const;
  Row at(double y, double constant, double predictor) const;
  double mean(double predictor) const;
  // The derivative of the mean by the predictor.
  double mean_slope(const Row& row) const;
  // The predictor that gives the mean response. Refuses a mean at the end of its range.
  double predictor(double mean) const;

  double risk(const Totals& totals) const;
  // The derivative of risk() by the total loss: 1, but for a law with a dispersion.
  double risk_slope(const Totals& totals) const;

  // Whether the risk estimates a dispersion from the deviance.
  bool dispersed() const { return kind == Kind::gamma || kind == Kind::inverse_gaussian; }

  const Kind kind;

 private:
  Row binomial_row(double y, double predictor) const;

  Link link_{};
  // The second derivative of the probability over its first.
  double (*bend_)(double predictor, double probability) = nullptr;
  double theta_ = 0;
};

}  // namespace statboost::mixed
