#include "core/root.h"
#include "loss/loss.h"
#include "loss/score.h"

namespace statboost {
namespace {

// A user's JavaScript functions; lib/families/custom.ts is their other side.
class Custom final : public Loss {
 public:
  Custom(const Value& family, const Response& response)
      : functions_(family), y_(response.column(0)) {
    restore(family["start"].numbers());
  }

  double offset(Span weights, const Context& context) override {
    if (functions_["offset"].present()) return ask("offset", {}, weights).number();
    const auto pull = [&](double constant) {
      const Value answer = ask("gradient", Numbers(y_.size(), constant), weights);
      const Span gradient = answer.numbers(std::ssize(y_));
      return total_score(weights, context, [&](Index row) { return gradient[row]; });
    };
    // From 0, since the middle of a range of counts would overflow a log link.
    const auto [lowest, highest] = std::ranges::minmax(y_);
    return falling_root(pull, 0, std::min(1.0, highest - lowest), lowest, highest);
  }

  void update(Span f, Span weights, const Context&) override {
    if (functions_["update"].present())
      restore(ask("update", f, weights).numbers(std::ssize(nuisance_)));
  }

  Risks evaluate(Span f, const Weights& weights, double* gradient, const Context&) const override {
    std::ranges::copy(ask("gradient", f, weights.fitting).numbers(std::ssize(y_)), gradient);
    Risks risks{ask("risk", f, weights.fitting).number()};
    if (!weights.held_out.empty()) risks.held_out = ask("risk", f, weights.held_out).number();
    return risks;
  }

  bool smooth() const override { return false; }

  Numbers state() const override { return nuisance_; }
  void restore(Span state) override { nuisance_.assign(state.begin(), state.end()); }

 private:
  Value ask(const char* function, Span f, Span weights) const {
    return functions_[function].call(Value::record({{"y", Value::borrow(y_)},
                                                    {"f", Value::borrow(f)},
                                                    {"w", Value::borrow(weights)},
                                                    {"nuisance", nuisance_}}));
  }

  Value functions_;
  Span y_;
  Numbers nuisance_;
};

const Family family("custom", construct_loss<Custom>);

}  // namespace
}  // namespace statboost
