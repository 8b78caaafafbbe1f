#include <cmath>
#include <map>

#include "boost/cross_cache.h"
#include "boost/fit.h"
#include "boost/margin_cross.h"
#include "core/kernels.h"

namespace statboost {
namespace {

// Follows s = X'Wr and the sum of squares r'Wr as steps change the residuals r, without forming r:
// a step beta on base-learner b takes X'W X_b beta from s.
class ResidualSummary {
 public:
  ResidualSummary(const BoundTerms& bound, Span weights, const Context& context)
      : cache(bound, weights, context),
        margins(bound, weights, context),
        bound_(bound),
        weights_(weights),
        context_(context) {}

  void reset(Span residuals) {
    squares = exact_squares_ =
        kernels().weighted_squares(residuals.data(), 0, weights_.data(), bound_.rows);
    project(Numbers(residuals.begin(), residuals.end()), projection);
  }

  void subtract(const Step& step, Span gains) {
    const Matrix* products = cache.find(step.learner);
    if (!products && !margins.applies()) products = cache.add(step.learner, gains);
    const auto coefficients = as_vector(step.parameters);
    if (margins.applies()) {
      margins.multiply(step, change_);
    } else if (products) {
      change_.assign(bound_.columns(), 0.0);
      add_product(*products, coefficients, Eigen::Map<Vector>(change_.data(), bound_.columns()));
    } else {
      Numbers fitted(bound_.rows);
      bound_.accumulate(step, fitted.data(), context_);
      project(std::move(fitted), change_);
    }
    const Range own = bound_.columns_of_learner(step.learner);
    squares -= coefficients.dot(2 * as_vector(projection).segment(own.begin, own.size()) -
                                as_vector(change_).segment(own.begin, own.size()));
    kernels().add_scaled(change_.data(), 0, -1, projection.data(), bound_.columns());
  }

  // Once most of the sum has been subtracted, what is left would soon be rounding.
  bool worn() const { return squares < 1e-3 * exact_squares_; }

  CrossCache cache;
  MarginCross margins;
  Numbers projection;
  double squares = 0;

 private:
  void project(Numbers values, Numbers& out) {
    for (Index row = 0; row < bound_.rows; ++row) values[row] *= weights_[row];
    bound_.project(values, out, scratch_, context_);
  }

  const BoundTerms& bound_;
  Span weights_;
  const Context& context_;
  double exact_squares_ = 0;
  Numbers change_, scratch_;
};

// The same descent as in descent.cpp. The rows are read only for a base-learner's first selection
// and to refresh the summaries.
class SquaredErrorDescent final : public Optimizer {
 public:
  explicit SquaredErrorDescent(const Fit& fit) : fit_(fit), residuals_(fit.offset.size()) {
    summaries_.reserve(2);
    summaries_.emplace_back(fit.bound(), fit.weights.fitting, fit.context);
    if (held_out()) summaries_.emplace_back(fit.bound(), fit.weights.held_out, fit.context);
  }

  void start(Path& path) override {
    fit_.loss.evaluate(fit_.offset, fit_.weights, residuals_.data(), fit_.context);
    refresh();
    if (!path.started()) return record(path);
    for (const Step& step : path.steps) {
      fit_.context.check();
      // The gains decide which products are computed together, so they are needed again here.
      const CrossCache& cache = summaries_[0].cache;
      const bool first = !summaries_[0].margins.applies() && !cache.find(step.learner);
      if (first && cache.has_room_for(step.learner)) select();
      take(step);
    }
  }

  void advance(Path& path) override {
    Step step = select();
    const double scale = fit_.rule == StepRule::scaled ? best_multiple(step) : 1;
    path.add(scaled(std::move(step), scale), scale);
    take(path.steps.back());
    record(path);
  }

 private:
  static constexpr Index kStepsBetweenRefreshes = 2048;

  bool held_out() const { return !fit_.weights.held_out.empty(); }

  Step select() {
    return fit_.competition.select_from_projection(summaries_[0].projection, fit_.nu);
  }

  // For the fit h, the gain is 2 h'Wr - h'Wh.
  double best_multiple(const Step& step) const {
    const Range own = fit_.bound().columns_of_learner(step.learner);
    const auto projection = as_vector(summaries_[0].projection).segment(own.begin, own.size());
    const double slope = as_vector(step.parameters).dot(projection) / fit_.nu;
    const double multiple = slope / (2 * slope - fit_.competition.gains()[step.learner]);
    return multiple > 0 && std::isfinite(multiple) ? multiple * within_penalty(multiple) : 1;
  }

  void take(const Step& step) {
    for (ResidualSummary& summary : summaries_) summary.subtract(step, fit_.competition.gains());
    Numbers& pending = pending_[step.learner];
    pending.resize(step.parameters.size());
    for (size_t j = 0; j < pending.size(); ++j) pending[j] -= step.parameters[j];
    const bool due = ++steps_ % kStepsBetweenRefreshes == 0;
    if (due || std::ranges::any_of(summaries_, &ResidualSummary::worn)) refresh();
  }

  void refresh() {
    for (auto& [learner, change] : pending_) {
      fit_.bound().accumulate({learner, std::move(change)}, residuals_.data(), fit_.context);
    }
    pending_.clear();
    for (ResidualSummary& summary : summaries_) summary.reset(residuals_);
  }

  void record(Path& path) const {
    const double scale = fit_.loss.squared_error_scale();
    path.record({scale * summaries_[0].squares, scale * summaries_.back().squares}, held_out(), {});
  }

  Fit fit_;
  Numbers residuals_;                 // as of the last refresh
  std::map<Index, Numbers> pending_;  // what the steps since then add to them
  std::vector<ResidualSummary> summaries_;
  Index steps_ = 0;
};

}  // namespace

// The choice must not depend on the number of iterations, or an extended fit would change its bits.
std::unique_ptr<Optimizer> make_squared_error_descent(const Fit& fit) {
  const BoundTerms& bound = fit.bound();
  if (fit.loss.squared_error_scale() == 0 || !bound.all_have_bases()) return nullptr;
  const bool costly =
      CrossCache::step_work(bound) > std::min(4 * bound.work(), CrossCache::kBudget / 8.0);
  if (costly && !MarginCross(bound, fit.weights.fitting, fit.context).applies()) return nullptr;
  return std::make_unique<SquaredErrorDescent>(fit);
}

}  // namespace statboost
