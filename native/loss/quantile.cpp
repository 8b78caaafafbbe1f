#include "data/quantile.h"

#include <cmath>

#include "loss/check_loss.h"

namespace statboost {
namespace {

// `symmetric` and the start at an order statistic are Compboost's conventions.
class Quantile final : public CheckLoss {
 public:
  Quantile(const Value& family, const Response& response)
      : CheckLoss(response, family["tau"].number(), family["symmetric"].boolean_or(false)),
        start_(family["qoffset"].number_or(tau)),
        from_order_statistic_(family["start"].present()) {}

  double offset(Span weights, const Context&) override {
    const WeightedSample sample(y, weights);
    if (!from_order_statistic_) return sample.quantile(start_);
    const double rank = sample.size() * start_;
    const double below = sample.at(std::floor(rank) - 1);
    return rank == std::floor(rank) ? (below + sample.at(rank)) / 2 : below;
  }

 private:
  double start_;
  bool from_order_statistic_;
};

const Family family("quantReg", construct_loss<Quantile>);

}  // namespace
}  // namespace statboost
