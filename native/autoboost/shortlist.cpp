#include <bit>
#include <cmath>
#include <numeric>

#include "boost/fit.h"
#include "core/parallel.h"

namespace statboost {
namespace {

// Descent for many terms and a smooth loss of any scale. All terms compete once a round, and only
// the best few of them in its other steps. A step is nu times Newton's along the chosen fit.
class ShortlistDescent final : public Optimizer {
 public:
  ShortlistDescent(const Value& description, const Fit& fit)
      : fit_(fit),
        round_(description["round"].integer(1)),
        size_(std::min(description["size"].integer(1), fit.bound().terms.size())),
        f_(fit.offset.begin(), fit.offset.end()),
        gradient_(f_.size()),
        weighted_(f_.size()),
        direction_(f_.size()),
        probe_(f_.size()),
        probe_gradient_(f_.size()) {
    const Terms& terms = fit.bound().terms;
    require(fit.bound().all_have_bases() && terms.learners() == terms.size(),
            "terms that are one linear base-learner each");
  }

  void start(Path& path) override {
    if (!path.started()) return record(path);
    const Index round_start = path.iterations() / round_ * round_;
    for (Index step = 0; step <= path.iterations(); ++step) {
      fit_.context.check();
      if (step == round_start || step == path.iterations()) {
        fit_.loss.restore(path.states[step]);
        evaluate();
      }
      if (step == round_start) draw_up_shortlist();
      if (step < path.iterations())
        fit_.bound().accumulate(path.steps[step], f_.data(), fit_.context);
    }
  }

  void advance(Path& path) override {
    if (path.iterations() % round_ == 0) {
      draw_up_shortlist();
    } else {
      score_shortlist();
    }
    const Index best =
        *std::ranges::max_element(shortlist_, {}, [&](Index k) { return gains_[k]; });
    Step step{best, learner(best).step(0, evidence(best), 1)};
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

  Learner& learner(Index term) { return fit_.competition.learner(term); }

  Evidence evidence(Index term) const {
    const Range columns = fit_.bound().columns_of_term(term);
    return {{}, Span(projection_).subspan(columns.begin, columns.size())};
  }

  void score(Index term) {
    learner(term).score(evidence(term), &gains_[term], fit_.context);
    if (!std::isfinite(gains_[term])) throw Diverged{};
  }

  void draw_up_shortlist() {
    const BoundTerms& bound = fit_.bound();
    bound.project(weighted_, projection_, scratch_, fit_.context);
    gains_.resize(bound.terms.size());
    shortlist_.resize(bound.terms.size());
    std::iota(shortlist_.begin(), shortlist_.end(), 0);
    for (Index term : shortlist_) score(term);
    std::ranges::stable_sort(shortlist_, std::greater(), [&](Index k) { return gains_[k]; });
    shortlist_.resize(size_);
  }

  void score_shortlist() {
    const BoundTerms& bound = fit_.bound();
    parallel_for(fit_.context, size_, static_cast<double>(4 * size_ * bound.rows), [&](Index k) {
      const Index term = shortlist_[k];
      const Vector sums = bound.data(term).design.project(weighted_);
      std::copy_n(sums.data(), sums.size(), &projection_[bound.columns_of_term(term).begin]);
      score(term);
    });
  }

  double step_length(const Step& step) {
    std::ranges::fill(direction_, 0.0);
    fit_.bound().accumulate(step, direction_.data(), fit_.context);
    const Span weights = fit_.competition.weights;
    const Eigen::Map<const Vector> h(direction_.data(), std::ssize(direction_));
    const auto along = [&](const Numbers& values) {
      return h.cwiseProduct(as_vector(weights)).dot(as_vector(values));
    };
    const double slope = along(gradient_);
    if (!(slope > 0)) return 0;
    if (fit_.loss.squared_error_scale() > 0) return fit_.nu * slope / along(direction_);
    const double largest = h.cwiseAbs().maxCoeff();
    const double probe = kProbe / largest;
    for (size_t row = 0; row < f_.size(); ++row) probe_[row] = f_[row] + probe * direction_[row];
    fit_.loss.evaluate(probe_, {fit_.weights.fitting, {}}, probe_gradient_.data(), fit_.context);
    const double curvature = (slope - along(probe_gradient_)) / probe;
    const double longest = kLongestMove / largest;
    return curvature > 0 ? std::min(longest, fit_.nu * slope / curvature) : longest;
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
  Numbers f_, gradient_, weighted_, direction_, probe_, probe_gradient_;
  Numbers projection_, scratch_, gains_;
  std::vector<Index> shortlist_;
};

std::unique_ptr<Optimizer> make_shortlist_descent(const Value& description, const Fit& fit) {
  return std::make_unique<ShortlistDescent>(description, fit);
}

const OptimizerKind kind("shortlist", make_shortlist_descent);

}  // namespace
}  // namespace statboost
