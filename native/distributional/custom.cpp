#include <cmath>

#include "data/weights.h"
#include "distributional/distribution.h"

namespace statboost::lss {
namespace {

// A user's JavaScript functions; lib/models/lss/custom.ts is their other side, and has the links.
class Custom final : public Distribution {
 public:
  Custom(const Value& family, const Response& response)
      : Distribution(response.column(0),
                     std::vector(family["parameters"].integer(1, kMostParameters), Link::identity)),
        functions_(family),
        columns_(response.columns) {}

 private:
  Value response_on(Index first, Index size) const {
    Value::List columns;
    for (Span column : columns_) columns.push_back(Value::borrow(column.subspan(first, size)));
    return columns;
  }

  void ask(const char* function, const Batch& batch, Index parameter, double* out) const {
    Value::List eta;
    for (Index k = 0; k < parameters(); ++k)
      eta.push_back(Value::borrow(Span(batch.eta[k], batch.size)));
    const Value answer = functions_[function].call(Value::record(
        {{"y", response_on(batch.first, batch.size)}, {"eta", eta}, {"parameter", parameter}}));
    std::ranges::copy(answer.numbers(batch.size), out);
  }

  void loss(const Batch& batch, double* out) const override { ask("loss", batch, 0, out); }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    ask("gradient", batch, parameter, out);
  }

  double offset(const Start& start) const override {
    const Value sample = Value::record({{"y", response_on(0, std::ssize(y))},
                                        {"w", Value::borrow(start.weights)},
                                        {"parameter", start.parameter}});
    return functions_["start"].call(sample).number();
  }

  // The mean square of the gradient estimates the information of one row.
  double unit(const Start& start) const override {
    const double information = total_at(start, Summed::squared_gradients) / total(start.weights);
    return std::isnormal(information) ? 1 / std::sqrt(information) : 1;
  }

  Value functions_;
  std::vector<Span> columns_;
};

const DistributionKind kind("custom", construct_distribution<Custom>);

}  // namespace
}  // namespace statboost::lss
