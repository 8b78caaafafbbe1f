#include "lasso/least_angle.h"

#include <cmath>

#include "core/active_cholesky.h"
#include "core/kernels.h"
#include "core/memory.h"

namespace statboost::lasso {
namespace {

// Both are relative to the spread of the response, so that its units do not matter.
constexpr double kExhausted = 1e-10;
constexpr double kTie = 1e-12;

class LeastAngle {
 public:
  using Actions = std::vector<LeastAnglePath::Action>;

  LeastAngle(const Sample& sample, const Context& context)
      : sample_(sample),
        context_(context),
        residual_(sample.centred_y),
        correlations_(sample.correlations(residual_, context)),
        spread_(root_mean_square(residual_)) {
    for (Index j = 0; j < sample.columns(); ++j) {
      candidate_.push_back(sample.inverse_scale(j) > 0);
      usable_ += candidate_.back();
    }
  }

  const std::vector<Index>& active() const { return active_; }
  bool full() const { return std::ssize(active_) >= std::min(usable_, sample_.rows() - 1); }

  // The largest correlation outside the active set, or 0 if what is left is rounding.
  double level() const {
    double level = 0;
    for (Index j = 0; j < sample_.columns(); ++j) {
      if (candidate_[j]) level = std::max(level, std::abs(correlations_[j]));
    }
    return level > kExhausted * spread_ ? level : 0;
  }

  Actions admit(double level) {
    Actions actions;
    for (Index j = 0; j < sample_.columns(); ++j) {
      if (!candidate_[j] || std::abs(correlations_[j]) < level - kTie * spread_) continue;
      context_.check();
      candidate_[j] = false;
      const Numbers z = sample_.standardised(j);
      Numbers products;
      for (Index other : active_) products.push_back(sample_.correlation(other, z));
      const bool enters = !full() && factor_.append(std::move(products), mean_product(z, z));
      actions.push_back({j, enters});
      if (enters) {
        active_.push_back(j);
        coefficients_.push_back(0);
      } else {
        --usable_;
      }
    }
    return actions;
  }

  // Moves to the next knot, and returns the columns that leave there.
  Actions move(bool stepwise, double level) {
    Numbers direction, change(sample_.rows());
    for (Index j : active_)
      direction.push_back(stepwise ? correlations_[j] : std::copysign(1.0, correlations_[j]));
    factor_.solve(direction);
    for (size_t k = 0; k < active_.size(); ++k) sample_.add(active_[k], direction[k], change);
    const Numbers slopes = sample_.correlations(change, context_);

    const double entry = stepwise ? 1 : distance_to_entry(level, slopes);
    double length = entry;
    Numbers zeros;
    for (size_t k = 0; k < active_.size(); ++k) {
      zeros.push_back(-coefficients_[k] / direction[k]);
      if (!stepwise) shorten(length, zeros.back());
    }
    kernels().add_scaled(direction.data(), 0, length, coefficients_.data(), std::ssize(active_));
    kernels().add_scaled(change.data(), 0, -length, residual_.data(), sample_.rows());
    kernels().add_scaled(slopes.data(), 0, -length, correlations_.data(), sample_.columns());

    Actions drops;
    for (Index k = std::ssize(active_) - 1; k >= 0 && length < entry; --k) {
      if (zeros[k] != length) continue;
      drops.insert(drops.begin(), {active_[k], false});
      candidate_[active_[k]] = true;
      active_.erase(active_.begin() + k);
      coefficients_.erase(coefficients_.begin() + k);
      factor_.remove(k);
    }
    return drops;
  }

  Point point() const {
    Point point;
    point.intercept = sample_.y_mean;
    point.deviance = mean_product(residual_, residual_) * static_cast<double>(sample_.rows());
    for (size_t k = 0; k < active_.size(); ++k)
      point.include(sample_, active_[k], coefficients_[k]);
    return point;
  }

 private:
  // A column that has just come or gone has a root at 0, which does not count.
  void shorten(double& length, double root) const {
    if (root > kTie * spread_ && root < length) length = root;
  }

  double distance_to_entry(double level, Span slopes) const {
    double length = level;
    if (full()) return length;
    for (Index j = 0; j < sample_.columns(); ++j) {
      if (!candidate_[j]) continue;
      shorten(length, (level - correlations_[j]) / (1 - slopes[j]));
      shorten(length, (level + correlations_[j]) / (1 + slopes[j]));
    }
    return length;
  }

  const Sample& sample_;
  const Context& context_;
  Numbers residual_, correlations_;
  double spread_;
  std::vector<char> candidate_;
  Index usable_ = 0;
  std::vector<Index> active_;
  Numbers coefficients_;
  ActiveCholesky factor_;
};

}  // namespace

LeastAnglePath least_angle_path(const Sample& sample, bool stepwise, Index most_steps,
                                const Context& context) {
  LeastAngle solver(sample, context);
  LeastAnglePath path;
  path.points.push_back(solver.point());
  LeastAngle::Actions drops;
  double stored = 0;
  for (Index step = 1; step <= most_steps && !solver.full(); ++step) {
    context.check();
    const double level = solver.level();
    if (level == 0) break;
    // The convention for lambda is columns of length 1.
    path.lambda.push_back(level * std::sqrt(static_cast<double>(sample.rows())));
    path.actions.push_back(drops.empty() ? solver.admit(level) : drops);
    path.moving = solver.active();
    drops = solver.move(stepwise, level);
    path.points.push_back(solver.point());
    check_memory(24 * (stored += static_cast<double>(path.moving.size())), "The path");
    context.report({step, most_steps});
  }
  const Index steps = std::ssize(path.lambda);
  if (steps < most_steps) context.report({steps, steps});
  return path;
}

}  // namespace statboost::lasso
