#include <bit>
#include <cmath>

#include "boost/fit.h"
#include "core/kernels.h"
#include "core/parallel.h"
#include "core/sizes.h"

namespace statboost {
namespace {

// Descent for many terms and a loss of any scale. All linear terms compete once a round, and the
// best of them then take its steps in turn: that is cheaper than a contest at every step, and
// predicts better where many terms matter a little. From a given iteration on, the terms of trees
// take all steps. A step is nu times the best along the fit.
class ShortlistDescent final : public Optimizer {
 public:
  ShortlistDescent(const Value& description, const Fit& fit)
      : fit_(fit),
        round_(description["round"].integer(1)),
        size_(description["size"].integer(1)),
        f_(fit.offset.begin(), fit.offset.end()),
        gradient_(f_.size()),
        weighted_(f_.size()),
        line_(fit.loss, fit.competition.weights, fit.context),
        falls_(fit.bound().terms.size(), kInfinity) {
    const Terms& terms = fit.bound().terms;
    for (Index term = 0; term < terms.size(); ++term)
      (terms[term].basis() ? linear_ : trees_).push_back(term);
    if (const Value& trees = description["trees"]; trees.present()) {
      trees_from_ = trees["from"].integer();
      trees_nu_ = trees["nu"].number();
    }
    require(terms.learners() == terms.size() && !linear_.empty() &&
                trees_.empty() == (trees_from_ == kLargestIndex),
            "terms that are one base-learner each, and an iteration for any trees");
  }

  void start(Path& path) override {
    if (!path.started()) return record(path);
    const Index end = path.iterations(), first = end < trees_from_ ? 0 : trees_from_;
    const auto rounds = static_cast<size_t>((end - first) / round_);
    const Index round_start = first + static_cast<Index>(rounds) * round_;
    const Index last_reweighing =
        first + (rounds > 1 ? static_cast<Index>(std::bit_floor(rounds)) * round_ : 0);
    for (Index step = 0; step <= end; ++step) {
      fit_.context.check();
      if (step == last_reweighing || step == round_start || step == end) {
        fit_.loss.restore(path.states[step]);
        evaluate(path, step);
      }
      if (step == last_reweighing && reweighs_at(step)) reweigh(step);
      if (step == round_start && step < trees_from_) draw_up_shortlist();
      if (step == end) break;
      fit_.bound().accumulate(path.steps[step], f_.data(), fit_.context);
      note_fall(path, step);
    }
  }

  void advance(Path& path) override {
    const Index iteration = path.iterations();
    if (reweighs_at(iteration)) reweigh(iteration);
    const bool linear = iteration < trees_from_;
    Step step = linear ? fit_linear(iteration) : fit_tree(iteration - trees_from_);
    const double length = step_length(step, linear ? fit_.nu : trees_nu_, path.risk.back());
    fit_.bound().terms.scale(step, length);
    if (linear) {
      fit_.bound().accumulate(step, f_.data(), fit_.context);
    } else {
      // The same bits as routing the rows again would give.
      const Vector change = length * as_vector(line_.direction());
      kernels().add_scaled(change.data(), 0, 1, f_.data(), change.size());
    }
    path.steps.push_back(std::move(step));
    record(path);
    note_fall(path, iteration);
  }

 private:
  // On a log or logit scale: how far the curvature is probed, and how far it is trusted.
  static constexpr double kProbe = 1e-3;
  static constexpr double kLongestMove = 1;
  // A step takes only a share of the best one, so that need not be found closely.
  static constexpr double kRoughSearch = 0.3;
  // As a share of the best.
  static constexpr double kLeastGain = 0.1;
  // As a share of the mean.
  static constexpr double kLeastCurvature = 0.05;
  // One tree in so many goes to the terms in turn, so that one poor tree does not end its term.
  static constexpr Index kTreesInTurn = 4;

  Step fit_linear(Index iteration) {
    const Index turn = iteration % round_;
    if (turn == 0) draw_up_shortlist();
    const Index term = shortlist_[turn % std::ssize(shortlist_)];
    const Numbers sums = as_numbers(fit_.bound().data(term).design.project(weighted_));
    gain(term, sums);
    return {term, learner(term).step(0, {{}, sums}, 1)};
  }

  // A contest would grow a tree for every term, so the one whose last trees gained most is taken.
  Step fit_tree(Index count) {
    const Index term =
        count % kTreesInTurn == 0
            ? trees_[count / kTreesInTurn % std::ssize(trees_)]
            : *std::ranges::max_element(trees_, {}, [&](Index tree) { return falls_[tree]; });
    const Span weights = reweighted_.empty() ? fit_.competition.weights : working_weights_;
    scratch_.resize(f_.size());
    for (size_t row = 0; row < f_.size(); ++row)
      scratch_[row] = weights[row] > 0 ? weighted_[row] / weights[row] : 0;
    double unused = 0;
    learner(term).score({scratch_, {}}, &unused, fit_.context);
    return {term, learner(term).step(0, {scratch_, {}}, 1)};
  }

  void note_fall(const Path& path, Index step) {
    const double fall = path.risk[step] - path.risk[step + 1];
    double& recent = falls_[path.steps[step].learner];
    recent = recent == kInfinity ? fall : (recent + fall) / 2;
  }

  Learner& learner(Index term) {
    return reweighted_.empty() ? fit_.competition.learner(term) : *reweighted_[term];
  }

  double gain(Index term, Span projection) {
    double result = 0;
    learner(term).score({{}, projection}, &result, fit_.context);
    if (!std::isfinite(result)) throw Diverged{};
    return result;
  }

  // When the trees begin, and after 2, 4, 8, ... rounds of either kind of step: the curvature
  // changes ever more slowly.
  bool reweighs_at(Index iteration) const {
    if (fit_.loss.predictors() > 1 || fit_.loss.squared_error_scale() > 0) return false;
    const Index steps = iteration - (iteration < trees_from_ ? 0 : trees_from_);
    return iteration == trees_from_ || (steps > round_ && steps % round_ == 0 &&
                                        std::has_single_bit(static_cast<size_t>(steps / round_)));
  }

  // Prepares the base-learners anew with the loss's curvature in the weights, so that their degrees
  // of freedom go to the rows that are still in doubt.
  void reweigh(Index iteration) {
    reweighted_.clear();
    if (std::isnan(fit_.loss.curvature(f_, gradient_, f_, fit_.weights.fitting, fit_.context)))
      return;
    Numbers probe(f_.size()), probe_gradient(f_.size());
    std::ranges::transform(f_, probe.begin(), [](double f) { return f + kProbe; });
    fit_.loss.evaluate(probe, {fit_.weights.fitting, {}}, probe_gradient.data(), fit_.context);
    const auto weights = as_vector(fit_.competition.weights);
    const Vector curvature = (as_vector(gradient_) - as_vector(probe_gradient)).cwiseMax(0.0);
    const double mean = curvature.dot(weights) / weights.sum();
    // A partial likelihood does not change with the level, and leaves only rounding here.
    if (!std::isnormal(mean) || mean < 1e-9 * as_vector(gradient_).cwiseAbs().mean()) return;
    working_weights_ = as_numbers(weights.array() * (curvature.array() / mean + kLeastCurvature));
    const BoundTerms& bound = fit_.bound();
    const std::vector<Index>& terms = iteration < trees_from_ ? linear_ : trees_;
    reweighted_.resize(bound.terms.size());
    const double work = 50 * product_of(std::ssize(terms), bound.rows + 1000);
    parallel_for(fit_.context, std::ssize(terms), work, [&](Index k) {
      const Index term = terms[k];
      reweighted_[term] =
          bound.terms[term].prepare(bound.data(term), working_weights_, fit_.context);
    });
  }

  void draw_up_shortlist() {
    const BoundTerms& bound = fit_.bound();
    bound.project(weighted_, projection_, scratch_, fit_.context);
    Numbers gains(bound.terms.size());
    for (const Index term : linear_) {
      const Range columns = bound.columns_of_term(term);
      gains[term] = gain(term, Span(projection_).subspan(columns.begin, columns.size()));
    }
    shortlist_ = linear_;
    std::ranges::stable_sort(shortlist_, std::greater(), [&](Index term) { return gains[term]; });
    shortlist_.resize(std::min(size_, std::ssize(linear_)));
    while (shortlist_.size() > 1 && gains[shortlist_.back()] < kLeastGain * gains[shortlist_[0]])
      shortlist_.pop_back();
  }

  double step_length(const Step& step, double nu, double risk) {
    line_.aim(fit_.bound(), step, f_, gradient_);
    const double best = line_.newton();
    if (std::isnan(best)) {
      // The risk over the squared gradients has the unit of a step's length.
      const double guess = risk / as_vector(weighted_).dot(as_vector(gradient_));
      return nu * line_.search(std::isnormal(guess) ? std::abs(guess) : 1, kRoughSearch);
    }
    if (best == 0 || fit_.loss.squared_error_scale() > 0) return nu * best;
    return std::min(kLongestMove / line_.largest(), nu * best);
  }

  // At the predictor after `steps` steps.
  Risks evaluate(const Path& path, Index steps) {
    if (fit_.rule == StepRule::scaled)
      fit_.loss.narrow(steps > 0 && path.risk[0] > 0 ? path.risk[steps - 1] / path.risk[0] : 1);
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
    const Risks risks = evaluate(path, path.iterations());
    path.record(risks, !fit_.weights.held_out.empty(), fit_.loss.state());
  }

  Fit fit_;
  Index round_, size_, trees_from_ = kLargestIndex;
  double trees_nu_ = 0;
  Numbers working_weights_;
  std::vector<std::unique_ptr<Learner>> reweighted_;  // empty under the plain weights
  Numbers f_, gradient_, weighted_;
  Line line_;
  Numbers projection_, scratch_;
  Numbers falls_;  // each term's recent fall in risk
  std::vector<Index> linear_, trees_, shortlist_;
};

std::unique_ptr<Optimizer> make_shortlist_descent(const Value& description, const Fit& fit) {
  return std::make_unique<ShortlistDescent>(description, fit);
}

const OptimizerKind kind("shortlist", make_shortlist_descent);

}  // namespace
}  // namespace statboost
