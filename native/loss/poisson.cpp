#include "core/kernels.h"
#include "loss/count_law.h"
#include "loss/log_link.h"
#include "loss/row_loss.h"

namespace statboost {
namespace {

class Poisson final : public RowLoss {
 public:
  Poisson(const Value&, const Response& response)
      : RowLoss(response), log_factorials_(log_factorials(y)) {}

  double offset(Span weights, const Context&) override { return log_of_mean(y, weights); }
  std::vector<Numbers> response(Span f) const override { return {exponentials(f)}; }
  Numbers hat_factors(Span f) const override { return exponentials(f); }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    double mean[kBatch];
    kernels().exp(f, mean, range.size());
    for (Index i = 0, row = range.begin; row < range.end; ++i, ++row) {
      gradient[i] = y[row] - mean[i];
      loss[i] = poisson_loss(y[row], f[i], mean[i]) + log_factorials_[row];
    }
  }

  bool curvature_rows(Range range, const double*, const double* gradient,
                      double* out) const override {
    const double* counts = &y[range.begin];
    for (Index i = 0; i < range.size(); ++i) out[i] = counts[i] - gradient[i];
    return true;
  }

  Numbers log_factorials_;
};

const Family family("poisson", construct_loss<Poisson>);

}  // namespace
}  // namespace statboost
