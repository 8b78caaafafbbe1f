#include "distributional/joint_fit.h"

#include <cmath>

namespace statboost::lss {

namespace {

// The loss as a function of one predictor, with the others held where they are.
class Conditional final : public RowLoss {
 public:
  // Finds either the gradient or the risks: they share little, and are seldom wanted at one point.
  Conditional(const JointFit& fit, Index parameter, bool gradient)
      : RowLoss(fit.problem.response), fit_(fit), parameter_(parameter), gradient_(gradient) {}

  double offset(Span, const Context&) override { return fit_.offsets[parameter_]; }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    Arrays eta{};
    for (Index k = 0; k < fit_.problem.parameters(); ++k)
      eta[k] = k == parameter_ ? f : fit_.state.eta[k].data() + range.begin;
    if (gradient_) std::fill_n(loss, range.size(), 0.0);
    fit_.problem.distribution->evaluate(range, eta, gradient_ ? nullptr : loss, parameter_,
                                        gradient_ ? gradient : nullptr);
  }

  const JointFit& fit_;
  Index parameter_;
  bool gradient_;
};

}  // namespace

JointProblem::JointProblem(const Value& request, const Context& context)
    : request(request),
      frame(request["columns"]),
      response(Response::read(request["response"])),
      weights(request["weights"].numbers(response.rows())),
      distribution(DistributionKind::find(request["family"].text())(response.column(0))) {
  require(response.rows() > 0, "rows to fit");
  require(std::ssize(request["terms"].list()) == parameters(), "terms for each parameter");
  for (const Value& terms : request["terms"].list())
    bound.push_back(std::make_unique<BoundTerms>(terms, frame, response.rows(), context));
}

Step JointProblem::to_path(Index parameter, Step step) const {
  for (Index k = 0; k < parameter; ++k) step.learner += bound[k]->terms.learners();
  return step;
}

std::pair<Index, Step> JointProblem::from_path(Step step) const {
  Index parameter = 0;
  while (parameter + 1 < parameters() && step.learner >= bound[parameter]->terms.learners())
    step.learner -= bound[parameter++]->terms.learners();
  bound[parameter]->terms.check(step);
  return {parameter, std::move(step)};
}

JointFit::JointFit(const JointProblem& problem, const Weights& weights, const Context& context)
    : problem(problem),
      offsets(problem.distribution->offsets(
          problem.request["offsets"].numbers(problem.parameters()), weights.fitting, context)),
      stabilisation(problem.request["stabilization"].text()),
      weights_(weights),
      context_(context),
      gradient_(problem.response.rows()) {
  for (Index k = 0; k < problem.parameters(); ++k) {
    state.eta.emplace_back(problem.response.rows(), offsets[k]);
    state.updates.push_back(0);
    competitions_.push_back(
        std::make_unique<Competition>(*problem.bound[k], weights.fitting, context));
  }
}

Risks JointFit::evaluate(Index parameter, Span eta, bool gradient) {
  return Conditional(*this, parameter, gradient)
      .evaluate(eta, weights_, gradient_.data(), context_);
}

Step JointFit::propose(Index parameter) {
  evaluate(parameter, state.eta[parameter], true);
  for (size_t row = 0; row < gradient_.size(); ++row) {
    if (std::isfinite(gradient_[row])) continue;
    if (weights_.fitting[row] > 0) throw Diverged{};
    gradient_[row] = 0;
  }
  stabilisation.apply(gradient_, weights_.fitting);
  const double nu = problem.request["nu"].numbers(problem.parameters())[parameter];
  return competitions_[parameter]->select(gradient_, nu);
}

void JointFit::apply(Index parameter, const Step& step) {
  problem.bound[parameter]->accumulate(step, state.eta[parameter].data(), context_);
  ++state.updates[parameter];
}

Risks JointFit::risks() { return evaluate(0, state.eta[0], false); }

Risks JointFit::risks_after(Index parameter, const Step& step) {
  trial_ = state.eta[parameter];
  problem.bound[parameter]->accumulate(step, trial_.data(), context_);
  return evaluate(parameter, trial_, false);
}

void JointFit::record(Path& path, const Risks& risks) const {
  path.record(risks, !weights_.held_out.empty(), {});
}

Value JointFit::smoothing() const {
  Value::List descriptions;
  for (const auto& competition : competitions_) descriptions.push_back(competition->describe());
  return descriptions;
}

}  // namespace statboost::lss
