#include "data/quantile.h"

#include <cmath>

#include "loss/row_loss.h"

namespace statboost {
namespace {

// The check loss. Compboost's convention, `symmetric`, doubles it so that the median's is the
// absolute loss, and has no gradient at a residual of 0.
class Quantile final : public RowLoss {
 public:
  Quantile(const Value& family, const Response& response)
      : RowLoss(response),
        tau_(family["tau"].number()),
        start_(family["qoffset"].number_or(tau_)),
        symmetric_(family["symmetric"].boolean_or(false)),
        from_order_statistic_(family["start"].present()) {}

  double offset(Span weights, const Context&) override {
    const WeightedSample sample(y, weights);
    if (!from_order_statistic_) return sample.quantile(start_);
    const double rank = sample.size() * start_;
    const double below = sample.at(std::floor(rank) - 1);
    return rank == std::floor(rank) ? (below + sample.at(rank)) / 2 : below;
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    for (Index i = 0; i < range.size(); ++i) {
      const double residual = y[range.begin + i] - f[i];
      gradient[i] = (tau_ - (residual < 0)) * (symmetric_ ? 2 * (residual != 0) : 1);
      loss[i] = residual * gradient[i];
    }
  }

  double tau_;
  double start_;
  bool symmetric_;
  bool from_order_statistic_;
};

const Family family("quantReg", construct_loss<Quantile>);

}  // namespace
}  // namespace statboost
