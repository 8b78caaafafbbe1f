#include <bit>
#include <cmath>
#include <numeric>

#include "boost/fit.h"

namespace statboost {
namespace {

// Descent for many terms and a smooth loss of any scale. All terms compete once a round, and the
// best of them then take its steps in turn: that is cheaper than a contest at every step, and
// predicts better where many terms matter a little. A step is nu times Newton's along the fit.
class ShortlistDescent final : public Optimizer {
 public:
  ShortlistDescent(const Value& description, const Fit& fit)
      : fit_(fit),
        round_(description["round"].integer(1)),
        size_(std::min(description["size"].integer(1), fit.bound().terms.size())),
        f_(fit.offset.begin(), fit.offset.end()),
        gradient_(f_.size()),
        weighted_(f_.size()),
        line_(fit.loss, fit.competition.weights, fit.context) {
    const Terms& terms = fit.bound().terms;
    require(fit.bound().all_have_bases() && terms.learners() == terms.size(),
            "terms that are one linear base-learner each");
  }

  void start(Path& path) override {
    if (!path.started()) return record(path);
    const Index round_start = path.iterations() / round_ * round_;
    const auto rounds = static_cast<size_t>(round_start / round_);
    const Index last_reweighing = static_cast<Index>(std::bit_floor(rounds)) * round_;
    for (Index step = 0; step <= path.iterations(); ++step) {
      fit_.context.check();
      if (step == last_reweighing || step == round_start || step == path.iterations()) {
        fit_.loss.restore(path.states[step]);
        evaluate();
      }
      if (step == last_reweighing && reweighs_at(step)) reweigh();
      if (step == round_start) draw_up_shortlist();
      if (step < path.iterations())
        fit_.bound().accumulate(path.steps[step], f_.data(), fit_.context);
    }
  }

  void advance(Path& path) override {
    if (reweighs_at(path.iterations())) reweigh();
    const Index turn = path.iterations() % round_;
    if (turn == 0) draw_up_shortlist();
    const Index term = shortlist_[turn % std::ssize(shortlist_)];
    const Numbers sums = as_numbers(fit_.bound().data(term).design.project(weighted_));
    gain(term, sums);
    Step step{term, learner(term).step(0, {{}, sums}, 1)};
    const double length = step_length(step);
    for (double& parameter : step.parameters) parameter *= length;
    fit_.bound().accumulate(step, f_.data(), fit_.context);
    path.steps.push_back(std::move(step));
    record(path);
  }

 private:
  // On a log or logit scale: how far the curvature is probed, and how far it is trusted.
  static constexpr double kProbe = 1e-3;
  static constexpr double kLongestMove = 1;
  // As a share of the best.
  static constexpr double kLeastGain = 0.1;
  // As a share of the mean.
  static constexpr double kLeastCurvature = 0.05;

  Learner& learner(Index term) {
    return (reweighted_ ? *reweighted_ : fit_.competition).learner(term);
  }

  double gain(Index term, Span projection) {
    double result = 0;
    learner(term).score({{}, projection}, &result, fit_.context);
    if (!std::isfinite(result)) throw Diverged{};
    return result;
  }

  // After 2, 4, 8, ... rounds: the curvature changes ever more slowly.
  bool reweighs_at(Index iteration) const {
    return fit_.loss.predictors() == 1 && fit_.loss.squared_error_scale() == 0 &&
           iteration > round_ && iteration % round_ == 0 &&
           std::has_single_bit(static_cast<size_t>(iteration / round_));
  }

  // Prepares the base-learners anew with the loss's curvature in the weights, so that their degrees
  // of freedom go to the rows that are still in doubt.
  void reweigh() {
    Numbers probe(f_.size()), probe_gradient(f_.size());
    std::ranges::transform(f_, probe.begin(), [](double f) { return f + kProbe; });
    fit_.loss.evaluate(probe, {fit_.weights.fitting, {}}, probe_gradient.data(), fit_.context);
    const auto weights = as_vector(fit_.competition.weights);
    const Vector curvature = (as_vector(gradient_) - as_vector(probe_gradient)).cwiseMax(0.0);
    const double mean = curvature.dot(weights) / weights.sum();
    if (!std::isnormal(mean)) return reweighted_.reset();
    working_weights_ = as_numbers(weights.array() * (curvature.array() / mean + kLeastCurvature));
    reweighted_ = std::make_unique<Competition>(fit_.bound(), working_weights_, fit_.context);
  }

  void draw_up_shortlist() {
    const BoundTerms& bound = fit_.bound();
    bound.project(weighted_, projection_, scratch_, fit_.context);
    Numbers gains;
    for (Index term = 0; term < bound.terms.size(); ++term) {
      const Range columns = bound.columns_of_term(term);
      gains.push_back(gain(term, Span(projection_).subspan(columns.begin, columns.size())));
    }
    shortlist_.resize(gains.size());
    std::iota(shortlist_.begin(), shortlist_.end(), 0);
    std::ranges::stable_sort(shortlist_, std::greater(), [&](Index term) { return gains[term]; });
    shortlist_.resize(size_);
    while (shortlist_.size() > 1 && gains[shortlist_.back()] < kLeastGain * gains[shortlist_[0]])
      shortlist_.pop_back();
  }

  double step_length(const Step& step) {
    line_.aim(fit_.bound(), step, f_, gradient_);
    const double best = line_.newton();
    if (std::isnan(best)) return fit_.nu * line_.search(1, 1e-3);
    if (best == 0 || fit_.loss.squared_error_scale() > 0) return fit_.nu * best;
    return std::min(kLongestMove / line_.largest(), fit_.nu * best);
  }

  Risks evaluate() {
    const Risks risks = fit_.loss.evaluate(f_, fit_.weights, gradient_.data(), fit_.context);
    weighted_ = gradient_;
    // Log-odds against the last class would let that class learn more slowly than the others. Its
    // own gradient is minus the sum of theirs, and is taken from each.
    const Index predictors = fit_.loss.predictors(), rows = std::ssize(f_) / predictors;
    for (Index row = 0; predictors > 1 && row < rows; ++row) {
      double sum = 0;
      for (Index k = 0; k < predictors; ++k) sum += gradient_[k * rows + row];
      for (Index k = 0; k < predictors; ++k) weighted_[k * rows + row] += sum;
    }
    const Span weights = fit_.competition.weights;
    for (size_t row = 0; row < f_.size(); ++row) weighted_[row] *= weights[row];
    return risks;
  }

  void record(Path& path) {
    fit_.loss.update(f_, fit_.weights.fitting, fit_.context);
    const Risks risks = evaluate();
    path.record(risks, !fit_.weights.held_out.empty(), fit_.loss.state());
  }

  Fit fit_;
  Index round_, size_;
  Numbers working_weights_;
  std::unique_ptr<Competition> reweighted_;
  Numbers f_, gradient_, weighted_;
  Line line_;
  Numbers projection_, scratch_;
  std::vector<Index> shortlist_;
};

std::unique_ptr<Optimizer> make_shortlist_descent(const Value& description, const Fit& fit) {
  return std::make_unique<ShortlistDescent>(description, fit);
}

const OptimizerKind kind("shortlist", make_shortlist_descent);

}  // namespace
}  // namespace statboost
