#include "data/weights.h"
#include "loss/row_loss.h"

namespace statboost {
namespace {

class Expectile final : public RowLoss {
 public:
  Expectile(const Value& family, const Response& response)
      : RowLoss(response), tau_(family["tau"].number()) {}

  double offset(Span weights, const Context&) override { return weighted_mean(y, weights); }
  double greatest_curvature() const override { return 2 * std::max(tau_, 1 - tau_); }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    for (Index i = 0; i < range.size(); ++i) {
      const double residual = y[range.begin + i] - f[i];
      const double weighted = (residual < 0 ? 1 - tau_ : tau_) * residual;
      gradient[i] = 2 * weighted;
      loss[i] = weighted * residual;
    }
  }

  bool curvature_rows(Range range, const double*, const double* gradient,
                      double* out) const override {
    const double below = 2 * (1 - tau_), above = 2 * tau_;
    for (Index i = 0; i < range.size(); ++i) out[i] = gradient[i] < 0 ? below : above;
    return true;
  }

  double tau_;
};

const Family family("expectReg", construct_loss<Expectile>);

}  // namespace
}  // namespace statboost
