#include "loss/log_link.h"
#include "loss/row_loss.h"

namespace statboost {
namespace {

// Half the Tweedie deviance under a log link, for a power p from 1 to 2. With a = y mu^(1 - p) and
// b = mu^(2 - p), the negative gradient is a - b.
class TweedieLoss final : public RowLoss {
 public:
  TweedieLoss(const Value& family, const Response& response)
      : RowLoss(response), power_(family["power"].number()) {
    require(power_ >= 1 && power_ <= 2, "a Tweedie power from 1 to 2");
    for (const double value : y) {
      const double scale = std::pow(value, 2 - power_);
      saturated_.push_back(value > 0 ? varying_part(value, std::log(value), scale, scale) : 0);
    }
  }

  double offset(Span weights, const Context&) override { return log_of_mean(y, weights); }
  std::vector<Numbers> response(Span f) const override { return {exponentials(f)}; }

 private:
  // The part of the loss that depends on f.
  double varying_part(double value, double f, double a, double b) const {
    return (power_ == 1 ? -value * f : a * by_a_) + (power_ == 2 ? f : b * by_b_);
  }

  static void mean_to(double exponent, const double* f, double* out, Index size) {
    if (exponent == 0) return void(std::fill_n(out, size, 1.0));
    for (Index i = 0; i < size; ++i) out[i] = exponent * f[i];
    kernels().exp(out, out, size);
  }

  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    double a[kBatch], b[kBatch];
    mean_to(1 - power_, f, a, range.size());
    mean_to(2 - power_, f, b, range.size());
    for (Index i = 0, row = range.begin; row < range.end; ++i, ++row) {
      const double observed = y[row] > 0 ? y[row] * a[i] : 0;
      gradient[i] = observed - b[i];
      loss[i] = varying_part(y[row], f[i], observed, b[i]) - saturated_[row];
    }
  }

  bool curvature_rows(Range range, const double* f, const double* gradient,
                      double* out) const override {
    mean_to(2 - power_, f, out, range.size());
    kernels().add_scaled(gradient, 0, power_ - 1, out, range.size());
    return true;
  }

  double power_;
  double by_a_ = power_ > 1 ? 1 / (power_ - 1) : 0, by_b_ = power_ < 2 ? 1 / (2 - power_) : 0;
  Numbers saturated_;
};

const Family family("tweedie", construct_loss<TweedieLoss>);

}  // namespace
}  // namespace statboost
