#include "data/quantile.h"
#include "loss/check_loss.h"

namespace statboost {
namespace {

class Laplace final : public CheckLoss {
 public:
  Laplace(const Value&, const Response& response) : CheckLoss(response, 0.5, true) {}

  double offset(Span weights, const Context&) override {
    return WeightedSample(y, weights).median();
  }
};

const Family family("laplace", construct_loss<Laplace>);

}  // namespace
}  // namespace statboost
