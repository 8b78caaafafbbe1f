#include "distributional/joint_fit.h"

#include <cmath>

#include "boost/diagnosis.h"

namespace statboost::lss {

using Finds = Conditional::Finds;

namespace {

RowOffsets read_row_offsets(const Value& given, Index parameters, Index rows) {
  RowOffsets offsets(parameters);
  if (!given.present()) return offsets;
  require(std::ssize(given.list()) == parameters, "offsets or none for each parameter");
  for (Index k = 0; k < parameters; ++k) {
    if (given.list()[k].present()) offsets[k] = given.list()[k].numbers(rows);
  }
  return offsets;
}

}  // namespace

JointProblem::JointProblem(const Value& request, const Context& context)
    : request(request),
      frame(request["columns"]),
      response(Response::read(request["response"])),
      weights(request["weights"].numbers(response.rows())),
      distribution(make_distribution(request["family"], response)),
      row_offsets(read_row_offsets(request["rowOffsets"], parameters(), response.rows())) {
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

namespace {

Numbers starts(const JointProblem& problem, StepRule rule, Span weights, const Context& context) {
  const Span given = problem.request["offsets"].numbers(problem.parameters());
  const Distribution::Sample sample{problem.row_offsets, weights, context};
  return rule == StepRule::scaled ? problem.distribution->best_constants(given, sample)
                                  : problem.distribution->offsets(given, sample);
}

}  // namespace

JointFit::JointFit(const JointProblem& problem, const Weights& weights, const Context& context)
    : problem(problem),
      rule(read_step_rule(problem.request["stepRule"])),
      offsets(starts(problem, rule, weights.fitting, context)),
      // A scaled step is the same whatever the gradient is divided by.
      stabilisation(rule == StepRule::scaled ? "none" : problem.request["stabilization"].text()),
      weights_(weights),
      context_(context),
      gradient_(problem.response.rows()) {
  for (Index k = 0; k < problem.parameters(); ++k) {
    state.eta.push_back(start_of(k));
    state.updates.push_back(0);
    state.last_scales.push_back(0);
    competitions_.push_back(
        std::make_unique<Competition>(*problem.bound[k], weights.fitting, context));
    losses_.push_back(std::make_unique<Conditional>(conditional(k, Finds::both)));
    controls_.push_back(std::make_unique<StepControl>(rule, *problem.bound[k], *losses_[k],
                                                      weights.fitting, context));
  }
  state.risks =
      conditional(0, Finds::risks).evaluate(state.eta[0], weights_, gradient_.data(), context_);
}

Numbers JointFit::start_of(Index parameter) const {
  Numbers eta(problem.response.rows(), offsets[parameter]);
  const Span by_row = problem.row_offsets[parameter];
  for (size_t row = 0; row < by_row.size(); ++row) eta[row] += by_row[row];
  return eta;
}

Conditional JointFit::conditional(Index parameter, Finds finds) const {
  return {problem.response, *problem.distribution, state.eta, parameter, finds};
}

void JointFit::find_gradient(Index parameter) {
  conditional(parameter, Finds::gradient)
      .evaluate(state.eta[parameter], weights_, gradient_.data(), context_);
  for (size_t row = 0; row < gradient_.size(); ++row) {
    if (std::isfinite(gradient_[row])) continue;
    if (weights_.fitting[row] > 0) throw Diverged{};
    gradient_[row] = 0;
  }
}

JointFit::Update JointFit::propose(Index parameter) {
  find_gradient(parameter);
  const double spread = stabilisation.spread(gradient_, weights_.fitting);
  if (spread != 1) {
    stabilised_ = gradient_;
    for (double& value : stabilised_) value /= spread;
  }
  const double nu = problem.request["nu"].numbers(problem.parameters())[parameter];
  Competition& competition = *competitions_[parameter];
  Proposal proposal{competition.select(spread != 1 ? stabilised_ : gradient_, nu), nu, 0};
  proposal.gain = spread * competition.gains()[proposal.step.learner];
  Risks risks;
  const double scale = controls_[parameter]->settle(
      proposal,
      {state.eta[parameter], gradient_, state.risks.fitting, state.last_scales[parameter]},
      [&](const Step& step, double, bool) {
        return (risks = risks_after(parameter, step)).fitting;
      });
  return {parameter, std::move(proposal.step), scale, risks};
}

void JointFit::apply(const Update& update) {
  const Index k = update.parameter;
  problem.bound[k]->accumulate(update.step, state.eta[k].data(), context_);
  ++state.updates[k];
  if (update.scale > 0) state.last_scales[k] = update.scale;
  state.risks = update.risks;
}

Risks JointFit::risks_after(Index parameter, const Step& step) {
  trial_ = state.eta[parameter];
  problem.bound[parameter]->accumulate(step, trial_.data(), context_);
  return conditional(parameter, Finds::risks)
      .evaluate(trial_, weights_, gradient_.data(), context_);
}

Index JointFit::replay(const Path& path, Index m) {
  auto [parameter, step] = problem.from_path(path.steps[m]);
  apply({parameter, std::move(step), path.scale(m), {path.risk[m + 1]}});
  return parameter;
}

void JointFit::record(Path& path) const {
  path.record(state.risks, !weights_.held_out.empty(), {});
}

void JointFit::take(const Update& update, Path& path) {
  apply(update);
  path.add(problem.to_path(update.parameter, update.step), update.scale);
  record(path);
}

Numbers JointFit::baseline() const {
  const Span given = problem.request["offsets"].numbers();
  if (rule == StepRule::scaled &&
      std::ranges::all_of(given, [](double x) { return std::isnan(x); }))
    return offsets;
  try {
    return problem.distribution->best_constants(Numbers(given.size(), kMissing),
                                                {problem.row_offsets, weights_.fitting, context_});
  } catch (const Error& error) {
    // Its advice to give offsets would not help here.
    if (error.code != "DIVERGED") throw;
    fail("DIVERGED",
         "The family has no best constant parameters for this response, which may be too alike.");
  }
}

Value JointFit::doubts(const Path& path) {
  const Value& method = problem.request["method"];
  const Span given = problem.request["givenOffsets"].numbers(problem.parameters());
  Value::List result(problem.parameters());
  Numbers best;
  for (Index k = 0; rule != StepRule::scaled && k < problem.parameters(); ++k) {
    const Index steps = method["kind"].text() == "cyclic" ? state.updates[k] : path.iterations();
    if (steps == 0) continue;
    find_gradient(k);
    const double spread = Stabilisation(stabilisation).spread(gradient_, weights_.fitting);
    const auto best_constants = [&](bool) {
      if (best.empty())
        best = problem.distribution->best_constants(
            given, {problem.row_offsets, weights_.fitting, context_});
      return Numbers{best[k] - offsets[k]};
    };
    result[k] = diagnose({*competitions_[k], *losses_[k], start_of(k), state.eta[k], spread,
                          problem.request["nu"].numbers()[k], steps,
                          path.risk[0] - path.risk.back(), best_constants},
                         context_);
  }
  return result;
}

Value JointFit::smoothing() const {
  Value::List descriptions;
  for (const auto& competition : competitions_) descriptions.push_back(competition->describe());
  return descriptions;
}

}  // namespace statboost::lss
