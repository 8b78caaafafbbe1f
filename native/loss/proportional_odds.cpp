#include "core/root.h"
#include "loss/classes.h"
#include "loss/row_loss.h"
#include "loss/score.h"

namespace statboost {
namespace {

double sigmoid(double x) { return 1 / (1 + std::exp(-x)); }
double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }

// Pr(y <= k) = sigmoid(threshold k - f). The nuisance parameters are the thresholds.
class ProportionalOdds final : public RowLoss {
 public:
  ProportionalOdds(const Value& family, const Response& response)
      : RowLoss(response),
        classes_(class_positions(y, response.levels)),
        offset_range_(family["offrange"].numbers(2)),
        cuts_{-kInfinity} {
    require(offset_range_[0] < offset_range_[1], "a range for the offset");
    const Span ends = family["nuirange"].numbers(2);
    for (Index k = 0; k + 1 < response.levels; ++k) {
      const double share =
          k ? static_cast<double>(k) / static_cast<double>(response.levels - 2) : 0;
      const double start = ends[0] + share * (ends[1] - ends[0]);
      cuts_.push_back(k ? cuts_.back() + std::exp(start) : start);
    }
    cuts_.push_back(kInfinity);
  }

  double offset(Span weights, const Context& context) override {
    const auto pull = [&](double constant) {
      return total_score(weights, context, [&](Index row) { return gradient_of(row, constant); });
    };
    return falling_root(pull, 0, 1, offset_range_[0], offset_range_[1]);
  }

  // The risk is convex in the thresholds: Newton's method, halving steps that do not lower it.
  void update(Span f, Span weights, const Context& context) override {
    double risk = risk_at(cuts_, f, weights, context);
    for (int round = 0; round < 200; ++round) {
      Numbers step = newton_step(f, weights);
      double longest = 0;
      for (double change : step) longest = std::max(longest, std::abs(change));
      if (!(longest > 1e-11 && std::isfinite(longest))) return;
      for (double share = std::min(1.0, 8 / longest);; share /= 2) {
        if (share * longest < 1e-12) return;
        Numbers trial = cuts_;
        for (size_t k = 0; k < trial.size(); ++k) trial[k] += share * step[k];
        const double trial_risk = risk_at(trial, f, weights, context);
        if (!(trial_risk <= risk * (1 + 1e-13))) continue;
        cuts_ = trial;
        risk = trial_risk;
        break;
      }
    }
  }

  double greatest_curvature() const override { return 0.5; }

  Numbers state() const override { return {cuts_.begin() + 1, cuts_.end() - 1}; }
  void restore(Span state) override {
    require(std::ranges::is_sorted(state), "rising thresholds");
    std::ranges::copy(state, cuts_.begin() + 1);
  }

  std::vector<Numbers> response(Span f) const override {
    std::vector<Numbers> probabilities(cuts_.size() - 1);
    for (size_t level = 0; level < probabilities.size(); ++level) {
      for (double value : f)
        probabilities[level].push_back(std::exp(-loss_of(cuts_, level, value)));
    }
    return probabilities;
  }

 private:
  // A difference of two sigmoids, factored so that nothing cancels. NaN if the cuts have crossed.
  static double loss_of(const Numbers& cuts, size_t level, double f) {
    const double below = cuts[level], above = cuts[level + 1];
    return softplus(f - above) + softplus(below - f) - std::log(-std::expm1(below - above));
  }

  double gradient_of(Index row, double f) const {
    return sigmoid(cuts_[classes_[row]] - f) - sigmoid(f - cuts_[classes_[row] + 1]);
  }

  double risk_at(const Numbers& cuts, Span f, Span weights, const Context& context) const {
    return total_score(weights, context,
                       [&](Index row) { return loss_of(cuts, classes_[row], f[row]); });
  }

  // For every cut, the two infinite ones included. The Hessian is tridiagonal.
  Numbers newton_step(Span f, Span weights) const {
    const size_t last = cuts_.size() - 1;
    Numbers score(last + 1), diagonal(last + 1), coupling(last + 1), totals(last);
    for (size_t row = 0; row < f.size(); ++row) {
      const int level = classes_[row];
      const double below = sigmoid(cuts_[level] - f[row]),
                   above = sigmoid(f[row] - cuts_[level + 1]);
      totals[level] += weights[row];
      score[level] -= weights[row] * below;
      score[level + 1] += weights[row] * above;
      diagonal[level] += weights[row] * below * (1 - below);
      diagonal[level + 1] += weights[row] * above * (1 - above);
    }
    for (size_t level = 0; level < last; ++level) {
      if (totals[level] == 0)
        fail("BAD_RESPONSE", "Class ", level, " of the response has no row of positive weight.");
      const double odds = 1 / std::expm1(cuts_[level + 1] - cuts_[level]);
      coupling[level] = totals[level] * odds * (1 + odds);
      score[level] -= totals[level] * odds;
      score[level + 1] += totals[level] * odds;
      diagonal[level] += coupling[level];
      diagonal[level + 1] += coupling[level];
    }
    for (size_t k = 2; k < last; ++k) {
      const double factor = coupling[k - 1] / diagonal[k - 1];
      diagonal[k] -= factor * coupling[k - 1];
      score[k] += factor * score[k - 1];
    }
    Numbers step(last + 1);
    for (size_t k = last - 1; k >= 1; --k)
      step[k] = (score[k] + coupling[k] * step[k + 1]) / diagonal[k];
    return step;
  }

  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    for (Index i = 0, row = range.begin; row < range.end; ++i, ++row) {
      gradient[i] = gradient_of(row, f[i]);
      loss[i] = loss_of(cuts_, classes_[row], f[i]);
    }
  }

  std::vector<int> classes_;
  Span offset_range_;
  Numbers cuts_;  // the thresholds between minus and plus infinity
};

const Family family("propOdds", construct_loss<ProportionalOdds>);

}  // namespace
}  // namespace statboost
