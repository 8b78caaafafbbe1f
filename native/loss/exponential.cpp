#include <cmath>

#include "core/kernels.h"
#include "loss/classes.h"
#include "loss/row_loss.h"

namespace statboost {
namespace {

// AdaBoost's loss, whose minimiser is half the log-odds.
class Exponential final : public RowLoss {
 public:
  Exponential(const Value&, const Response& response) : RowLoss(response) {}

  double offset(Span weights, const Context&) override {
    return log_odds_of_second_class(y, weights) / 2;
  }
  std::vector<Numbers> response(Span f) const override { return {half_logit_probabilities(f)}; }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    const double* classes = y.data() + range.begin;
    for (Index i = 0; i < range.size(); ++i) loss[i] = (1 - 2 * classes[i]) * f[i];
    kernels().exp(loss, loss, range.size());
    for (Index i = 0; i < range.size(); ++i) gradient[i] = (2 * classes[i] - 1) * loss[i];
  }

  bool curvature_rows(Range range, const double*, const double* gradient,
                      double* out) const override {
    for (Index i = 0; i < range.size(); ++i) out[i] = std::abs(gradient[i]);
    return true;
  }
};

const Family family("adaExp", construct_loss<Exponential>);

}  // namespace
}  // namespace statboost
