#pragma once

#include "distributional/distribution.h"

namespace statboost::lss {

// The loss as a function of one predictor, with the others held where they are.
class Conditional final : public RowLoss {
 public:
  // The risks and the gradient share little, and are seldom wanted at one point.
  enum class Finds { risks, gradient, both };

  // Borrows all; `eta` has every predictor, and may change between calls.
  Conditional(const Response& response, const Distribution& distribution,
              const std::vector<Numbers>& eta, Index parameter, Finds finds)
      : RowLoss(response),
        distribution_(distribution),
        eta_(eta),
        parameter_(parameter),
        finds_(finds) {}

  // The parameters start together, from the distribution.
  double offset(Span, const Context&) override { return kMissing; }

 private:
  Arrays etas_with(Range range, const double* f) const {
    Arrays eta{};
    for (Index k = 0; k < distribution_.parameters(); ++k)
      eta[k] = k == parameter_ ? f : eta_[k].data() + range.begin;
    return eta;
  }

  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    if (finds_ == Finds::gradient) std::fill_n(loss, range.size(), 0.0);
    distribution_.evaluate(range, etas_with(range, f), finds_ == Finds::gradient ? nullptr : loss,
                           parameter_, finds_ == Finds::risks ? nullptr : gradient);
  }

  bool curvature_rows(Range range, const double* f, const double* gradient,
                      double* out) const override {
    return distribution_.curvature(range, etas_with(range, f), parameter_, gradient, out);
  }

  const Distribution& distribution_;
  const std::vector<Numbers>& eta_;
  Index parameter_;
  Finds finds_;
};

}  // namespace statboost::lss
