#include "boost/descent.h"

namespace statboost {

Descent::Descent(const Fit& fit, StepRule rule)
    : fit_(fit),
      f_(fit.offset.begin(), fit.offset.end()),
      gradient_(f_.size()),
      control_(rule, fit.bound(), fit.loss, fit.competition.weights, fit.context) {}

void Descent::start(Path& path) {
  if (!path.started()) {
    settle();
    return record(path);
  }
  const Index last = path.iterations();
  for (Index m = 0; m < last; ++m) {
    fit_.context.check();
    catch_up(path, m);
    replay(path.steps[m]);
    if (path.scale(m) > 0) last_scale_ = path.scale(m);
  }
  if (fit_.rule != StepRule::scaled) {
    restore(path, last);
    return evaluate();
  }
  // For scaled steps a loss may keep more than its state, so the last update is made again.
  if (last > 0) fit_.loss.restore(path.states[last - 1]);
  narrow(path, last);
  settle();
}

void Descent::advance(Path& path) {
  const Index m = path.iterations();
  Proposal proposal = propose(path);
  const bool nuisance = !path.states.back().empty();
  bool in_place = false;
  Risks reached;
  const auto attempt = [&](const Step& step, double scale, bool final) {
    in_place = final;
    narrow(path, m + 1);
    if (final && nuisance) {
      add(step, f_);
    } else {
      reached =
          final ? move(step, scale, f_, gradient_) : move(step, scale, next_f_, next_gradient_);
    }
    return reached.fitting;
  };
  const double scale =
      control_.settle(proposal, {f_, gradient_, risks_.fitting, last_scale_}, attempt);
  if (!in_place) {
    f_.swap(next_f_);
    gradient_.swap(next_gradient_);
  }
  risks_ = reached;
  if (nuisance) settle();
  if (scale > 0) last_scale_ = scale;
  path.add(std::move(proposal.step), scale);
  finish(path, m);
  record(path);
}

Risks Descent::move(const Step& step, double, Numbers& f, Numbers& gradient) {
  if (&f != &f_) f = f_;
  gradient.resize(f.size());
  add(step, f);
  return fit_.loss.evaluate(f, fit_.weights, gradient.data(), fit_.context);
}

Proposal Descent::propose(Path&) { return select(fit_.nu); }

Proposal Descent::select(double length) {
  Step step = fit_.competition.select(gradient_, length);
  const double gain = fit_.competition.gains()[step.learner];
  return {std::move(step), length, gain};
}

void Descent::evaluate() {
  risks_ = fit_.loss.evaluate(f_, fit_.weights, gradient_.data(), fit_.context);
}

void Descent::restore(const Path& path, Index m) {
  fit_.loss.restore(path.states[m]);
  narrow(path, m);
}

// The gradient after m iterations is found with the risk, so it goes by the risk before.
void Descent::narrow(const Path& path, Index m) {
  fit_.loss.narrow(m > 0 ? path.risk[m - 1] / path.risk[0] : 1);
}

void Descent::add(const Step& step, Numbers& values) const {
  fit_.bound().accumulate(step, values.data(), fit_.context);
}

void Descent::settle() {
  fit_.loss.update(f_, fit_.weights.fitting, fit_.context);
  evaluate();
}

void Descent::record(Path& path) const {
  path.record(risks_, !fit_.weights.held_out.empty(), fit_.loss.state());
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
