#include "data/weights.h"
#include "loss/row_loss.h"

namespace statboost {
namespace {

class Gaussian final : public RowLoss {
 public:
  Gaussian(const Value&, const Response& response) : RowLoss(response) {}

  double offset(Span weights, const Context&) override { return weighted_mean(y, weights); }
  double squared_error_scale() const override { return 1; }
  double greatest_curvature() const override { return 1; }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    for (Index i = 0; i < range.size(); ++i) {
      gradient[i] = y[range.begin + i] - f[i];
      loss[i] = gradient[i] * gradient[i];
    }
  }
};

const Family family("gaussian", construct_loss<Gaussian>);

}  // namespace
}  // namespace statboost
