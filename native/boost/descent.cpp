#include "boost/fit.h"

namespace statboost {
namespace {

// Component-wise gradient descent as it is defined: every iteration passes over the rows.
class Descent final : public Optimizer {
 public:
  explicit Descent(const Fit& fit)
      : fit_(fit), f_(fit.offset.begin(), fit.offset.end()), gradient_(f_.size()) {}

  void start(Path& path) override {
    if (!path.started()) return record(path);
    for (const Step& step : path.steps) fit_.bound().accumulate(step, f_.data(), fit_.context);
    fit_.loss.restore(path.states.back());
    fit_.loss.evaluate(f_, fit_.weights, gradient_.data(), fit_.context);
  }

  void advance(Path& path) override {
    path.steps.push_back(fit_.competition.select(gradient_, fit_.nu));
    fit_.bound().accumulate(path.steps.back(), f_.data(), fit_.context);
    record(path);
  }

 private:
  void record(Path& path) {
    fit_.loss.update(f_, fit_.weights.fitting, fit_.context);
    const Risks risks = fit_.loss.evaluate(f_, fit_.weights, gradient_.data(), fit_.context);
    path.record(risks, !fit_.weights.held_out.empty(), fit_.loss.state());
  }

  Fit fit_;
  Numbers f_;
  Numbers gradient_;
};

std::unique_ptr<Optimizer> make_descent(const Value&, const Fit& fit) {
  if (auto faster = make_squared_error_descent(fit)) return faster;
  return std::make_unique<Descent>(fit);
}

const OptimizerKind kind("descent", make_descent);

}  // namespace
}  // namespace statboost
