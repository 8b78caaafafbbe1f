#include "core/root.h"
#include "data/quantile.h"
#include "loss/row_loss.h"
#include "loss/score.h"

namespace statboost {
namespace {

// Without a given threshold it is the median absolute residual. As in R, the gradient then uses the
// threshold of the step before, and the risk that of this one.
class Huber final : public RowLoss {
 public:
  Huber(const Value& family, const Response& response)
      : RowLoss(response), adaptive_(!family["d"].present()) {
    for_risk_ = for_gradient_ =
        adaptive_ ? median_residual(Numbers(y.size())) : family["d"].number();
    require(!(for_risk_ < 0), "a threshold that is not negative");
  }

  double offset(Span weights, const Context& context) override {
    if (for_risk_ == 0) {
      fail("BAD_RESPONSE",
           "Over half of the response is 0, so the family huber needs its threshold d.");
    }
    const auto pull = [&](double constant) {
      return total_score(weights, context, [&](Index row) { return clipped(y[row] - constant); });
    };
    const auto [lowest, highest] = std::ranges::minmax(y);
    return falling_root(pull, WeightedSample(y, weights).median(), for_risk_, lowest, highest);
  }

  void update(Span f, Span, const Context&) override {
    if (!adaptive_) return;
    for_gradient_ = for_risk_;
    for_risk_ = median_residual(f);
  }

  double greatest_curvature() const override { return 1; }

  Numbers state() const override {
    return adaptive_ ? Numbers{for_gradient_, for_risk_} : Numbers();
  }
  void restore(Span state) override {
    if (!adaptive_) return;
    for_gradient_ = state[0];
    for_risk_ = state[1];
  }

 private:
  double clipped(double residual) const {
    return std::min(std::max(residual, -for_gradient_), for_gradient_);
  }

  double median_residual(Span f) const {
    if (y.empty()) return 0;
    Numbers sizes(y.size());
    for (size_t row = 0; row < y.size(); ++row) sizes[row] = std::abs(y[row] - f[row]);
    const auto middle = sizes.begin() + std::ssize(sizes) / 2;
    std::ranges::nth_element(sizes, middle);
    return sizes.size() % 2 ? *middle : (*middle + *std::max_element(sizes.begin(), middle)) / 2;
  }

  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    for (Index i = 0; i < range.size(); ++i) {
      const double residual = y[range.begin + i] - f[i];
      const double inner = std::min(std::abs(residual), for_risk_);
      gradient[i] = clipped(residual);
      loss[i] = inner * (std::abs(residual) - inner / 2);
    }
  }

  bool adaptive_;
  double for_gradient_;
  double for_risk_;
};

const Family family("huber", construct_loss<Huber>);

}  // namespace
}  // namespace statboost
