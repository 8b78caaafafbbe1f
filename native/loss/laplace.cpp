#include <cmath>

#include "data/quantile.h"
#include "loss/row_loss.h"

namespace statboost {
namespace {

class Laplace final : public RowLoss {
 public:
  Laplace(const Value&, const Response& response) : RowLoss(response) {}

  double offset(Span weights, const Context&) override {
    return WeightedSample(y, weights).median();
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    for (Index i = 0; i < range.size(); ++i) {
      const double residual = y[range.begin + i] - f[i];
      gradient[i] = (residual > 0) - (residual < 0);
      loss[i] = std::abs(residual);
    }
  }
};

const Family family("laplace", construct_loss<Laplace>);

}  // namespace
}  // namespace statboost
