#include "boost/descent.h"

namespace statboost {

void Descent::start(Path& path) {
  if (!path.started()) return record(path);
  for (Index m = 0; m < path.iterations(); ++m) {
    fit_.context.check();
    catch_up(path, m);
    add(path.steps[m], f_);
  }
  fit_.loss.restore(path.states.back());
  evaluate();
}

void Descent::advance(Path& path) {
  path.steps.push_back(next_step(path));
  add(path.steps.back(), f_);
  record(path);
}

Step Descent::next_step(Path&) { return fit_.competition.select(gradient_, fit_.nu); }

Risks Descent::evaluate() {
  return fit_.loss.evaluate(f_, fit_.weights, gradient_.data(), fit_.context);
}

void Descent::add(const Step& step, Numbers& values) const {
  fit_.bound().accumulate(step, values.data(), fit_.context);
}

void Descent::record(Path& path) {
  fit_.loss.update(f_, fit_.weights.fitting, fit_.context);
  const Risks risks = evaluate();
  path.record(risks, !fit_.weights.held_out.empty(), fit_.loss.state());
}

namespace {

bool calls_back(const Value& term) { return term["fit"].present(); }

std::unique_ptr<Optimizer> make_descent(const Value&, const Fit& fit) {
  // A user's function must be shown the gradient itself.
  if (std::ranges::none_of(fit.bound().descriptions.list(), calls_back)) {
    if (auto faster = make_squared_error_descent(fit)) return faster;
  }
  return std::make_unique<Descent>(fit);
}

const OptimizerKind kind("descent", make_descent);

}  // namespace
}  // namespace statboost
