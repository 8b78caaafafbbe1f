#include <cmath>

#include "core/kernels.h"
#include "core/order.h"
#include "data/weights.h"
#include "loss/classes.h"
#include "loss/loss.h"

namespace statboost {
namespace {

// One less the area under the ROC curve, with the gradient of a version smoothed by a triangle as
// wide as the spread of f. Both sum over pairs, which after one sort takes running sums.
class AreaUnderCurve final : public Loss {
 public:
  AreaUnderCurve(const Value&, const Response& response) : y_(response.column(0)) {}

  double offset(Span, const Context&) override { return 0; }

  Risks evaluate(Span f, const Weights& weights, double* gradient, const Context&) const override {
    share_of_second_class(y_, weights.fitting);
    if (!is_finite(f)) return {kMissing, kMissing};
    const std::vector<Index> order = std::ranges::equal(f, updated_f_) ? order_ : rising_order(f);
    write_gradient(f, order, weights.fitting, gradient);
    return {pairs(f, order, weights.fitting).wrong,
            weights.held_out.empty() ? 0 : pairs(f, order, weights.held_out).wrong};
  }

  // The risk counts a tie as wrong, so a term that only breaks ties would seem to matter. The state
  // is the risk with ties counted half.
  void update(Span f, Span weights, const Context&) override {
    if (!is_finite(f)) return;
    updated_f_.assign(f.begin(), f.end());
    order_ = rising_order(f);
    const auto [wrong, tied] = pairs(f, order_, weights);
    even_risk_ = wrong - tied / 2;
  }
  Numbers state() const override { return {even_risk_}; }
  void restore(Span state) override { even_risk_ = state[0]; }

  // The risk is flat between its jumps and ignores the size of f, so no step is too long and none
  // is best. Scaled steps only make the gradient a mean over the rows, in place of a sum.
  double greatest_curvature() const override { return 0; }
  double curvature(Span, Span, Span h, Span weights, const Context&) const override {
    return total(weights) * kernels().weighted_squares(h.data(), 0, weights.data(), std::ssize(h));
  }
  Numbers start_scaled(Span offset, Span weights, const Context&) override {
    return {0 - weighted_mean(offset, weights)};
  }
  bool smooth() const override { return false; }

 private:
  // Shares of the pairs of one row from each class; 0 if there are none.
  struct Pairs {
    double wrong = 0, tied = 0;
  };

  static bool is_finite(Span f) {
    return std::ranges::all_of(f, [](double value) { return std::isfinite(value); });
  }

  Pairs pairs(Span f, const std::vector<Index>& order, Span weights) const {
    double negatives = 0, positives = 0, right = 0, tied = 0;
    for (size_t k = 0; k < order.size();) {
      double negative = 0, positive = 0;
      for (const double score = f[order[k]]; k < order.size() && f[order[k]] == score; ++k)
        (y_[order[k]] > 0 ? positive : negative) += weights[order[k]];
      right += positive * negatives;
      tied += positive * negative;
      negatives += negative;
      positives += positive;
    }
    const double all = positives * negatives;
    return all > 0 ? Pairs{1 - right / all, tied / all} : Pairs{};
  }

  // f in standard deviations from its weighted median, in the order given.
  static Numbers standardised(Span f, const std::vector<Index>& order, Span weights) {
    const double all = total(weights);
    size_t middle = 0;
    for (double below = weights[order[0]]; below < all / 2; below += weights[order[++middle]]) {
    }
    // Around one of its own values, a constant f is exactly 0.
    Numbers centred(f.begin(), f.end());
    for (double& value : centred) value -= f[order[middle]];
    const double squares = kernels().weighted_squares(
        centred.data(), weighted_mean(centred, weights), weights.data(), std::ssize(f));
    const double spread = squares > 0 ? std::sqrt(squares / (all - 1)) : 1;
    Numbers z;
    z.reserve(f.size());
    for (const Index row : order) z.push_back(centred[row] / spread);
    return z;
  }

  void write_gradient(Span f, const std::vector<Index>& order, Span weights,
                      double* gradient) const {
    const Numbers z = standardised(f, order, weights);
    // Of each class, over the rows before `end`: the sums of w and of w z.
    struct Running {
      size_t end = 0;
      double weight[2] = {}, moment[2] = {};
    } low, here, high;
    const auto run_up_to = [&](Running& sums, double limit) {
      for (; sums.end < z.size() && z[sums.end] < limit; ++sums.end) {
        const Index row = order[sums.end];
        sums.weight[y_[row] > 0] += weights[row];
        sums.moment[y_[row] > 0] += weights[row] * z[sums.end];
      }
    };
    for (size_t k = 0; k < z.size(); ++k) {
      run_up_to(low, z[k] - 1);
      run_up_to(here, z[k]);
      run_up_to(high, z[k] + 1);
      const bool other = !(y_[order[k]] > 0);
      const double below = (1 - z[k]) * (here.weight[other] - low.weight[other]) +
                           (here.moment[other] - low.moment[other]);
      const double above = (1 + z[k]) * (high.weight[other] - here.weight[other]) -
                           (high.moment[other] - here.moment[other]);
      gradient[order[k]] = other ? -(below + above) : below + above;
    }
  }

  Span y_;
  double even_risk_ = 0.5;
  // Those of the last update, which spare the evaluation after it a sort.
  Numbers updated_f_;
  std::vector<Index> order_;
};

const Family family("auc", construct_loss<AreaUnderCurve>);

}  // namespace
}  // namespace statboost
