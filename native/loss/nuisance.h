#pragma once

#include "core/root.h"
#include "loss/log_link.h"
#include "loss/row_loss.h"
#include "loss/score.h"

namespace statboost {

// A family on the log scale with one positive nuisance parameter, which starts at 1.
class NuisanceLoss : public RowLoss {
 public:
  NuisanceLoss(const Value& family, const Response& response)
      : RowLoss(response), range_(family["nuirange"].numbers(2)) {
    require(range_[0] >= 0 && range_[0] < range_[1], "a range for the nuisance parameter");
  }

  Numbers state() const override { return {nuisance}; }
  void restore(Span state) override { nuisance = state[0]; }
  std::vector<Numbers> response(Span f) const override { return {exponentials(f)}; }

 protected:
  // Moves the parameter to where `score`, the log-likelihood's slope in it, falls through 0.
  void maximise(const std::function<double(double parameter)>& score) {
    // Nearer to 0, differences of log-gamma functions would be rounding.
    const double lowest = std::max(range_[0], std::min(1e-6, range_[1]));
    nuisance =
        std::exp(falling_root([&](double logarithm) { return score(std::exp(logarithm)); },
                              std::log(nuisance), 0.05, std::log(lowest), std::log(range_[1])));
  }

  double nuisance = 1;

 private:
  Span range_;
};

}  // namespace statboost
