#include "boost/descent.h"

namespace statboost {

void Descent::start(Path& path) {
  if (!path.started()) return record(settle(), path);
  for (Index m = 0; m < path.iterations(); ++m) {
    fit_.context.check();
    catch_up(path, m);
    replay(path.steps[m]);
  }
  fit_.loss.restore(path.states.back());
  evaluate();
}

void Descent::advance(Path& path) {
  path.steps.push_back(next_step(path));
  record(take(path.steps.back()), path);
}

Risks Descent::take(const Step& step) {
  add(step, f_);
  return settle();
}

Step Descent::next_step(Path&) { return fit_.competition.select(gradient_, fit_.nu); }

Risks Descent::evaluate() {
  return fit_.loss.evaluate(f_, fit_.weights, gradient_.data(), fit_.context);
}

void Descent::add(const Step& step, Numbers& values) const {
  fit_.bound().accumulate(step, values.data(), fit_.context);
}

Risks Descent::settle() {
  fit_.loss.update(f_, fit_.weights.fitting, fit_.context);
  return evaluate();
}

void Descent::record(const Risks& risks, Path& path) const {
  path.record(risks, !fit_.weights.held_out.empty(), fit_.loss.state());
}

namespace {

bool calls_back(const Value& term) { return term["fit"].present(); }

std::unique_ptr<Optimizer> make_descent(const Value&, const Fit& fit) {
  // A user's function must be shown the gradient itself.
  if (std::ranges::none_of(fit.bound().descriptions.list(), calls_back)) {
    if (auto faster = make_squared_error_descent(fit)) return faster;
  }
  if (auto fused = make_screened_descent(fit)) return fused;
  return std::make_unique<Descent>(fit);
}

const OptimizerKind kind("descent", make_descent);

}  // namespace
}  // namespace statboost
